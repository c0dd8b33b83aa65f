"""The public Python API."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import files, loading
from .calibration import tables
from .calibration.analysis import Analysis, Result
from .campaign.archives import find_register
from .certificates import history as histories
from .certificates.comparison import History, histories_of
from .certificates.delivery import Delivery
from .certificates.folder import summary, write_results
from .errors import InputError, suggestion
from .field.side_by_side import compare_group

if TYPE_CHECKING:
    from .certificates.verifying import Verification


class Calibration:
    """What `calibrate` returns. Frames are fresh copies, with the columns of docs/results.md."""

    def __init__(
        self, analysis: Analysis, earlier: dict[str, History], files: list[Path], deliveries: dict[str, Delivery]
    ) -> None:
        self._deliveries = deliveries
        self._earlier = earlier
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

    @property
    def settled(self) -> bool:
        """False where a certificate was held back as a draft, or could not be made."""
        return all(delivery.settled for delivery in self._deliveries.values())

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
        return summary(self._analysis, self._earlier, self._deliveries)


def calibrate(
    campaign: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    certificate: bool = True,
    draft: bool = False,
    reason: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Calibration:
    """Calibrate from a campaign file, as `pyracal calibrate` does.

    Nothing is written or issued without `out`. With a `reason`, results that differ from their certificates replace
    them. `progress` is told what is being done, and the share of it that is finished.
    Raises `InputError` where the input is refused.
    """
    report = progress or (lambda *_: None)
    analysis = loading.analysed(loading.load(Path(campaign)), report)
    earlier, deliveries = histories_of(analysis), {}
    if out is None:
        return Calibration(analysis, earlier, [], {})
    files.make_folder(Path(out))
    if certificate:
        from .certificates.issuing import certificates

        deliveries = certificates(analysis, earlier, draft=draft, reason=reason, out=Path(out), report=report)
    return Calibration(analysis, earlier, write_results(analysis, earlier, deliveries, Path(out)), deliveries)


def _path(given: str | os.PathLike[str] | None) -> Path | None:
    return None if given is None else Path(given)


def history(serial: str, archive: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """An instrument's certificates, oldest first, as `pyracal history` shows them."""
    return histories.frame(histories.entries(find_register(_path(archive)), serial))


def compare(campaign: str | os.PathLike[str]) -> pd.DataFrame:
    """The verdicts of `pyracal compare`, indexed by serial."""
    loaded = loading.load(Path(campaign))
    return compare_group(loaded, loading.measured(loaded))[0]


def verify(
    certificate: str | os.PathLike[str],
    archive: str | os.PathLike[str] | None = None,
    *,
    folder: str | os.PathLike[str] | None = None,
    signer: str | os.PathLike[str] | None = None,
) -> "Verification":
    """As `pyracal verify`. The answer has `number`, `holds`, `undecided`, and `reasons` in words."""
    from .certificates import verifying

    return verifying.verify(str(certificate), _path(archive), _path(folder), _path(signer))
