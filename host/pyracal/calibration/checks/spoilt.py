"""Whole series that a shadow, dew, dirt or a tracker has spoilt.

Rejection cannot see them, as all their readings are wrong alike. They stand out against a robust
fit of all series over the sun's angle.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import times
from ...arrays import Floats, Mask
from ...campaign import Instrument
from ...campaign.write import value
from ...findings import Finding, Period, Requirement
from ..steps import regression
from ..steps.outcome import PAIRED, Outcome
from ..steps.session import Session

FEW = 0.25  # the share of series that may be set aside
_FEWEST = 6  # series, to tell sound from spoilt
_PERCENT, _DEVIATIONS = 1.0, 4  # a series is spoilt when it lies beyond both
_APART_S = 2 * 3600  # spoilt series further apart than this are two stretches
_LASTING_HOURS = 0.6
_MOST_LINES = 40


@dataclass(frozen=True)
class Stretch:
    """Spoilt series in succession."""

    series: pd.DataFrame
    percent: float  # their mean departure from the fit
    first: bool  # it begins the campaign
    last: bool
    opens_day: bool
    share_of_day: float

    def at_hours_of(self, other: "Stretch") -> bool:
        """Whether it lies on another day with the sun in the same place, and errs the same way."""
        own, theirs = self.series["hour_angle"], other.series["hour_angle"]
        elsewhen = not set(self.series["day"]) & set(other.series["day"]) and self.percent * other.percent > 0
        return elsewhen and own.min() <= theirs.max() + 5 and theirs.min() <= own.max() + 5


def _residuals(outcome: Outcome) -> Floats:
    used = outcome.used
    effects = np.column_stack(
        [regression.directional(used), regression.tilts(used, 0.4), regression.warmth(used, 0.07)]
    )
    return regression.robust(used, effects, outcome.departures_percent()).residual


def _spoilt(used: pd.DataFrame, residual: Floats) -> Mask:
    """Those beyond the limit, and their neighbours in time that lean the same way: dew dries by degrees."""
    limit = max(_PERCENT, _DEVIATIONS * regression.scatter(residual[np.abs(residual) <= 2 * _PERCENT]))
    leaning = np.sign(residual) * (np.abs(residual) > limit / 2)
    stretch = np.cumsum((np.diff(leaning, prepend=0) != 0) | (used["start"].diff() > _APART_S).to_numpy())
    return np.isin(stretch, stretch[np.abs(residual) > limit])


def _stretches(used: pd.DataFrame, residual: Floats, spoilt: Mask) -> list[Stretch]:
    at, days = np.flatnonzero(spoilt), used["day"].to_numpy()
    apart = (np.diff(at) > 1) | (np.diff(used["start"].to_numpy()[at]) > _APART_S) | (np.diff(residual[at] > 0))
    return [
        Stretch(
            series=used.iloc[rows],
            percent=float(100 * np.expm1(residual[rows] / 100).mean()),
            first=rows[0] == 0,
            last=rows[-1] == len(used) - 1,
            opens_day=(rows[0] == 0 or days[rows[0] - 1] != days[rows[0]]) and used["hour_angle"].iloc[rows[0]] < 0,
            share_of_day=len(rows) / np.sum(days == days[rows[0]]),
        )
        for rows in np.split(at, np.flatnonzero(apart) + 1)
    ]


def _recurs(stretch: Stretch, others: list[Stretch]) -> bool:
    return any(stretch.at_hours_of(other) for other in others if other.share_of_day < 0.9)


def _lasts(stretch: Stretch, others: list[Stretch]) -> bool:
    """Whether it may be a step that lasts, as when a dome is cleaned. Then nobody can tell which side is right."""
    hours = (stretch.series["end"].max() - stretch.series["start"].min()) / 3600
    return bool((stretch.first or stretch.last) and hours >= _LASTING_HOURS) and not _recurs(stretch, others)


def _cause(session: Session, test: Instrument, stretch: Stretch, others: list[Stretch]) -> str:
    """A low value means too little signal from the test instrument; a high one, from what it is compared with."""
    guide = (session.campaign.with_role("reference") or session.campaign.with_role("pyrheliometer"))[0]
    dimmed = test if stretch.percent < 0 else guide
    if stretch.opens_day and stretch.share_of_day < 0.7:
        cause = f"{'frost' if stretch.series['temperature'].min() < 3 else 'dew'} on {dimmed.serial}"
        return cause + (", or its tracker off the sun" if dimmed.role == "pyrheliometer" else "")
    if dimmed.role == "pyrheliometer":
        return f"the tracker of {dimmed.serial} off the sun"
    if stretch.share_of_day < 0.7 and _recurs(stretch, others):
        return f"the shadow of a mast or the like on {dimmed.serial}"
    return f"a bird, dirt or water on {dimmed.serial}"


def _periods(stretch: Stretch, reason: str, serial: str) -> list[Period]:
    """In whole minutes. Where series were paired with one earlier day, the fault may lie on that day."""
    table = stretch.series
    spans = [(table["start"].min(), table["end"].max())]
    if "start" + PAIRED in table and (table["end" + PAIRED] - table["start" + PAIRED]).max() < _APART_S:
        spans.insert(0, (table["start" + PAIRED].min(), table["end" + PAIRED].max()))
    return [Period(60 * math.floor(start / 60), 60 * math.ceil(end / 60), reason, serial) for start, end in spans]


def exclude_lines(periods: list[Period]) -> str:
    """TOML for a campaign's [[instrument]]."""
    lines = [
        f"  {{start = {times.iso(period.start)}, end = {times.iso(period.end)}, reason = {value(period.reason)}}},"
        for period in periods[:_MOST_LINES]
    ]
    if len(periods) > _MOST_LINES:
        lines.append(f"  # and {len(periods) - _MOST_LINES} more, which the next run will print")
    return "\n".join(["exclude = [", *lines, "]"])


