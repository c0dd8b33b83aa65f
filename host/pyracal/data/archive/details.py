"""What a run holds of its instruments besides their signals: temperatures, resistances and a sensor's own words."""

import math
import struct
from collections.abc import Iterator

import numpy as np

from ... import times
from ...arrays import Floats
from ...findings import Finding
from ..readings import Input, Resistance, Stored, own_irradiance, own_temperature
from . import journal
from .runs import Run

_QUANTITIES = (("temperature", own_temperature, -(2**15)), ("irradiance", own_irradiance, -(2**31)))  # and what is none
HELD_S = 120  # for how long a body temperature stands for the readings after it


def _layout(run: Run) -> np.dtype:
    fields = [("setup", "u1")]
    for index, entry in enumerate(run.setup.instruments):
        if run.setup.is_digital(index):
            fields += [(f"temperature {index}", "<i2"), (f"irradiance {index}", "<i4"), (f"status {index}", "<u4")]
        elif entry.get("body"):
            fields.append((f"temperature {index}", "<i2"))
    return np.dtype(fields)


def _held(column: Floats, recorded: list[int], time: Floats) -> Floats:
    """A body sensor is not recorded with every reading. `recorded` has the rows with which it was."""
    last = np.maximum.accumulate(np.where(np.isin(np.arange(len(column)), recorded), np.arange(len(column)), 0))
    return np.where(np.abs(time - time[last]) <= HELD_S, column[last], np.nan)


def columns(run: Run) -> dict[str, Floats]:
    """For `Readings.extras`, with a row for each reading. A record of details follows the reading that it is of."""
    if not run.setup.is_extended:
        return {}
    layout, rows = _layout(run), {reading.number: row for row, reading in enumerate(run.readings)}
    own = [
        record
        for record in run.records
        if record.kind == journal.DETAILS and len(record.payload) == layout.itemsize and record.number - 1 in rows
    ]
    table = np.frombuffer(b"".join(record.payload for record in own), layout)
    recorded = [rows[record.number - 1] for record in own]
    time = np.array([reading.time for reading in run.readings], float)
    found = {}
    for index, entry in enumerate(run.setup.instruments):
        for quantity, key, none in _QUANTITIES:
            if (name := f"{quantity} {index}") in (layout.names or ()):
                column = np.full(len(time), np.nan)
                column[recorded] = np.where(table[name] == none, np.nan, table[name] / 100)
                if np.isfinite(column).any() or entry.get("body") and quantity == "temperature":
                    found[key(entry["serial"])] = (
                        column if run.setup.is_digital(index) else _held(column, recorded, time)
                    )
    return found


def _events(run: Run, code: str, index: int, words: int) -> Iterator[tuple[float, list[str]]]:
    """Those of one instrument, whose serial follows that many words. It is the serial as the station had it."""
    serial = (run.recorded_setup or run.setup).instruments[index]["serial"]
    for event in run.journal.events_of(code):
        if (parts := event.text.split(" ", words))[-1] == serial:
            yield float(event.time), parts[:-1]


def open_spans(run: Run, index: int) -> list[tuple[float, float]]:
    """From the last test that found its wires sound, to each that found one open."""
    return [(float(since), time) for time, (since,) in _events(run, "open-wire", index, 1) if int(since)]


def _resistance(run: Run, index: int) -> Resistance | None:
    """The median of the run's measurements; a cloud's edge can spoil one."""
    found = [
        struct.unpack("<fB", record.payload[2:])
        for record in run.records
        if record.kind == journal.RESISTANCE and len(record.payload) == 7 and record.payload[1] == index
    ]
    if not (found := [(ohms, compared) for ohms, compared in found if math.isfinite(ohms)]):
        return None
    compared = all(compared for _, compared in found)
    return Resistance(float(np.median([ohms for ohms, _ in found])), run.setup.series_ohms, compared)


def _stored(run: Run, index: int) -> Stored | None:
    """What it held at the run's last reading, and since when."""
    held = None
    for time, (serial, sensitivity) in _events(run, "sensor", index, 2):
        now = Stored(int(serial) or None, float(sensitivity) or None, time if held else -math.inf)
        if time <= run.readings[-1].time and (not held or held[:2] != now[:2]):
            held = now
    return held


def input_of(run: Run, index: int) -> Input:
    if run.setup.is_digital(index):
        return Input(None, stored=_stored(run, index))
    return Input(run.setup.gain(index), _resistance(run, index))


def changed_outputs(runs: list[Run], serials: list[str]) -> list[Finding]:
    """Readings across two shunts cannot be pooled, and nobody can tell a new shunt from a corrected key."""
    findings = []
    for serial in serials:
        own = [(run, entry) for run in runs for entry in run.setup.instruments if entry["serial"] == serial]
        zeros = [entry.get("live_zero") if entry.get("loop") else None for _, entry in own]
        if changes := [run for (run, _), zero, last in zip(own[1:], zeros[1:], zeros, strict=False) if zero != last]:
            when = times.minute(changes[-1].readings[0].time)
            tested = serial if own[-1][1]["role"] == "test" else None
            advice = "Take the readings of one shunt, with start or end in [[data]]."
            findings.append(
                Finding("shunt-changed", f"The shunt of {serial} was changed at {when}.", True, tested, advice=advice)
            )
    return findings
