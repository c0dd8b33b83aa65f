"""Does the irradiance curve lie where the stamps and the site put the sun?"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...campaign import Campaign
from ...data.readings import LIT
from ...findings import Finding
from ...solar import clear_sky, sun_at
from ..steps.session import Session, beam_cosine

LIMIT_S = 900
_STEP_S = 240
_MOST_DAYS = 10
_MANY_ROWS = 500_000
_TRANSMITTANCES = (0.72, 0.56, 0.64, 0.79, 0.86)  # the usual one first


@dataclass(frozen=True)
class Shift:
    seconds: float  # to add to the stamps
    clear: bool  # the shifted curve fits far better than the unshifted one


def _binned(time: Floats, signal: Floats) -> tuple[Floats, Floats] | None:
    """Means over a few minutes, as shares of the peak. None with no sunrise or sunset to go by."""
    good = np.isfinite(signal)
    if good.sum() > _MANY_ROWS:  # then the days that are not used are not binned either
        good[np.searchsorted(time, time[good.argmax()] + (_MOST_DAYS + 1) * 86400) :] = False
    time, signal = time[good], signal[good]
    starts = np.flatnonzero(np.diff(np.floor(time / _STEP_S), prepend=-np.inf))
    if len(starts) < 60:
        return None
    counts = np.diff(starts, append=len(time))
    time, signal = np.add.reduceat(time, starts) / counts, np.add.reduceat(signal, starts) / counts
    recent = time < time[0] + _MOST_DAYS * 86400
    time, signal = time[recent], signal[recent]
    peak = np.quantile(signal, 0.98)
    return None if peak <= 0 or np.quantile(signal, 0.02) > 0.6 * peak else (time, signal / peak)


def _slide(time: Floats, signal: Floats, grid: Floats, curves: list[Floats]) -> Shift:
    """Clouds mostly take light away, so a signal above a curve counts for more than one below it."""

    def misfit_to(curve: Floats, shift: float) -> float:
        model = np.interp(time + shift, grid, curve)
        model /= max(np.quantile(model, 0.98), 50)
        residual = signal - np.linspace(0.8, 1.4, 16)[:, None] * model
        return float(np.abs(np.clip(residual, -0.05, 0.25)).mean(axis=1).min())

    def misfit(shift: float) -> float:
        return min(misfit_to(curve, shift) for curve in curves)

    coarse = min(range(-43200, 43200, 1800), key=misfit)
    best = min(range(coarse - 1800, coarse + 1801, 120), key=misfit)
    best = min(range(best - 90, best + 91, 30), key=misfit)
    return Shift(best, misfit(best) < 0.8 * misfit(0))


def best_shift(campaign: Campaign, time: Floats, signal: Floats) -> Shift | None:
    """Slide a clear-sky curve under a signal of any scale. None where the data cannot tell.

    With a morning or an evening alone, clean air looks like an early sunrise and haze like a late one.
    So a shift that is large enough to matter is sought again, with air of every clearness.
    """
    if not (binned := _binned(time, signal)):
        return None
    grid = np.arange(binned[0][0] - 45000, binned[0][-1] + 45000, _STEP_S)
    sun = sun_at(grid, campaign.site)
    cosine = beam_cosine(campaign, sun)
    curves = [clear_sky(sun.up, cosine, campaign.tilt, air) for air in _TRANSMITTANCES]
    if curves[0].max() < 100:
        return None
    shift = _slide(*binned, grid, curves[:1])
    return _slide(*binned, grid, curves) if abs(shift.seconds) > LIMIT_S / 2 else shift


def shift_of(session: Session) -> Shift | None:
    """Judged by the reference pyranometer, or else by the unshaded readings of a test instrument."""
    campaign = session.campaign
    if campaign.indoor:
        return None
    signal = session.readings.signals[(campaign.with_role("reference") or campaign.tests)[0].serial]
    return best_shift(campaign, session.time, np.where(signal.state == LIT, signal.microvolts, np.nan))


def check(session: Session) -> list[Finding]:
    campaign, shift = session.campaign, shift_of(session)
    if shift is None or not shift.clear or abs(shift.seconds) <= LIMIT_S:
        return []
    minutes = shift.seconds / 60
    text = (
        f"The irradiance curve runs {abs(minutes):.0f} minutes {'ahead of' if minutes > 0 else 'behind'} the sun"
        " that the stamps and the site give."
    )
    mirrored = (shift.seconds + 480 * campaign.site.longitude + 43200) % 86400 - 43200
    if abs(mirrored) < LIMIT_S:
        advice = (
            f"That is what a wrong sign of the longitude does: east is positive, so try {-campaign.site.longitude}."
        )
    else:
        advice = f"Check timezone and daylight saving; if the clock was wrong, set clock_offset = {shift.seconds:.0f}."
    return [Finding("clock-offset", text, departure=True, advice=advice)]
