"""The zero of each signal through the campaign: from the nights, or from dark readings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...data.readings import DARK, Readings, sample
from ...solar import Sun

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


def _near_to(usual: Floats, slight: float) -> Callable[[Floats], Mask]:
    """Tells which values are within six robust deviations of the median of `usual`."""
    some = usual[:: 1 + len(usual) // 1000]
    middle = np.median(some)
    reach = max(6 * _MAD * np.median(np.abs(some - middle)), slight)
    return lambda values: np.abs(values - middle) <= reach


def _nights(values: Floats, sun: Sun) -> Iterator[Integers]:
    """The rows of each night, less the outliers: spikes, fill values, headlights."""
    usual = values[sun.night_rows]
    if not len(usual := usual[np.isfinite(usual)]):
        return
    by_day = float(np.quantile(np.abs(sample(values)), 0.95))
    like_all_nights = _near_to(usual, _FAR * by_day)
    for rows in sun.nights:
        # A night with few rows, as where a log begins, may hold nothing but outliers. The other nights show them.
        rows = rows[like_all_nights(values[rows])]
        if len(rows):
            night = values[rows]
            yield rows[_near_to(night, _SLIGHT * by_day)(night)]


def night_rows(values: Floats, sun: Sun) -> Mask:
    """Those that a night's zero is taken from."""
    good = np.zeros(len(values), bool)
    for rows in _nights(values, sun):
        good[rows] = True
    return good


def _of_spells(
    kind: str, time: Floats, values: Floats, spells: Sequence[Integers], level: Callable[[Floats], Any]
) -> Zero:
    columns = [(time[rows].mean(), level(values[rows]), len(rows)) for rows in spells]
    return Zero(kind, *np.array(columns, float).T) if spells else NONE


def from_nights(readings: Readings, sun: Sun, serial: str) -> Zero:
    values = readings.signals[serial].microvolts
    return _of_spells("night", readings.time, values, list(_nights(values, sun)), np.mean)


def from_dark(readings: Readings, serial: str) -> Zero:
    """A spell begins with the tail of the signal before it, which a median ignores."""
    signal = readings.signals[serial]
    dark = signal.state == DARK
    if not dark.any() or not len(rows := np.flatnonzero(dark & np.isfinite(signal.microvolts))):
        return NONE
    label = np.cumsum(~dark | (np.diff(readings.time, prepend=-np.inf) > 1800))[rows]
    spells = np.split(rows, np.flatnonzero(np.diff(label)) + 1)
    return _of_spells("dark", readings.time, signal.microvolts, spells, np.median)
