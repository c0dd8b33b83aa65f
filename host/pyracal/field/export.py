"""An archive's readings as tidy CSV: one row for each instrument and time, with pvlib's names."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from .. import files
from ..arrays import Floats, Mask
from ..calibration.methods import recorded_as
from ..campaign import Campaign
from ..campaign.model import Site
from ..data.archive import journal
from ..data.archive.readings import matching
from ..data.archive.runs import Run, complaints, journals_of
from ..data.archive.setups import SITE, Setup
from ..data.archive.store import open_archive
from ..data.archive.table import slipped, table_of
from ..data.readings import DARK, LIT, SHADED, Signal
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


class _Correction:
    """A campaign's site, for the readings that it would calibrate from."""

    def __init__(self, campaign: Campaign, runs: list[Run]) -> None:
        self.site = campaign.site
        self._numbers: dict[str, list[int]] = {}
        for number, data in enumerate(campaign.data, 1):
            own = [run for run in runs if data.archive and data.station in (None, run.station)]
            for run in matching(campaign, number, own) if own else ():
                self._numbers.setdefault(run.journal, []).extend(reading.number for reading in run.readings)
        if not self._numbers:
            raise InputError(f"{campaign.path}: the archive has no readings of this campaign")

    def rows(self, run: Run) -> Mask:
        return np.isin([reading.number for reading in run.readings], self._numbers.get(run.journal, []))


def _clock_flags(run: Run) -> list[list[str]]:
    starts = [span.first for span in run.clock]
    errors = [span.error for span in run.clock]
    names = [
        [] if error.is_likely(0) else ["clock may have been wrong" if error.allows(0) else "clock was wrong"]
        for error in errors
    ]
    return [names[bisect_right(starts, reading.number) - 1] for reading in run.readings]


def _flags(run: Run, index: int) -> list[str]:
    slips, found = slipped(run), []
    for reading, clock in zip(run.readings, _clock_flags(run), strict=True):
        names = [name for bit, name in journal.DOUBTS.items() if reading.state & bit]
        names += [name for bit, name in enumerate(journal.FAULTS) if reading.faults[index] >> bit & 1]
        names += ["tracker slipped" for start, end in slips if start <= reading.time <= end][:1]
        found.append("; ".join(names + clock))
    return found


def _sun_columns(run: Run, time: Floats, corrected: _Correction | None) -> dict[str, Floats]:
    """Empty where neither the set-up nor a campaign says where the station stood."""
    zenith, azimuth = np.full(len(time), np.nan), np.full(len(time), np.nan)
    places = []
    if run.setup.has(*SITE):
        places.append((Site(**{key: run.setup.config[key] for key in SITE}), np.ones(len(time), bool)))
    if corrected:
        places.append((corrected.site, corrected.rows(run)))
    for site, rows in places:
        sun = sun_at(time, site)
        zenith[rows] = (90 - sun.elevation)[rows]
        azimuth[rows] = (np.degrees(np.arctan2(sun.east, sun.north)) % 360)[rows]
    return {"apparent_zenith": np.round(zenith, 3), "azimuth": np.round(azimuth, 3)}


def _irradiances(setup: Setup, index: int, signal: Signal) -> dict[str, Floats]:
    """Empty where the set-up does not say what the instrument faced."""
    config, role = setup.config, setup.instruments[index]["role"]
    watts = np.where(signal.state == DARK, np.nan, signal.microvolts / setup.sensitivity(index))
    if own := {"pyrheliometer": "dni", "pyrgeometer": "lwnet"}.get(role):
        return {own: watts}
    if not setup.has("tilt", "tracking", "role"):
        return {}
    level = not (config["tilt"] or config["tracking"] or recorded_as(setup.method).indoor)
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


def _frames(run: Run, corrected: _Correction | None) -> Iterator[pd.DataFrame]:
    table = table_of(run, recorded_as(run.setup.method), [entry["serial"] for entry in run.setup.instruments])
    sun = _sun_columns(run, table.time, corrected)
    for index, entry in enumerate(run.setup.instruments):
        signal = table.signals[entry["serial"]]
        columns = {
            "time": pd.to_datetime(table.time, unit="s", utc=True),
            "station": run.station,
            "serial": entry["serial"],
            "role": entry["role"],
            "state": pd.Series(signal.state).map({LIT: "lit", SHADED: "shaded", DARK: "dark"}),
            "flags": _flags(run, index),
            "signal_uv": signal.microvolts,
            "temp_air": table.extra("temperature"),
        }
        columns |= sun | _irradiances(run.setup, index, signal) | _spreads(run, index, signal)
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


def export(archive: Path, out: Path, station: str | None = None, campaign: Campaign | None = None) -> Exported:
    """The sun is computed for the site in each set-up; for the readings of `campaign`, for its [site]."""
    if out.resolve() == archive.resolve():
        raise InputError(f"{out} is the archive itself; name another file with --out")
    with open_archive(archive) as opened:
        journals = journals_of(opened, station)
        held = ", ".join(sorted(set(opened.journals().values()))) or "none"
    runs = [run for found in journals for run in found.runs if run.readings]
    warnings = [text] if (text := complaints(journals)) else []
    if not runs:
        text = f"{archive}: no readings{f' of station {station}' if station else ''}; its stations: {held}"
        raise InputError(". ".join([text, *warnings]))
    corrected = _Correction(campaign, runs) if campaign else None
    frame = pd.concat([frame for run in runs for frame in _frames(run, corrected)])
    frame = frame.sort_values(["time", "station"], kind="stable")
    files.write(out, files.csv_text(frame))
    return Exported(len(frame), warnings + _sunshine_at_night(frame, runs))
