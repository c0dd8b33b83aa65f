"""The zero of each signal through the campaign: from the nights, or from dark readings."""

from dataclasses import dataclass

import numpy as np

from ..readings import DARK, Floats, Mask, Readings, sample
from ..solar import Sun

NIGHT_DEGREES = -10
_NEAR_S = 36 * 3600  # a zero further from a series than this says little about it
_MAD = 1.4826  # from a median absolute deviation to a standard deviation
# As shares of the signal by day: what no night's offset exceeds, and what is too small to matter.
_FAR, _SLIGHT = 0.04, 0.001


@dataclass
class Zero:
    """Levels of spells without light, joined by straight lines."""

    kind: str
    times: Floats
    levels: Floats  # µV
    counts: Floats

    def at(self, time: Floats) -> Floats:
        return np.interp(time, self.times, self.levels) if len(self.times) else np.zeros(len(time))

    def brackets(self, first: float, last: float, within: float) -> bool:
        """Whether there is a spell within that many seconds before `first`, and one after `last`."""
        before, after = first - self.times, self.times - last
        return bool(((before > 0) & (before < within)).any() and ((after > 0) & (after < within)).any())

    def near(self, time: Floats) -> bool:
        return bool(len(self.times)) and bool(np.abs(time[:, None] - self.times).min(axis=1).max() < _NEAR_S)


NONE = Zero("none", np.zeros(0), np.zeros(0), np.zeros(0))


def _spells(kind: str, readings: Readings, serial: str, rows: Mask, label: np.ndarray) -> Zero:
    values = readings.signals[serial].microvolts
    rows = rows & np.isfinite(values)
    if not rows.any():
        return NONE
    label = label[rows]
    starts = np.flatnonzero(np.concatenate([[True], label[1:] != label[:-1]]))
    counts = np.diff(starts, append=len(label)).astype(float)
    times, levels = (np.add.reduceat(column[rows], starts) / counts for column in (readings.time, values))
    if kind == "dark":  # a spell begins with the tail of the signal before it, which a median ignores
        levels = np.array([np.median(spell) for spell in np.split(values[rows], starts[1:])])
    return Zero(kind, times, levels, counts)


def _ordinary(values: Floats, slight: float) -> Mask:
    """Those within six robust deviations of their median."""
    some = values[:: 1 + len(values) // 1000]
    middle = np.median(some)
    return np.abs(values - middle) <= max(6 * _MAD * np.median(np.abs(some - middle)), slight)


def _night_numbers(sun: Sun) -> np.ndarray:
    return sun.day + (sun.hour_angle > 0)


def night_rows(values: Floats, sun: Sun) -> Mask:
    """Rows with the sun below -10°, less the outliers: spikes, fill values, headlights."""
    good = (sun.elevation < NIGHT_DEGREES) & np.isfinite(values)
    rows = np.flatnonzero(good)
    if not len(rows):
        return good
    night, by_day = values[rows], float(np.quantile(np.abs(sample(values)), 0.95))
    # A night with few rows, as where a log begins, may hold nothing but outliers. The other nights show them.
    keep = _ordinary(night, _FAR * by_day)
    edges = np.flatnonzero(np.diff(_night_numbers(sun)[rows])) + 1
    for own, kept in zip(np.split(night, edges), np.split(keep, edges), strict=True):
        if kept.any():
            kept[kept] = _ordinary(own[kept], _SLIGHT * by_day)
    good[rows] = keep
    return good


def from_nights(readings: Readings, sun: Sun, serial: str) -> Zero:
    rows = night_rows(readings.signals[serial].microvolts, sun)
    return _spells("night", readings, serial, rows, _night_numbers(sun))


def from_dark(readings: Readings, serial: str) -> Zero:
    rows = readings.signals[serial].state == DARK
    if not rows.any():
        return NONE
    apart = np.diff(readings.time, prepend=-np.inf) > 1800
    return _spells("dark", readings, serial, rows, np.cumsum(~rows | apart))
