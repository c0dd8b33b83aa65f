"""An archive's readings as tidy CSV: one row for each instrument and time, with pvlib's names."""

import datetime as dt
import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from .. import files
from ..arrays import Floats
from ..calibration.checks import exclusions
from ..calibration.methods import recorded_as
from ..campaign import Campaign
from ..campaign.model import Site
from ..data.archive import details, journal
from ..data.archive.runs import Run, complaints
from ..data.archive.store import open_archive
from ..data.archive.table import slipped, table_of
from ..data.readings import DARK, LIT, SHADED, Readings, Signal, own_irradiance, own_temperature
from ..errors import InputError
from ..solar import NIGHT_DEGREES, sun_at
from . import parts
from .parts import Part

_IRRADIANCES = ("ghi", "poa_global", "dni", "dhi", "poa_diffuse", "lwnet")
_BATCH_ROWS = 50_000  # so many take some 100 MB while they are written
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
    "temp_body",
    "irradiance_reported",
]


@dataclass(frozen=True)
class Exported:
    rows: int
    warnings: list[str]


def _clock_flags(run: Run, ahead: float) -> list[list[str]]:
    """`ahead` is the error that has been taken out of the stamps."""
    flags: list[list[str]] = []
    for block in run.blocks:
        error = run.journal.clock_at(block.first).error
        name = "clock may have been wrong" if error.allows(ahead) else "clock was wrong"
        flags += [[] if error.is_likely(ahead) else [name]] * block.readings
    return flags


def _faults(fault: int, digital: bool) -> list[str]:
    """Each flag by its name, unless together they mean something else."""
    each = [name for bit, name in enumerate(journal.FAULTS) if fault >> bit & 1]
    return each if not fault or (name := journal.fault_name(fault, digital)) == each[0] else [name]


def _flags(run: Run, offset: float, index: int, excluded: list[list[str]]) -> list[str]:
    found = []
    spoilt = {"tracker slipped": slipped(run), "open wire": details.open_spans(run, index)}
    for reading, clock, reasons in zip(run.readings, _clock_flags(run, -offset), excluded, strict=True):
        names = [name for bit, name in journal.DOUBTS.items() if reading.state & bit]
        names += _faults(reading.faults[index], run.setup.is_digital(index))
        names += [name for name, spans in spoilt.items() for start, end in spans if start <= reading.time <= end]
        found.append("; ".join(dict.fromkeys(names + reasons + clock)))
    return found


def _excluded(part: Part, table: Readings, serial: str) -> list[list[str]]:
    """For each row, why the campaign leaves it out."""
    reasons: list[list[str]] = [[] for _ in table.time]
    for period in exclusions.periods_of(part.campaign, table) if part.campaign else ():
        if period.serial in (None, serial):
            for row in exclusions.rows_within(table, period):
                reasons[row].append(f"excluded: {period.reason}")
    return reasons


def _sun_columns(site: Site | None, time: Floats) -> dict[str, Floats]:
    """Empty where neither the set-up nor a campaign says where the station stood."""
    if site is None:
        return {}
    sun = sun_at(time, site)
    azimuth = np.degrees(np.arctan2(sun.east, sun.north)) % 360
    return {"apparent_zenith": np.round(90 - sun.elevation, 3), "azimuth": np.round(azimuth, 3)}


def _irradiances(part: Part, index: int, signal: Signal) -> dict[str, Floats]:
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


def _frames(part: Part, start: float, end: float) -> Iterator[pd.DataFrame]:
    """Yield each instrument's rows from one corrected time up to, but not including, another."""
    first, last = start - part.offset, math.nextafter(end - part.offset, -math.inf)
    if not any(first <= block.latest and block.earliest <= last for block in part.run.blocks):
        return
    run = part.run.within(first - details.HELD_S, last).load_readings()  # a body temperature holds for later rows
    if not run.readings:
        return
    table = table_of(run, recorded_as(run.setup.method), [entry["serial"] for entry in run.setup.instruments])
    wanted = table.time >= first
    table.time = table.time + part.offset
    sun = _sun_columns(part.site, table.time)
    for index, entry in enumerate(run.setup.instruments):
        excluded = _excluded(part, table, entry["serial"])
        signal = table.signals[entry["serial"]].rejecting(np.array([bool(reasons) for reasons in excluded]))
        columns = {
            "time": pd.to_datetime(table.time, unit="s", utc=True),
            "station": run.journal.station,
            "serial": entry["serial"],
            "role": part.role(index),
            "state": pd.Series(signal.state).map({LIT: "lit", SHADED: "shaded", DARK: "dark"}),
            "flags": _flags(run, part.offset, index, excluded),
            "signal_uv": signal.microvolts,
            "temp_air": table.extra("temperature"),
            "temp_body": table.extra(own_temperature(entry["serial"])),
            "irradiance_reported": np.where(signal.flagged, np.nan, table.extra(own_irradiance(entry["serial"]))),
        }
        columns |= sun | _irradiances(part, index, signal) | _spreads(run, index, signal)
        yield pd.DataFrame(columns).reindex(columns=COLUMNS).assign(indoor=recorded_as(run.setup.method).indoor)[wanted]


def _sunshine_at_night(frame: pd.DataFrame) -> int:
    """Count the outdoor rows that are bright with the sun down, where no flag on the clock explains it."""
    night = frame[(frame["apparent_zenith"] > 90 - NIGHT_DEGREES) & ~frame["indoor"]]
    bright = night[night[["ghi", "poa_global", "dni"]].max(axis=1) > _SUNSHINE]
    return sum("clock" not in flags for flags in bright["flags"])


def _write(out: Path, chosen: list[Part]) -> Exported:
    """Write the rows in order of time, with only one batch of them in memory."""
    rows = bright = 0

    def batches() -> Iterator[str]:
        nonlocal rows, bright
        for start, end in pairwise(parts.batch_edges(chosen, _BATCH_ROWS)):
            if frames := [frame for part in chosen for frame in _frames(part, start, end) if len(frame)]:
                batch = pd.concat(frames).sort_values(["time", "station"], kind="stable")
                yield files.csv_text(batch[COLUMNS], header=not rows)
                rows, bright = rows + len(batch), bright + _sunshine_at_night(batch)

    files.write(out, batches())
    warning = (
        f"{bright} rows show sunshine at night, so the site or the clock was wrong, and the sun's columns with"
        " it. --campaign takes the site from a corrected campaign file."
    )
    return Exported(rows, [warning] if bright else [])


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
    of_data = parts.archives_of(campaign, archive) if campaign else {}
    paths = {path.resolve(): path for path in [archive, *of_data.values()] if path}
    if out.resolve() in paths:
        raise InputError(f"{out} is the archive itself; name another file with --out")
    with ExitStack() as stack:
        held = {real: parts.read(stack.enter_context(open_archive(path)), station) for real, path in paths.items()}
        journals = [found for each in held.values() for found in each]
        own = {number: held[path.resolve()] for number, path in of_data.items()}
        chosen = parts.of_campaign(campaign, own) if campaign else []
        written = _write(out, parts.between(chosen if only else chosen + parts.the_rest(journals, chosen), start, end))
    return Exported(written.rows, list(filter(None, [complaints(journals), *written.warnings])))
