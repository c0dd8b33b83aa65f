"""The public Python API."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from . import campaign as campaigns
from .analysis import Analysis, Result, analyse
from .errors import InputError, suggestion
from .output import tables
from .output.folder import write_results
from .sources import gather


class Calibration:
    """What `calibrate` returns. Frames are fresh copies, with the columns of docs/results.md."""

    def __init__(self, analysis: Analysis, files: list[Path]) -> None:
        self._analysis = analysis
        self.files = files

    def _result(self, serial: str) -> Result:
        results = self._analysis.results
        if serial not in results:
            raise InputError(f"no test instrument {serial!r}{suggestion(serial, results)}")
        return results[serial]

    @property
    def conforms(self) -> bool:
        """Whether every result has a value and meets its method."""
        return all(result.conforms for result in self._analysis.results.values())

    def summary(self) -> pd.DataFrame:
        """One row for each test instrument, indexed by serial."""
        rows = {serial: tables.headline(result) for serial, result in self._analysis.results.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("serial")

    def series(self, serial: str) -> pd.DataFrame:
        return tables.series_frame(self._result(serial))

    def readings(self, serial: str) -> pd.DataFrame:
        """Every reading of every series, the rejected ones marked."""
        return tables.readings_frame(self._result(serial))

    def angles(self, serial: str) -> pd.DataFrame:
        """The sensitivity in 2° bins, with morning and afternoon apart."""
        return tables.angles_frame(self._result(serial))

    def budget(self, serial: str) -> pd.DataFrame:
        return tables.budget_frame(self._result(serial))

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return tables.result_json(self._analysis)


def calibrate(
    campaign: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    certificate: bool = True,
    progress: Callable[[str, float], None] | None = None,
) -> Calibration:
    """Calibrate from a campaign file, as `pyracal calibrate` does.

    Nothing is written without `out`. `progress` is told what is being done, and the share of
    it that is finished. Raises `InputError` where the input is refused.
    """
    report = progress or (lambda *_: None)
    loaded = campaigns.load(Path(campaign))
    readings = gather(loaded, report)
    report("Computing", 0)
    analysis = analyse(loaded, readings)
    return Calibration(analysis, [] if out is None else write_results(analysis, Path(out), certificate, report))
