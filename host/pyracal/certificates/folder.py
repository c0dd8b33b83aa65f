"""Fills the output folder of a calibration."""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from .. import files, times
from ..calibration import tables
from ..calibration.analysis import Analysis, Result
from . import lost
from .comparison import History
from .delivery import Delivery

# In a folder of their own, so that a script which sends out every PDF does not send every customer's labels.
LABELS = "labels/labels.pdf"
_CLOCKS_DIFFER_S = 600

Contents = dict[str, str | bytes]


def _stacked(analysis: Analysis, make: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
    frames = {serial: make(result) for serial, result in analysis.results.items()}
    return pd.concat(frames, names=["serial", None]).reset_index(level=0).reset_index(drop=True)


def _warnings(analysis: Analysis) -> list[str]:
    ends = [result.period[1] for result in analysis.results.values() if result.period]
    if (last := max(ends, default=analysis.session.time[-1])) <= time.time() + _CLOCKS_DIFFER_S:
        return []
    return [
        f"The measurements end at {times.minute(last)}, which lies in the future. Check the logger's clock, timezone"
        " and date_order, and this computer's clock. `pyracal withdraw` voids a certificate with wrong dates."
    ]


def summary(analysis: Analysis, histories: dict[str, History], deliveries: dict[str, Delivery]) -> tables.Fields:
    """The content of result.json."""
    fields = tables.result_json(analysis)
    for serial, own in fields["instruments"].items():
        comparison, delivery = histories[serial].comparison, deliveries.get(serial)
        own["comparison"] = comparison and comparison.as_dict()
        own["certificate"] = delivery and delivery.number
        own["issue"] = delivery and delivery.as_dict()
    untold = [history.trouble for serial, history in histories.items() if history.trouble and serial not in deliveries]
    return fields | {"warnings": _warnings(analysis) + untold}


def _tables(analysis: Analysis) -> Contents:
    frames: dict[str, Callable[[Result], pd.DataFrame]] = {
        "series.csv": tables.series_frame,
        "rejected.csv": partial(tables.readings_frame, rejected_only=True),
    }
    if not analysis.campaign.indoor:
        frames["angles.csv"] = tables.angles_frame
    return {name: files.csv_text(_stacked(analysis, make)) for name, make in frames.items()}


def _documents(analysis: Analysis, deliveries: dict[str, Delivery]) -> Contents:
    stems, contents = files.file_stems(list(analysis.results)), Contents()
    for serial, delivery in deliveries.items():
        if delivery.pdf and delivery.dcc:
            contents |= {f"{stems[serial]}.pdf": delivery.pdf, f"{stems[serial]}.xml": delivery.dcc}
    if calibrated := [each.entry for each in deliveries.values() if each.entry and each.entry.conforms]:
        from .documents import labels

        contents[LABELS] = labels.render(analysis.campaign, calibrated)
    return contents


def left_over(out: Path, written: list[Path]) -> list[Path]:
    """The PDFs of certificates that lie in the folder, and that this run did not write."""
    return sorted(path for path in out.glob("*.pdf") if path.with_suffix(".xml").exists() and path not in written)


def write_results(
    analysis: Analysis, histories: dict[str, History], deliveries: dict[str, Delivery], out: Path
) -> list[Path]:
    """The files written. Everything is made before anything is written."""
    contents = _tables(analysis) | _documents(analysis, deliveries)
    fields = summary(analysis, histories, deliveries)
    contents["result.json"] = json.dumps(fields, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    if deliveries and LABELS not in contents:  # an earlier sheet would not go with these documents
        (out / LABELS).unlink(missing_ok=True)
    lost.keep_from_overwriting(analysis.campaign, [out / name for name in contents])
    for name, content in contents.items():
        files.make_folder((out / name).parent)
        files.write(out / name, content)
    return [out / name for name in contents]
