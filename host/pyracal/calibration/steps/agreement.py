"""The project's own limits on how far series may differ, beyond which their mean stands for nothing."""

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...findings import Finding, Period, Requirement
from . import regression
from .outcome import Outcome

_DAYS_PERCENT = 1.0
_SPREAD_PERCENT, _UNEXPLAINED_PERCENT, _RUNS_PERCENT = 2.0, 1.1, 0.5
_BIN_DEGREES = 7.5  # of hour angle
_FEWEST = 3  # series that make a day's mean
_LOOK = "Look for dirt, dew, shadows, a tilt, a wrong clock or a tracker off the sun. exclude leaves periods out."
_SLANT = "The spread goes with the angle, as a cosine error does: leave out the hours of the most slanting sun."


def _beside_the_curve(outcome: Outcome) -> Floats:
    """What the angle of the sun does not explain, in %."""
    return regression.fitted(regression.directional(outcome.used), outcome.departures_percent()).residual


def _daily_levels(used: pd.DataFrame, residual: Floats) -> pd.Series:
    """Each day against the others at like hours, so that a partial day is not held against whole ones."""
    days, day = np.unique(used["day"], return_inverse=True)
    hour = np.unique(used["hour_angle"] // _BIN_DEGREES, return_inverse=True)[1]
    series, levels = np.bincount(day), np.zeros(day.max() + 1)
    for _ in range(20):
        by_hour = np.bincount(hour, residual - levels[day]) / np.bincount(hour)
        levels = np.bincount(day, residual - by_hour[hour]) / series
    full = series >= _FEWEST
    return pd.Series(levels[full], days[full]) if full.sum() >= 2 else pd.Series(levels, days)


def _day(used: pd.DataFrame, day: float, reason: str) -> Period:
    own = used[used["day"] == day]
    return Period(float(own["start"].min()), float(own["end"].max()), reason)


def days_agree(outcome: Outcome) -> Requirement:
    used, text = outcome.used, f"days within {_DAYS_PERCENT:g} % at like angles"
    if used["day"].nunique() < 2:
        return Requirement("days-disagree", "pyracal", text, "fewer than two days", True)
    levels = _daily_levels(used, _beside_the_curve(outcome))
    apart = float(np.ptp(levels.to_numpy()))
    days = (_day(used, levels.idxmin(), "the lowest day"), _day(used, levels.idxmax(), "the highest day"))
    return Requirement("days-disagree", "pyracal", text, f"{apart:.2f} %", apart <= _DAYS_PERCENT, _LOOK, periods=days)


def series_agree(outcome: Outcome) -> Requirement:
    """A cosine error is the instrument's own, and may spread the series further than anything else may."""
    spread = unexplained = 0.0
    if len(outcome.used) > 1:
        spread, unexplained = outcome.departures_percent().std(ddof=1), _beside_the_curve(outcome).std(ddof=1)
    text = f"a deviation of series within {_SPREAD_PERCENT:g} %, and {_UNEXPLAINED_PERCENT:g} % at like angles"
    met = spread <= _SPREAD_PERCENT and unexplained <= _UNEXPLAINED_PERCENT
    advice = _LOOK if unexplained > _UNEXPLAINED_PERCENT / 2 else f"{_LOOK} {_SLANT}"
    return Requirement("series-disagree", "pyracal", text, f"{spread:.2f} % and {unexplained:.2f} %", met, advice)


def runs_agree(outcome: Outcome) -> list[Requirement]:
    """Indoors nothing should differ from one run to the next."""
    if len(outcome.used) < 2:
        return []
    spread, text = outcome.departures_percent().std(ddof=1), f"a deviation of runs within {_RUNS_PERCENT:g} %"
    advice = "Check how the instruments are seated, and leave bad runs out with exclude."
    return [Requirement("series-disagree", "pyracal", text, f"{spread:.2f} %", spread <= _RUNS_PERCENT, advice)]


def halves_agree(used: pd.DataFrame) -> list[Finding]:
    morning, afternoon = (used["factor"][side].mean() for side in (used["hour_angle"] < 0, used["hour_angle"] >= 0))
    difference = 100 * (morning / afternoon - 1)
    if not abs(difference) > 0.5:
        return []
    text = f"The afternoon's sensitivity differs from the morning's by {difference:+.2f} %."
    return [Finding("am-pm-disagree", text, advice="Check the levelling and the clock.")]


def judge(outcome: Outcome) -> None:
    """For every outdoor method."""
    days = [days_agree(outcome)] if outcome.used["day"].nunique() > 1 else []  # or it would be listed as met
    outcome.requirements += [*days, series_agree(outcome)]
    outcome.findings += halves_agree(outcome.used)
