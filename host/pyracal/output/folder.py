"""Fills the output folder of a calibration."""

import json
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ..analysis import Analysis
from . import files, tables


def _stacked(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["serial", None]).reset_index(level=0).reset_index(drop=True)


def write_results(analysis: Analysis, out: Path, certificate: bool, report: Callable[[str, float], None]) -> list[Path]:
    """Everything is made before anything is written, so that a refusal leaves the folder as it was."""
    results = analysis.results
    contents: dict[str, str | bytes] = {
        "series.csv": files.csv_text(
            _stacked({serial: tables.series_frame(entry) for serial, entry in results.items()})
        ),
        "rejected.csv": files.csv_text(
            _stacked({serial: tables.readings_frame(entry, True) for serial, entry in results.items()})
        ),
    }
    if not analysis.campaign.indoor:
        contents["angles.csv"] = files.csv_text(
            _stacked({serial: tables.angles_frame(entry) for serial, entry in results.items()})
        )
    summary = tables.result_json(analysis)
    if certificate:
        from ..certificate.pdf import render

        for index, (serial, stem) in enumerate(files.file_stems(list(results)).items()):
            report("Writing certificates", index / len(results))
            contents[f"{stem}.pdf"] = render(analysis, results[serial])
    contents["result.json"] = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    files.make_folder(out)
    for name, content in contents.items():
        files.write(out / name, content)
    return [out / name for name in contents]
