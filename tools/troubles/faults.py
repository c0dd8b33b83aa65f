"""Troubles of the wiring and the logger, which spoil the rows themselves."""

import numpy as np
from numpy.random import Generator

from .logger import Log
from .sky import Flags

_FILLS = (-999, -99.99, -888, 9999, -32768)  # none is among pyracal's own missing values
_OVER_RANGE = (6999, 7999, 9999, 32767, 65535, 99999, 1e6)
_FAHRENHEIT = ("Temp (°F)", "Air Temp [deg F]", "AirTF_degF", "air_temp_F", "Temperature, Fahrenheit", "T ºF")


def _channel(log: Log, random: Generator) -> str:
    return "T1" if random.random() < 0.5 else log.plan.reference.serial


def _spells(log: Log, among: Flags, count: int, longest: float, random: Generator) -> Flags:
    """Rows in `count` spells of one row to `longest` minutes, each beginning among the given rows."""
    chosen = np.zeros(len(log.seconds), dtype=bool)
    for start in random.choice(log.seconds[among], count):
        chosen |= (log.seconds >= start) & (log.seconds < start + 60 * longest ** random.random())
    return chosen


def _after_a_moment(log: Log, random: Generator) -> Flags:
    return log.seconds > np.quantile(log.seconds[log.day], random.uniform(0.15, 0.85))


def dead_probe(log: Log, random: Generator) -> None:
    """It gives nothing, or a code, from the start or from some moment."""
    dead = _after_a_moment(log, random) | (random.random() < 0.7)
    log.columns["body"][dead] = random.choice([np.nan, np.nan, -9999, -127, -273.1])


def stuck_probe(log: Log, random: Generator) -> None:
    log.columns["body"][:] = random.choice([0, 20, 25, 85, log.columns["body"][0]])


def unmarked_fahrenheit(log: Log, random: Generator) -> None:
    log.columns["air"] = np.round(1.8 * log.columns["air"] + 32, 1)


def native_fahrenheit(log: Log, random: Generator) -> None:
    """Unmarked too, but measured in °F, so that its steps do not betray a conversion."""
    air = log.columns["air"]
    log.columns["air"] = np.round(1.8 * (air + random.uniform(-0.05, 0.05, len(air))) + 32, 1)


def dead_air(log: Log, random: Generator) -> None:
    """It gives 0 or its last value, from the start or from some moment."""
    air, dead = log.columns["air"], _after_a_moment(log, random) | (random.random() < 0.5)
    air[dead] = random.choice([0, air[dead][0]])


def noisy_stuck_probe(log: Log, random: Generator) -> None:
    log.columns["body"] = np.round(random.uniform(5, 25) + random.normal(0, 0.15, len(log.seconds)), 1)


def altered_nights(log: Log, random: Generator) -> None:
    """The test instrument's negative values are blank, lose their sign, or stop at a floor other than 0."""
    column, floor = log.columns["T1"], random.uniform(-1, 1) * log.per_watt("T1")
    log.columns["T1"] = [np.where(column < 0, np.nan, column), np.abs(column), np.maximum(column, floor)][
        random.integers(3)
    ]


def silent_controls(log: Log, random: Generator) -> None:
    factor = random.choice([np.nan, 0, -1])
    for serial in ("C1", "C2"):
        log.columns[serial] *= factor


def fahrenheit(log: Log, random: Generator) -> None:
    unmarked_fahrenheit(log, random)
    log.air_header = str(random.choice(_FAHRENHEIT))


def clipped_nights(log: Log, random: Generator) -> None:
    """The logger writes 0 for whatever is negative."""
    for serial in log.plan.meters:
        log.columns[serial] = np.maximum(log.columns[serial], 0)


def night_fill(log: Log, random: Generator) -> None:
    rows, code = _spells(log, log.night, int(random.integers(1, 8)), 30, random), random.choice(_FILLS)
    for serial in log.plan.meters if random.random() < 0.4 else [_channel(log, random)]:
        log.columns[serial][rows] = code


def day_fill(log: Log, random: Generator) -> None:
    """In every channel at once, so that their ratio is steady."""
    rows, code = _spells(log, log.day, int(random.integers(1, 4)), 45, random), random.choice(_FILLS + _OVER_RANGE)
    for serial in log.plan.meters:
        log.columns[serial][rows] = code


def over_range(log: Log, random: Generator) -> None:
    rows = _spells(log, log.day | log.night, int(random.integers(2, 12)), 30, random)
    log.columns[_channel(log, random)][rows] = random.choice(_OVER_RANGE)


def spikes(log: Log, random: Generator) -> None:
    """Of 10 to 3000 W/m², by day and by night."""
    share = random.uniform(0.002, 0.02)
    for serial in log.plan.meters:
        rows = np.flatnonzero(random.random(len(log.seconds)) < share)
        watts = 10 * 300 ** random.random(len(rows)) * random.choice([1, 1, -1], len(rows))
        log.columns[serial][rows] += watts * log.per_watt(serial)


def outages(log: Log, random: Generator) -> None:
    log.written &= ~_spells(log, log.day | log.night, int(random.integers(1, 6)), 90, random)


def loose_wire(log: Log, random: Generator) -> None:
    """For some spells, a bad contact loses part of the signal or all of it."""
    rows, column = _spells(log, log.day, int(random.integers(2, 8)), 120, random), log.columns[_channel(log, random)]
    loss = 0.02 * 50 ** random.random()
    column[rows] *= 1 - loss * random.uniform(0.8, 1, rows.sum())


def frozen_channel(log: Log, random: Generator) -> None:
    """It repeats its last value for a while."""
    start, column = random.choice(np.flatnonzero(log.day)), log.columns[_channel(log, random)]
    column[start : start + int(random.uniform(20, 240) * 60 / log.plan.logger.interval)] = column[start]


def gain_step(log: Log, random: Generator) -> None:
    change = 0.005 * 10 ** random.random() * random.choice([-1, 1])
    log.columns[_channel(log, random)][_after_a_moment(log, random)] *= 1 + change


def saturation(log: Log, random: Generator) -> None:
    """One channel's range ends below the noon signal."""
    column = log.columns[_channel(log, random)]
    np.minimum(column, column.max() * random.uniform(0.8, 0.98), out=column)


def night_heater(log: Log, random: Generator) -> None:
    """A heater that runs only at night shifts the zero then."""
    log.columns["T1"][log.night] -= random.uniform(2, 8) * log.per_watt("T1")
