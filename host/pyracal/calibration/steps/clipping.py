"""Recognises a logger that writes 0 for every negative value, which hides an instrument's offset."""

import math

import numpy as np

from ...arrays import Floats
from ...data.readings import LIT, Readings, sample
from ...solar import Sun

_HORIZON_DEGREES = 1.0
_QUIET_MICROVOLTS = 0.05
_ROUNDING = 0.6  # of a step: what rounding alone makes of a smooth signal, with a margin
_ROWS = 5000


def at_zero(readings: Readings, sun: Sun, serial: str, step: float, follows_sun: bool) -> bool:
    """Whether the nights pile up on exactly 0 with nothing below, where the signal must have gone below.

    `step` is the logger's resolution in µV. The station's own converters are bipolar.
    """
    signal = readings.signals[serial]
    night = sample(signal.microvolts[sun.night_rows[:: 1 + len(sun.night_rows) // _ROWS]])
    zeros, negative = int((night == 0).sum()), night[night < 0]
    if signal.on_station or not zeros or 3 * zeros < len(night):
        return False
    if len(negative) > 0.02 * zeros or (negative >= -2.5 * step).any():  # more than a stray fill value
        return False
    # Facing the sun, any offset is overcome at once, so a coarse step would hide both signs of it.
    quiet = max(_QUIET_MICROVOLTS, 0 if follows_sun else _ROUNDING * step)
    silent = zeros == len(night) and _noise(readings, sun, serial) <= quiet
    return not (silent and _wakes_at_sunrise(readings, sun, signal.microvolts))


def _roughness(values: Floats) -> float:
    """The standard deviation of white noise on a smooth curve, from the median of sixth differences."""
    sixth = np.abs(np.diff(values, 6))
    sixth = sixth[np.isfinite(sixth)]
    return float(1.4826 * np.median(sixth) / np.sqrt(math.comb(12, 6))) if len(sixth) > 10 else np.inf


def _noise(readings: Readings, sun: Sun, serial: str) -> float:
    """A channel's own noise by day in µV. What it shares with another channel is the sky's."""
    lit = readings.signals[serial].state == LIT
    ends = lit & ~np.append(lit[1:], True)  # of lit phases, where a shade comes and goes
    rows = np.flatnonzero((sun.elevation > 10) & (ends if ends.sum() > 20 else True))[:_ROWS]
    own = readings.signals[serial].microvolts[rows]
    if not np.isfinite(own).any():
        return np.inf
    others = [signal.microvolts[rows] for name, signal in readings.signals.items() if name != serial]
    with np.errstate(divide="ignore", invalid="ignore"):
        unshared = [abs(np.nanmedian(own)) * _roughness(np.log(own / other)) for other in others]
    return min([_roughness(own), *unshared])


def _wakes_at_sunrise(readings: Readings, sun: Sun, values: Floats) -> bool:
    """Whether the signal leaves 0 with the sun on the horizon, so that no offset holds it back.

    Dawn and dusk are averaged, as a wrong clock moves them opposite ways.
    """
    edges = np.flatnonzero(((values[1:] == 0) != (values[:-1] == 0)) & np.isfinite(np.diff(values)))
    edges = edges[(np.abs(sun.elevation[edges]) < 20) & ~readings.gap_before()[edges + 1]]
    height = (sun.elevation[edges] + sun.elevation[edges + 1]) / 2
    halves = [np.median(height[half]) for half in (sun.hour_angle[edges] < 0, sun.hour_angle[edges] > 0) if half.any()]
    if not halves:
        return True
    slack = np.median(np.abs(sun.elevation[edges + 1] - sun.elevation[edges])) * (1 if readings.averaged else 0.5)
    return bool(abs(np.mean(halves)) <= _HORIZON_DEGREES + slack)
