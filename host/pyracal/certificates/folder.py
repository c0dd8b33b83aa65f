"""Fills the output folder of a calibration."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path

import pandas as pd

from .. import files
from ..calibration import tables
from ..calibration.analysis import Analysis, Result
from .comparison import History


def _stacked(analysis: Analysis, make: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
    frames = {serial: make(result) for serial, result in analysis.results.items()}
    return pd.concat(frames, names=["serial", None]).reset_index(level=0).reset_index(drop=True)


def summary(analysis: Analysis, histories: dict[str, History], numbers: dict[str, str | None]) -> tables.Fields:
    """The content of result.json."""
    comparisons = {
        serial: asdict(history.comparison) | {"advice": history.comparison.advice}
        for serial, history in histories.items()
        if history.comparison
    }
    return tables.result_json(analysis, numbers, comparisons)


def write_results(
    analysis: Analysis,
    histories: dict[str, History],
    out: Path,
    certificate: bool,
    draft: bool,
    report: Callable[[str, float], None],
) -> tuple[list[Path], dict[str, str | None]]:
    """The files written, and the certificates' numbers.

    Everything is made before anything is written, so that a refusal leaves the folder's files as they were.
    """
    frames: dict[str, Callable[[Result], pd.DataFrame]] = {
        "series.csv": tables.series_frame,
        "rejected.csv": partial(tables.readings_frame, rejected_only=True),
    }
    if not analysis.campaign.indoor:
        frames["angles.csv"] = tables.angles_frame
    contents: dict[str, str | bytes] = {name: files.csv_text(_stacked(analysis, make)) for name, make in frames.items()}
    files.make_folder(out)
    numbers: dict[str, str | None] = {}
    if certificate:
        from .issuing import certificates

        stems = files.file_stems(list(analysis.results))
        for serial, documents in certificates(analysis, histories, draft, report).items():
            contents |= {f"{stems[serial]}.pdf": documents.pdf, f"{stems[serial]}.xml": documents.dcc}
            numbers[serial] = documents.number
    fields = summary(analysis, histories, numbers)
    contents["result.json"] = json.dumps(fields, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    for name, content in contents.items():
        files.write(out / name, content)
    return [out / name for name in contents], numbers
