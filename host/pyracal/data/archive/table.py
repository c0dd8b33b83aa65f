"""One run's readings, as a readings table."""

import hashlib
import json
import struct

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...campaign.method import Method, States
from ..readings import DARK, LIT, Readings, Signal, Source
from . import details, journal
from .runs import Run, RunOutline
from .setups import Setup


def slipped(run: RunOutline) -> list[tuple[float, float]]:
    """From the last good homing to each discovery that the tracker was not where it believed."""
    spans: list[tuple[float, float]] = []
    homed = None
    for _, time, code, _ in run.journal.events_of("tracker-slip", "homed"):
        if code == "tracker-slip" and homed is not None:
            spans.append((homed, time))
        homed = time if code == "homed" else homed
    return spans


def _within(time: Floats, spans: list[tuple[float, float]]) -> Mask:
    rows = np.zeros(len(time), bool)
    for start, end in spans:
        rows |= (start <= time) & (time <= end)
    return rows


def _light(setup: Setup, method: Method, index: int, state: Integers) -> Integers:
    """Whether one instrument was lit, shaded or dark."""
    role = setup.instruments[index]["role"]
    states = States(
        role,
        place=setup.with_role(role).index(index),
        table=setup.config.get("table"),
        in_series=state & journal.IN_SERIES > 0,
        shaded=state & journal.SHADED > 0,
        second=state & journal.SECOND > 0,
    )
    light = method.light(states) if method.light else LIT
    return np.where(state & journal.DARK, DARK, light).astype(np.int8)


def _extras(run: Run, method: Method, time: Floats, state: Integers) -> dict[str, Floats]:
    extras = {"temperature": np.array([np.nan if reading.air is None else reading.air for reading in run.readings])}
    if "position" in method.records:
        extras["position"] = np.where(state & journal.SECOND, 2.0, 1.0)
    if "rotation" in method.records:
        extras["rotation"] = ((state & journal.ROTATION) >> 4) * 60.0
    if wall := [(event.time, float(event.text)) for event in run.journal.events_of("wall-temperature")]:
        extras["wall_temperature"] = np.interp(time, *np.array(wall).T)
    return extras | details.columns(run)


def _source(run: Run) -> Source:
    setup = run.recorded_setup or run.setup
    digest = hashlib.sha256(json.dumps([setup.config, setup.gains], sort_keys=True).encode())
    first, last = run.readings[0].number, run.readings[-1].number
    for record in run.records:
        if record.kind in (journal.READING, journal.MINUTE, journal.DETAILS) and first <= record.number <= last:
            digest.update(struct.pack("<II", record.number, record.time) + record.payload)
    name = f"station {run.journal.station}, journal {run.journal.identity}, records {first} to {last}"
    return Source(name, digest.hexdigest())


def table_of(run: Run, method: Method, serials: list[str]) -> Readings:
    """`method` is the one that its set-up names. NaN for an instrument that the run lacks."""
    setup, readings = run.setup, run.readings
    time = np.array([reading.time for reading in readings], float)
    codes = np.array([reading.codes for reading in readings], float)
    state = np.array([reading.state for reading in readings])
    unusable = (state & journal.UNUSABLE > 0) | _within(time, slipped(run))
    faults = (np.array([list(reading.faults) for reading in readings]) > 0) | unusable[:, None]
    indices = {entry["serial"]: index for index, entry in enumerate(setup.instruments)}
    signals = {}
    for serial in serials:
        if (index := indices.get(serial)) is None:
            signals[serial] = Signal.plain(np.full(len(time), np.nan), "chip 1")
        else:
            flagged = faults[:, index] | _within(time, details.open_spans(run, index))
            microvolts = np.where(flagged, np.nan, codes[:, index] * setup.scale(index))
            chip, light = setup.chip(index), _light(setup, method, index, state)
            meter, own = f"chip {chip}" if chip else f"converter of {serial}", details.input_of(run, index)
            signals[serial] = Signal(microvolts, flagged, light, meter, str(chip) in setup.gains, input=own)
    averaged = method.minute_means
    interval = np.full(len(time), 60.0 if averaged else float(setup.config["interval"]))
    return Readings(time, interval, signals, _extras(run, method, time, state), averaged, [_source(run)])
