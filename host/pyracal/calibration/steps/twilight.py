"""Recognises nights that were lost or altered in other ways than by writing 0, which also hides an offset."""

import numpy as np

from ...arrays import Floats, Integers
from ...campaign import Campaign, Instrument
from ...data.readings import LIT, Readings, sample
from ...solar import NIGHT_DEGREES, Sun

_ROWS = 20000
_DARK_DEGREES = -4  # below it the sky gives under 1 W/m²
_LOW_LIGHT = (15, 80)  # W/m²
_HIDDEN_WATTS = 2.0


def blanked(readings: Readings, sun: Sun, serial: str) -> bool:
    """Whether its nights are mostly missing and nothing is negative, where other channels or its own dawns go on."""
    rows, signal = sun.night_rows[:: 1 + len(sun.night_rows) // _ROWS], readings.signals[serial]
    night = signal.microvolts[rows]
    if signal.on_station or 3 * np.isnan(night).sum() <= len(night) or (night <= 0).any():
        return False
    if not len(known := sample(signal.microvolts)) or known.min() < 0:
        return False
    gone = rows[np.isnan(night)]
    others_go_on = any(np.isfinite(other.microvolts[gone]).mean() > 0.5 for other in readings.signals.values())
    nearly_dark = known.min() < 0.01 * np.quantile(known, 0.98)
    if len(gone) == len(rows):
        return bool(others_go_on or nearly_dark)
    left = night[np.isfinite(night)]
    return bool(left.min() < 0.2 * np.median(left))  # the upper tail of a noise about 0, not a positive offset


def _above_dark(values: Floats, rows: Integers, dark: Integers) -> Floats:
    known = values[dark][np.isfinite(values[dark])]
    return values[rows] - (np.median(known) if len(known) else np.nan)


def _late_by(signal: Floats, light: Floats) -> float:
    """W/m² of light that come before the signal rises; negative where it is the light that is read late."""
    low = (light > _LOW_LIGHT[0]) & (light < _LOW_LIGHT[1]) & np.isfinite(signal)
    if low.sum() < 12 or np.ptp(light[low]) < 20:
        return 0
    dim, bright = np.array_split(np.flatnonzero(low)[np.argsort(light[low])], 2)
    slope = (np.median(signal[bright]) - np.median(signal[dim])) / (np.median(light[bright]) - np.median(light[dim]))
    if not slope > 0:
        return 0
    late = float(np.median(light[low] - signal[low] / slope))
    early, held = (light, signal / slope) if late > 0 else (signal / slope, light)
    # A cosine error bends the line too, but does not hold a signal still while the other one rises.
    rising = (early > 0.3 * abs(late)) & (early < abs(late)) & np.isfinite(held)
    return late if rising.sum() >= 3 and np.median(held[rising] / early[rising]) < 0.3 else 0


def _cannot_go_lower(night: Floats, per_watt: float) -> bool:
    """A thermopile's night is negative and varies. One that is neither may have been altered."""
    night = night[np.isfinite(night)]
    return bool(len(night) and (np.median(night) > -0.5 * per_watt or 3 * (night == night.min()).sum() > len(night)))


def floored(campaign: Campaign, readings: Readings, sun: Sun, cosine: Floats, instrument: Instrument) -> bool:
    """Whether it stays at its night's level while the others already see light: a floor, or a lost sign.

    A test instrument is held against the references, and a reference pyranometer against all the test instruments.
    """
    guides = campaign.with_role("reference") or campaign.with_role("diffuse", "pyrheliometer")
    tested, own = instrument.role == "test", readings.signals[instrument.serial]
    if own.on_station or not campaign.with_role("reference", "diffuse") or instrument.role.startswith("pyr"):
        return False
    step = 1 + len(sun.elevation) // (5 * _ROWS)
    rows = step * np.flatnonzero((sun.elevation[::step] > NIGHT_DEGREES) & (sun.elevation[::step] < 12))
    dark, rows = rows[sun.elevation[rows] < _DARK_DEGREES], rows[sun.elevation[rows] >= _DARK_DEGREES]
    if not _cannot_go_lower(own.microvolts[dark], instrument.sensitivity or 10):
        return False
    light = np.zeros(len(rows))
    for guide in guides:
        watts = _above_dark(readings.signals[guide.serial].microvolts, rows, dark) / (guide.sensitivity or np.nan)
        light += watts * np.maximum(cosine[rows], 0) if guide.role == "pyrheliometer" else watts
    signals = [readings.signals[test.serial] for test in ([instrument] if tested else campaign.tests)]
    late = [
        _late_by(np.where(each.state[rows] == LIT, _above_dark(each.microvolts, rows, dark), np.nan), light)
        for each in signals
    ]
    return late[0] > _HIDDEN_WATTS if tested else max(late) < -_HIDDEN_WATTS
