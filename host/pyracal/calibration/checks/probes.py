"""Thermometers that have died, or that log in another unit than they seem to."""

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...data.readings import sample, step_of

_FROZEN_S, _FROZEN_COARSE_S = 6 * 3600, 24 * 3600
_STILL_K = 0.7
_FOLLOWS = 0.4  # the least share of the air's daily swing that a body outdoors shows


def _repeats(values: Floats) -> Integers:
    """The first and last row of each run of over ten equal values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], values[1:] == values[:-1], [False]])))
    return edges.reshape(-1, 2)[np.diff(edges)[::2] >= 10]


def frozen(body: Floats, air: Floats) -> Mask:
    """Rows that repeat one value while the air changes by several kelvin."""
    found = np.zeros(len(body), bool)
    for start, last in _repeats(body):
        around = air[start : last + 1]
        found[start : last + 1] = np.fmax.reduce(around) - np.fmin.reduce(around) > 3
    return found


def stopped(values: Floats, time: Floats) -> Mask:
    """Rows in which a column that otherwise moves repeats one value for longer than air outdoors does."""
    found, runs = np.zeros(len(values), bool), _repeats(values)
    runs = runs[time[runs[:, 1]] - time[runs[:, 0]] >= _FROZEN_S]
    if not len(runs) or len(np.unique(sample(values))) <= len(runs) + 3:
        return found
    longest = _FROZEN_S if step_of(values) < 0.3 else _FROZEN_COARSE_S
    for start, last in runs:
        found[start : last + 1] = time[last] - time[start] >= longest
    return found


def still(values: Floats, time: Floats) -> float | None:
    """The one value that a column keeps, but for noise, through 12 hours or more."""
    if not len(known := sample(values)) or time[-1] - time[0] < 2 * _FROZEN_S:
        return None
    low, middle, high = np.quantile(known, [0.05, 0.5, 0.95])
    return float(middle) if high - low < _STILL_K else None


def _daily_deviation(values: Floats, day: Integers, among: Mask) -> Floats:
    counts = np.maximum(np.bincount(day, among), 1)
    values = np.where(among, values, 0)
    variance = np.bincount(day, values**2) / counts - (np.bincount(day, values) / counts) ** 2
    return np.sqrt(np.maximum(variance, 0))


def sluggish(body: Floats, air: Floats, days: Integers) -> Mask:
    """Rows of the days on which the air swings and the body does not, however noisy its probe."""
    step, day = 1 + len(days) // 20000, days - days[0]
    some = np.append(np.arange(0, len(day), step), len(day) - 1)
    both = np.isfinite(body[some] + air[some])
    own, airs = (_daily_deviation(values[some], day[some], both) for values in (body, air))
    return ((airs > 1.5) & (own < _FOLLOWS * airs))[day]


def fahrenheit_of(one: Floats, other: Floats) -> bool:
    """Whether `one` is in °F what `other` is in °C: it matches once converted, and swings that much further."""
    step = 1 + len(one) // 20000
    both = np.isfinite(one[::step] + other[::step])
    one, other = one[::step][both], other[::step][both]
    if len(one) < 10 or other.std() < 1:
        return False
    as_it_is, converted = (np.median(np.abs(values - other)) for values in (one, (one - 32) / 1.8))
    return bool(converted < 4 and as_it_is > 2 * converted + 3 and one.std() > 1.3 * other.std())


def daily_range(values: Floats, days: Integers) -> float:
    """The median over the days."""
    step = 1 + len(days) // 20000
    values, starts = values[::step], np.flatnonzero(np.diff(days[::step], prepend=-1))
    ranges = np.fmax.reduceat(values, starts) - np.fmin.reduceat(values, starts)
    return float(np.nanmedian(ranges)) if np.isfinite(ranges).any() else 0
