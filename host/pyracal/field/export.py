"""An archive's readings as tidy CSV: one row for each instrument and time, with pvlib's names."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..archive import journal
from ..archive.runs import Run, runs_of
from ..archive.store import open_archive
from ..archive.table import slipped, table_of
from ..campaign.model import Site
from ..errors import InputError
from ..output import files
from ..readings import DARK, LIT, SHADED
from ..solar import sun_at

_IRRADIANCES = ("ghi", "poa_global", "dni", "dhi", "poa_diffuse", "lwnet")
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


def _flags(run: Run, index: int) -> list[str]:
    slips, found = slipped(run), []
    for reading in run.readings:
        names = [name for bit, name in journal.DOUBTS.items() if reading.state & bit]
        names += [name for bit, name in enumerate(journal.FAULTS) if reading.faults[index] >> bit & 1]
        names += ["tracker slipped" for start, end in slips if start <= reading.time <= end][:1]
        names += ["clock was wrong" for first, last, _ in run.mistimed if first < reading.number < last]
        found.append("; ".join(names))
    return found


def _frames(run: Run) -> Iterator[pd.DataFrame]:
    setup, config = run.setup, run.setup.config
    table = table_of(run, [entry["serial"] for entry in setup.instruments])
    sun = sun_at(table.time, Site(**{key: config[key] for key in ("latitude", "longitude", "altitude")}))
    level = not (config["tilt"] or config["tracking"] or config["method"] == "g207" or "II" in config["method"])
    for index, entry in enumerate(setup.instruments):
        signal, scale = table.signals[entry["serial"]], setup.scale(index)
        frame = pd.DataFrame(
            {
                "time": pd.to_datetime(table.time, unit="s", utc=True),
                "station": run.station,
                "serial": entry["serial"],
                "role": entry["role"],
                "state": pd.Series(signal.state).map({LIT: "lit", SHADED: "shaded", DARK: "dark"}),
                "flags": _flags(run, index),
                "signal_uv": signal.microvolts,
                "temp_air": table.extra("temperature"),
                "apparent_zenith": np.round(90 - sun.elevation, 3),
                "azimuth": np.round(np.degrees(np.arctan2(sun.east, sun.north)) % 360, 3),
            }
        )
        watts = np.where(signal.state == DARK, np.nan, signal.microvolts / entry.get("sensitivity", np.nan))
        shaded = (signal.state == SHADED) | (entry["role"] == "diffuse")
        if own := {"pyrheliometer": "dni", "pyrgeometer": "lwnet"}.get(entry["role"]):
            frame[own] = watts
        else:
            frame["ghi" if level else "poa_global"] = np.where(shaded, np.nan, watts)
            frame["dhi" if level else "poa_diffuse"] = np.where(shaded, watts, np.nan)
        if spreads := [reading.spread[index] for reading in run.readings if reading.spread]:
            frame[list(_SPREAD)] = np.where(
                signal.flagged[:, None], np.nan, np.array(spreads) * [scale, scale, scale, 1]
            )
        yield frame.reindex(columns=COLUMNS)


def export(archive: Path, out: Path, station: str | None = None) -> int:
    """Return the number of rows."""
    if out.resolve() == archive.resolve():
        raise InputError(f"{out} is the archive itself; name another file with --out")
    with open_archive(archive) as opened:
        runs = [run for run in runs_of(opened, station) if run.readings]
        if not runs:
            held = ", ".join(sorted(set(opened.journals().values()))) or "none"
            raise InputError(
                f"{archive}: no readings{f' of station {station}' if station else ''}; its stations: {held}"
            )
    frame = pd.concat([frame for run in runs for frame in _frames(run)]).sort_values(["time", "station"], kind="stable")
    files.write(out, files.csv_text(frame))
    return len(frame)
