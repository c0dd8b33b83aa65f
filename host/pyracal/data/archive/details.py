"""What a run holds of its instruments besides their signals: temperatures, resistances and a sensor's own words."""

import math
import struct
from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ..readings import Input, Resistance, Stored, own_irradiance, own_temperature
from . import journal
from .runs import Run

_NO_TEMPERATURE, _NO_IRRADIANCE = -(2**15), -(2**31)


def _layout(run: Run) -> np.dtype:
    fields = [("setup", "u1")]
    for index, entry in enumerate(run.setup.instruments):
        if run.setup.is_digital(index):
            fields += [(f"temperature {index}", "<i2"), (f"irradiance {index}", "<i4"), (f"status {index}", "<u4")]
        elif run.setup.is_extended and entry.get("body"):
            fields.append((f"temperature {index}", "<i2"))
    return np.dtype(fields)


def columns(run: Run) -> dict[str, Floats]:
    """For `Readings.extras`, with a row for each reading. A record of details follows the reading that it is of."""
    layout, rows = _layout(run), {reading.number: row for row, reading in enumerate(run.readings)}
    own = [
        record
        for record in run.records
        if record.kind == journal.DETAILS and len(record.payload) == layout.itemsize and record.number - 1 in rows
    ]
    table = np.frombuffer(b"".join(record.payload for record in own), layout)
    found = {}
    for name in layout.names or ():
        quantity, _, index = name.partition(" ")
        if quantity in ("temperature", "irradiance"):
            key, none = (
                (own_temperature, _NO_TEMPERATURE) if quantity == "temperature" else (own_irradiance, _NO_IRRADIANCE)
            )
            column = np.full(len(run.readings), np.nan)
            column[[rows[record.number - 1] for record in own]] = np.where(
                table[name] == none, np.nan, table[name] / 100
            )
            if np.isfinite(column).any() or run.setup.instruments[int(index)].get("body"):
                found[key(run.setup.instruments[int(index)]["serial"])] = column
    return found


def _events(run: Run, code: str, index: int, words: int) -> Iterator[tuple[float, list[str]]]:
    """Those of one instrument, whose serial follows that many words. It is the serial as the station had it."""
    serial = (run.recorded_setup or run.setup).instruments[index]["serial"]
    for time, found, text in run.events:
        if found == code and (parts := text.split(" ", words))[-1] == serial:
            yield time, parts[:-1]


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