def _requirement(
    test: Instrument, spoilt: Mask, causes: list[str], periods: list[Period], lasting: bool
) -> Requirement:
    found = f"{spoilt.sum()} of {len(spoilt)}"
    if causes:
        found += f", most likely from {max(causes, key=causes.count)}"
    advice = f"If you agree, put this in the [[instrument]] of {test.serial}:\n{exclude_lines(periods)}"
    if lasting:
        found += ", in a step that lasts to an end of the campaign"
        doubt = "A dome that was cleaned or soiled looks the same, and then the other series are the wrong ones."
        advice = f"{doubt} {advice}"
    text = f"at most {100 * FEW:.0f} % of the series spoilt, and only in passing"
    return Requirement("series-spoilt", "pyracal", text, found, spoilt.mean() <= FEW and not lasting, advice)


def set_aside(session: Session, test: Instrument, outcome: Outcome) -> None:
    """A few are taken out of `used`. Many stay in, and the result does not conform."""
    used = outcome.used
    if session.campaign.indoor or len(used) < _FEWEST:
        return
    residual = _residuals(outcome)
    spoilt = _spoilt(used, residual)
    stretches = _stretches(used, residual, spoilt) if spoilt.any() else []
    if spoilt.mean() > 0.4 and all(stretch.share_of_day > 0.9 for stretch in stretches):
        return  # whole days against as many others: neither side is the sound one, and the days disagree
    causes, periods = [], []
    for stretch in stretches:
        cause = _cause(session, test, stretch, stretches)
        causes += [cause] * len(stretch.series)
        periods += _periods(stretch, f"{stretch.percent:+.1f} %, most likely {cause}", test.serial)
    lasting = any(_lasts(stretch, stretches) for stretch in stretches)
    requirement = _requirement(test, spoilt, causes, sorted(periods, key=lambda period: period.start), lasting)
    outcome.requirements.append(requirement)
    if requirement.met and spoilt.any():
        outcome.series.loc[used.index[spoilt], "used"] = False
        outcome.points.kept &= ~np.isin(outcome.points.series, used.index[spoilt])
        outcome.set_aside = periods
        text = f"Series that lie off the fit over angle were set aside: {requirement.found}."
        outcome.findings.append(Finding("series-set-aside", text))
