"""A campaign ready for use: its file checked against its method, and its references filled in from the register."""

from collections.abc import Callable
from pathlib import Path

from .calibration.analysis import Analysis, analyse
from .calibration.gathering import gather
from .calibration.methods import METHODS
from .campaign import Campaign, parsing
from .certificates import references
from .certificates.origins import certified_periods
from .data.readings import Readings

Report = Callable[[str, float], None]


def load(path: Path) -> Campaign:
    return parse(parsing.read_text(path), path)


def parse(text: str, path: Path) -> Campaign:
    """The campaign in `text`. `path` anchors its relative paths, and names it in messages."""
    campaign = parsing.parse(text, path, METHODS)
    references.resolve(campaign)
    return campaign


def _take_in_force(campaign: Campaign, readings: Readings) -> None:
    references.take_in_force(campaign, references.days_of(readings.time[0], readings.time[-1]))


def measured(campaign: Campaign, report: Report = lambda *_: None) -> Readings:
    """Its readings. Its references then have the certificates that were in force when those were taken."""
    readings = gather(campaign, report, certified=certified_periods(campaign))
    _take_in_force(campaign, readings)
    return readings


def reanalysed(campaign: Campaign, readings: Readings, earlier: Analysis | None = None) -> Analysis:
    """From readings that were `measured` for this campaign, or for one that differs only in what it excludes."""
    _take_in_force(campaign, readings)
    return analyse(campaign, readings, earlier)


def analysed(campaign: Campaign, report: Report = lambda *_: None) -> Analysis:
    readings = measured(campaign, report)
    report("Computing", 0)
    return analyse(campaign, readings)
