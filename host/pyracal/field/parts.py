"""Which readings an export holds, and what a campaign corrects in them."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .. import times
from ..calibration.methods import recorded_as
from ..campaign import Campaign, Instrument
from ..campaign.model import Site
from ..certificates import references
from ..certificates.origins import certified_periods
from ..data.archive.readings import archive_path, select, within
from ..data.archive.runs import Journal, RunOutline, complaints, journals_of
from ..data.archive.setups import SITE
from ..data.archive.store import Archive
from ..errors import InputError
from ..times import Window


@dataclass(frozen=True)
class Part:
    """Readings of one run, and the campaign that corrects them, if any."""

    run: RunOutline
    campaign: Campaign | None = None
    number: int = 1  # of its [[data]]

    @property
    def offset(self) -> float:
        return self.campaign.data[self.number - 1].clock_offset if self.campaign else 0

    def instrument(self, index: int) -> Instrument | None:
        own = self.campaign.logged_by(self.number) if self.campaign else []
        return next((each for each in own if each.serial == self.run.setup.instruments[index]["serial"]), None)

    def role(self, index: int) -> str:
        known = self.instrument(index)
        return known.role if known else self.run.setup.instruments[index]["role"]

    def sensitivity(self, index: int) -> float:
        known = self.instrument(index)
        return (known.sensitivity or np.nan) if known else self.run.setup.sensitivity(index)

    @property
    def site(self) -> Site | None:
        if self.campaign:
            return self.campaign.site
        return Site(**{key: self.run.setup.config[key] for key in SITE}) if self.run.setup.has(*SITE) else None

    @property
    def level(self) -> bool | None:
        """Whether the pyranometers lay level under the sky; None where nothing says what they faced."""
        if self.campaign:
            return not (self.campaign.tilt or self.campaign.follows_sun or self.campaign.indoor)
        setup = self.run.setup
        if not setup.has("tilt", "tracking", "role"):
            return None
        return not (setup.config["tilt"] or setup.config["tracking"] or recorded_as(setup.method).indoor)


def read(archive: Archive, station: str | None) -> list[Journal]:
    journals = journals_of(archive, station)
    if not any(run.blocks for found in journals for run in found.runs):
        held = ", ".join(sorted(set(archive.journals().values()))) or "none"
        text = f"{archive.path}: no readings{f' of station {station}' if station else ''}; its stations: {held}"
        raise InputError(". ".join(filter(None, [text, complaints(journals)])))
    return journals


def archives_of(campaign: Campaign, instead: Path | None) -> dict[int, Path]:
    """By the number of each [[data]] that holds a station's instruments."""
    numbered = [(number, data) for number, data in enumerate(campaign.data, 1) if campaign.logged_by(number)]
    return {number: instead or archive_path(campaign, data) for number, data in numbered if data.archive}


def _period(parts: list[Part]) -> tuple[float, float]:
    stamps = [
        time + part.offset for part in parts for block in part.run.blocks for time in (block.earliest, block.latest)
    ]
    return min(stamps), max(stamps)


def of_campaign(campaign: Campaign, journals: dict[int, list[Journal]]) -> list[Part]:
    """The readings that it would calibrate from. `journals` are by the number of their [[data]]."""
    certified = certified_periods(campaign) if campaign.procedure.calibrates else None
    parts = []
    for number, held in journals.items():
        if own := [found for found in held if campaign.data[number - 1].station in (None, found.station)]:
            parts += [Part(run, campaign, number) for run in select(campaign, number, own, certified).runs]
    if not parts:
        raise InputError(
            f"{campaign.path}: no archive has readings of this campaign; for a logger's file, use `pyracal inspect`"
        )
    references.take_in_force(campaign, references.days_of(*_period(parts)))
    return parts


def the_rest(journals: list[Journal], parts: list[Part]) -> list[Part]:
    """Return the readings of those journals that are in none of those parts."""
    rest = []
    for found in journals:
        for run in found.runs:
            same = [
                part.run for part in parts if (part.run.journal.identity, part.run.first) == (found.identity, run.first)
            ]
            rest += [Part(piece) for gap in _outside([each.window for each in same]) for piece in within([run], gap)]
    return rest


def _outside(windows: list[Window]) -> Iterator[Window]:
    """Yield the times that none of those windows covers."""
    free_from = -math.inf
    for start, end in sorted(windows):
        yield free_from, math.nextafter(start, -math.inf)
        free_from = max(free_from, math.nextafter(end, math.inf))
    yield free_from, math.inf


def between(parts: list[Part], start: dt.date | None, end: dt.date | None) -> list[Part]:
    """By the corrected times. A limit with no zone is in UTC."""
    first, last = times.window_of(start, end, dt.UTC)
    cut = [
        replace(part, run=run)
        for part in parts
        for run in within([part.run], (first - part.offset, last - part.offset))
    ]
    if not cut:
        held = " to ".join(map(times.minute, _period(parts)))
        raise InputError(f"no readings between --start and --end; they run from {held}")
    return cut


def batch_edges(parts: list[Part], rows: int) -> list[float]:
    """Return corrected times that divide the parts into batches of about that many rows."""
    pieces = []  # when each begins, and its rows
    for part in parts:
        for block in part.run.blocks:
            size = block.readings * len(part.run.setup.instruments)
            starts = np.linspace(block.earliest, block.latest, math.ceil(size / rows), endpoint=False)
            pieces += [(start + part.offset, size / len(starts)) for start in starts]
    edges, filled = [-math.inf], 0.0
    for time, piece_rows in sorted(pieces):
        if filled and filled + piece_rows > rows:
            edges.append(time)
            filled = 0
        filled += piece_rows
    return [*edges, math.inf]
