"""The zero of each signal through the campaign: from the nights, or from dark readings."""

from dataclasses import dataclass

import numpy as np

from ..readings import DARK, Floats, Mask, Readings
from ..solar import Sun

NIGHT_DEGREES = -10
_NEAR_S = 36 * 3600  # a zero further from a series than this says little about it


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


def from_nights(readings: Readings, sun: Sun, serial: str) -> Zero:
    return _spells("night", readings, serial, sun.elevation < NIGHT_DEGREES, sun.day + (sun.hour_angle > 0))


def from_dark(readings: Readings, serial: str) -> Zero:
    rows = readings.signals[serial].state == DARK
    if not rows.any():
        return NONE
    apart = np.diff(readings.time, prepend=-np.inf) > 1800
    return _spells("dark", readings, serial, rows, np.cumsum(~rows | apart))
