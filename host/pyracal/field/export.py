"""An archive's readings as tidy CSV: one row for each instrument and time, with pvlib's names."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from .. import files, times
from ..arrays import Floats
from ..calibration.checks import exclusions
from ..calibration.methods import recorded_as
from ..campaign import Campaign, Data, Instrument
from ..campaign.model import Site
from ..certificates import references
from ..certificates.origins import certified_periods
from ..data.archive import journal
from ..data.archive.readings import archive_path, select, window_of, within
from ..data.archive.runs import Journal, Run, complaints, journals_of
from ..data.archive.setups import SITE
from ..data.archive.store import open_archive
from ..data.archive.table import slipped, table_of
from ..data.readings import DARK, LIT, SHADED, Readings, Signal
from ..errors import InputError
from ..solar import NIGHT_DEGREES, sun_at

_IRRADIANCES = ("ghi", "poa_global", "dni", "dhi", "poa_diffuse", "lwnet")
_SUNSHINE = 100  # W/m²
_SPREAD = ("signal_min_uv", "signal_max_uv", "signal_std_uv", "samples")
COLUMNS = [
    "time",
    "station",
    "serial",
    "role",
    "state",
    "flags",
    "signal_uv",
    *_IRRADIANCES,
    "temp_air",
    "apparent_zenith",
    "azimuth",
    *_SPREAD,
]


@dataclass(frozen=True)
class Exported:
    rows: int
    warnings: list[str]


@dataclass(frozen=True)
class _Part:
    """Readings of one run, and the campaign that corrects them, if any."""

    run: Run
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


def _clock_flags(run: Run, ahead: float) -> list[list[str]]:
    """`ahead` is the error that has been taken out of the stamps."""
    starts = [span.first for span in run.clock]
    errors = [span.error for span in run.clock]
    names = [
        [] if error.is_likely(ahead) else ["clock may have been wrong" if error.allows(ahead) else "clock was wrong"]
        for error in errors
    ]
    return [names[bisect_right(starts, reading.number) - 1] for reading in run.readings]


def _flags(part: _Part, index: int, excluded: list[list[str]]) -> list[str]:
    run, found = part.run, []
    slips = slipped(run)
    for reading, clock, reasons in zip(run.readings, _clock_flags(run, -part.offset), excluded, strict=True):
        names = [name for bit, name in journal.DOUBTS.items() if reading.state & bit]
        names += [name for bit, name in enumerate(journal.FAULTS) if reading.faults[index] >> bit & 1]
        names += ["tracker slipped" for start, end in slips if start <= reading.time <= end][:1]
        found.append("; ".join(names + reasons + clock))
    return found


def _excluded(part: _Part, table: Readings, serial: str) -> list[list[str]]:
    """For each row, why the campaign leaves it out."""
    reasons: list[list[str]] = [[] for _ in table.time]
    for period in exclusions.periods_of(part.campaign, table) if part.campaign else ():
        if period.serial in (None, serial):
            for row in np.flatnonzero(exclusions.rows_within(table, period)):
                reasons[row].append(f"excluded: {period.reason}")
    return reasons


def _sun_columns(site: Site | None, time: Floats) -> dict[str, Floats]:
    """Empty where neither the set-up nor a campaign says where the station stood."""
    if site is None:
        return {}
    sun = sun_at(time, site)
    azimuth = np.degrees(np.arctan2(sun.east, sun.north)) % 360
    return {"apparent_zenith": np.round(90 - sun.elevation, 3), "azimuth": np.round(azimuth, 3)}


def _irradiances(part: _Part, index: int, signal: Signal) -> dict[str, Floats]:
    """Empty where the set-up does not say what the instrument faced."""
    role, level = part.role(index), part.level
    watts = np.where(signal.state == DARK, np.nan, signal.microvolts / part.sensitivity(index))
    if own := {"pyrheliometer": "dni", "pyrgeometer": "lwnet"}.get(role):
        return {own: watts}
    if level is None:
        return {}
    shaded = (signal.state == SHADED) | (role == "diffuse")
    return {
        "ghi" if level else "poa_global": np.where(shaded, np.nan, watts),
        "dhi" if level else "poa_diffuse": np.where(shaded, watts, np.nan),
    }


def _spreads(run: Run, index: int, signal: Signal) -> dict[str, Floats]:
    """A zero that is taken while monitoring has single readings among the minutes."""
    scale = run.setup.scale(index)
    rows = [reading.spread[index] if reading.spread else [np.nan] * 4 for reading in run.readings]
    values = np.where(signal.flagged[:, None], np.nan, np.array(rows) * [scale, scale, scale, 1])
    return dict(zip(_SPREAD, values.T, strict=True))


def _frames(part: _Part) -> Iterator[pd.DataFrame]:
    run = part.run
    table = table_of(run, recorded_as(run.setup.method), [entry["serial"] for entry in run.setup.instruments])
    table.time = table.time + part.offset
    sun = _sun_columns(part.site, table.time)
    for index, entry in enumerate(run.setup.instruments):
        excluded = _excluded(part, table, entry["serial"])
        signal = table.signals[entry["serial"]].rejecting(np.array([bool(reasons) for reasons in excluded]))
        columns = {
            "time": pd.to_datetime(table.time, unit="s", utc=True),
            "station": run.station,
            "serial": entry["serial"],
            "role": part.role(index),
            "state": pd.Series(signal.state).map({LIT: "lit", SHADED: "shaded", DARK: "dark"}),
            "flags": _flags(part, index, excluded),
            "signal_uv": signal.microvolts,
            "temp_air": table.extra("temperature"),
        }
        columns |= sun | _irradiances(part, index, signal) | _spreads(run, index, signal)
        yield pd.DataFrame(columns).reindex(columns=COLUMNS)


def _sunshine_at_night(frame: pd.DataFrame, runs: list[Run]) -> list[str]:
    indoors = [reading.time for run in runs if recorded_as(run.setup.method).indoor for reading in run.readings]
    night = frame[frame["apparent_zenith"] > 90 - NIGHT_DEGREES]
    bright = night[night[["ghi", "poa_global", "dni"]].max(axis=1) > _SUNSHINE]
    bright = bright[~bright["time"].isin(pd.to_datetime(indoors, unit="s", utc=True))]
    bright = bright[~bright["flags"].str.contains("clock")]
    if bright.empty:
        return []
    return [
        f"{len(bright)} rows show sunshine at night, so the site or the clock was wrong, and the sun's columns with"
        " it. --campaign takes the site from a corrected campaign file."
    ]


def _journals(archive: Path, station: str | None, out: Path) -> list[Journal]:
    if out.resolve() == archive.resolve():
        raise InputError(f"{out} is the archive itself; name another file with --out")
    with open_archive(archive) as opened:
        journals = journals_of(opened, station)
        held = ", ".join(sorted(set(opened.journals().values()))) or "none"
    if not any(run.readings for found in journals for run in found.runs):
        text = f"{archive}: no readings{f' of station {station}' if station else ''}; its stations: {held}"
        raise InputError(". ".join(filter(None, [text, complaints(journals)])))
    return journals


def _of_campaign(campaign: Campaign, journals_of_data: Callable[[Data], list[Journal]]) -> list[_Part]:
    """The readings that it would calibrate from."""
    parts, certified = [], certified_periods(campaign) if campaign.procedure.calibrates else None
    for number, data in enumerate(campaign.data, 1):
        journals = (
            [found for found in journals_of_data(data) if data.station in (None, found.station)] if data.archive else []
        )
        if journals and campaign.logged_by(number):
            parts += [_Part(run, campaign, number) for run in select(campaign, number, journals, certified).runs]
    if not parts:
        raise InputError(
            f"{campaign.path}: no archive has readings of this campaign; for a logger's file, use `pyracal inspect`"
        )
    stamps = [reading.time + part.offset for part in parts for reading in part.run.readings]
    references.take_in_force(campaign, references.days_of(min(stamps), max(stamps)))
    return parts


def _the_rest(journals: list[Journal], parts: list[_Part]) -> list[_Part]:
    taken = {(part.run.journal, reading.number) for part in parts for reading in part.run.readings}
    runs = [
        replace(run, readings=[each for each in run.readings if (run.journal, each.number) not in taken])
        for found in journals
        for run in found.runs
    ]
    return [_Part(run) for run in runs if run.readings]


def _between(parts: list[_Part], start: dt.date | None, end: dt.date | None) -> list[_Part]:
    """By the corrected times. A limit with no zone is in UTC."""
    first, last = window_of(start, end, dt.UTC)
    cut = [
        replace(part, run=run)
        for part in parts
        for run in within([part.run], (first - part.offset, last - part.offset))
    ]
    if not cut:
        stamps = [reading.time + part.offset for part in parts for reading in part.run.readings]
        held = f"{times.minute(min(stamps))} to {times.minute(max(stamps))}"
        raise InputError(f"no readings between --start and --end; they run from {held}")
    return cut


def export(
    archive: Path | None,
    out: Path,
    station: str | None = None,
    campaign: Campaign | None = None,
    *,
    only: bool = False,
    start: dt.date | None = None,
    end: dt.date | None = None,
) -> Exported:
    """The readings of `campaign` are given as it corrects them, and with `only` no others.

    With no `archive`, those that the campaign names are read.
    """
    read: dict[Path, list[Journal]] = {}

    def journals_in(path: Path) -> list[Journal]:
        if path not in read:
            read[path] = _journals(path, station, out)
        return read[path]

    parts = (
        _of_campaign(campaign, lambda data: journals_in(archive or archive_path(campaign, data))) if campaign else []
    )
    if archive:
        journals_in(archive)
    journals = [found for each in read.values() for found in each]
    parts = _between(parts if only else parts + _the_rest(journals, parts), start, end)
    frame = pd.concat([frame for part in parts for frame in _frames(part)])
    frame = frame.sort_values(["time", "station"], kind="stable")
    files.write(out, files.csv_text(frame))
    warnings = [text] if (text := complaints(journals)) else []
    return Exported(len(frame), warnings + _sunshine_at_night(frame, [part.run for part in parts]))
