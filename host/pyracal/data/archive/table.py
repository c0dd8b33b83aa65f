"""One run's readings, as a readings table."""

import hashlib
import json
import struct

import numpy as np

from ...arrays import Floats, Integers
from ..readings import DARK, LIT, SHADED, UNKNOWN, Readings, Signal, Source
from . import journal
from .runs import Run
from .setups import Setup


def slipped(run: Run) -> list[tuple[float, float]]:
    """From the last good homing to each discovery that the tracker was not where it believed."""
    spans, homed = [], None
    for time, code, _ in run.events:
        if code == "tracker-slip" and homed is not None:
            spans.append((homed, time))
        homed = time if code == "homed" else homed
    return spans


def _light(setup: Setup, index: int, state: Integers) -> Integers:
    """Whether one instrument was lit, shaded or dark, which depends on the method."""
    method, role = setup.config["method"], setup.instruments[index]["role"]
    second, shaded = state & journal.SECOND > 0, state & journal.SHADED > 0
    light = np.full(len(state), LIT)
    if method == "forgan" and role == "test":
        light = np.where(second == (setup.with_role("test").index(index) % 2 == 1), SHADED, LIT)
    elif method == "g167-shade" and role == "test" or method == "iso9847-IIc-swap":
        light = np.where(state & journal.IN_SERIES, np.where(shaded, SHADED, LIT), UNKNOWN)
    elif method == "iso9847-IIc-alternate":
        aside = SHADED if setup.config.get("table") == "A.3" else UNKNOWN
        light = np.where(second == (role == "test"), np.where(shaded, SHADED, LIT), aside)
    return np.where(state & journal.DARK, DARK, light).astype(np.int8)


def _extras(run: Run, time: Floats, state: Integers) -> dict[str, Floats]:
    extras = {"temperature": np.array([np.nan if reading.air is None else reading.air for reading in run.readings])}
    if run.setup.config["method"] in ("iso9847-IIa", "iso9847-IIb", "iso9847-IIc-swap"):
        extras["position"] = np.where(state & journal.SECOND, 2.0, 1.0)
    if run.setup.config["method"] == "g167-shade":
        extras["rotation"] = ((state & journal.ROTATION) >> 4) * 60.0
    if wall := [(when, float(text)) for when, code, text in run.events if code == "wall-temperature"]:
        extras["wall_temperature"] = np.interp(time, *np.array(wall).T)
    return extras


def _source(run: Run) -> Source:
    digest = hashlib.sha256(json.dumps([run.setup.config, run.setup.gains], sort_keys=True).encode())
    first, last = run.readings[0].number, run.readings[-1].number
    for record in run.records:
        if record.kind in (journal.READING, journal.MINUTE) and first <= record.number <= last:
            digest.update(struct.pack("<II", record.number, record.time) + record.payload)
    return Source(f"station {run.station}, journal {run.journal}, records {first} to {last}", digest.hexdigest())


def table_of(run: Run, serials: list[str]) -> Readings:
    """NaN for an instrument that the run lacks."""
    setup, readings = run.setup, run.readings
    time = np.array([reading.time for reading in readings], float)
    codes = np.array([reading.codes for reading in readings], float)
    state = np.array([reading.state for reading in readings])
    unusable = state & journal.UNUSABLE > 0
    for start, end in slipped(run):
        unusable |= (start <= time) & (time <= end)
    faults = (np.array([list(reading.faults) for reading in readings]) > 0) | unusable[:, None]
    indices = {entry["serial"]: index for index, entry in enumerate(setup.instruments)}
    signals = {}
    for serial in serials:
        if (index := indices.get(serial)) is None:
            signals[serial] = Signal.plain(np.full(len(time), np.nan), "chip 1")
        else:
            microvolts = np.where(faults[:, index], np.nan, codes[:, index] * setup.scale(index))
            chip, light = setup.chip(index), _light(setup, index, state)
            signals[serial] = Signal(microvolts, faults[:, index], light, f"chip {chip}", str(chip) in setup.gains)
    averaged = setup.config["method"] == "monitor"
    interval = np.full(len(time), 60.0 if averaged else float(setup.config["interval"]))
    return Readings(time, interval, signals, _extras(run, time, state), averaged, [_source(run)])
