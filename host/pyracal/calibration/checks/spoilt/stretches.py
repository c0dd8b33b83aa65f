"""Finds the series that lie off a robust fit over the sun's angle, and joins them into stretches."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....arrays import Floats, Integers, Mask
from ...steps import regression
from ...steps.outcome import Outcome

APART_S = 2 * 3600  # series further apart than this are two stretches
_PERCENT, _DEVIATIONS = 1.0, 4  # a series is off the fit when it lies beyond both
_LASTING_HOURS = 0.6
# Beyond 70° on a tilted table, a cosine error is large and comes and goes with the beam. For each unit of 1/cos:
_GRAZING_PERCENT = 1.5


@dataclass(frozen=True)
class Survey:
    """One test instrument's series against the fit."""

    series: pd.DataFrame
    effects: Floats  # the columns of the fit
    residual: Floats  # %
    limit: float
    off: Mask


@dataclass(frozen=True)
class Stretch:
    """Series in succession that lie off the fit."""

    rows: Integers  # of the survey
    series: pd.DataFrame
    percent: float  # their mean departure from the fit
    opens_day: bool
    share_of_day: float
    recurs: bool = False  # on other days, with the sun in the same place
    lasts: bool = False  # to an end of the campaign, as when a dome is cleaned or soiled
    spoilt: bool | None = None  # False: it is the other series that lost light. None: the data cannot tell
    gained: bool = False  # it is spoilt by too much light
    unshaded: bool = False  # the diffuse reference gained light

    @property
    def hours(self) -> float:
        return float(self.series["end"].max() - self.series["start"].min()) / 3600


def survey(outcome: Outcome) -> Survey:
    used = outcome.used
    effects = np.column_stack(
        [
            regression.directional(used),
            regression.grazing(used),
            regression.tilts(used, 0.4),
            regression.warmth(used, 0.07),
        ]
    )
    residual = regression.robust(used, effects, outcome.departures_percent()).residual
    limit = max(_PERCENT, _DEVIATIONS * regression.scatter(residual[np.abs(residual) <= 2 * _PERCENT]))
    return Survey(used, effects, residual, limit, _off(used, residual, limit))


def _off(used: pd.DataFrame, residual: Floats, limit: float) -> Mask:
    """Those beyond the limit, and their neighbours in time that lean the same way: dew dries by degrees."""
    secant = 1 / np.maximum(np.cos(np.radians(used["incidence"].to_numpy())), 0.1)
    size = np.abs(residual) - _GRAZING_PERCENT * np.maximum(secant - 3, 0)
    leaning = np.sign(residual) * (size > limit / 2)
    stretch = np.cumsum((np.diff(leaning, prepend=0) != 0) | (used["start"].diff() > APART_S).to_numpy())
    return np.isin(stretch, stretch[size > limit])


def in_succession(used: pd.DataFrame, chosen: Mask, kind: Mask | None = None) -> list[Integers]:
    """The rows of each run of chosen series that are of one kind."""
    at = np.flatnonzero(chosen)
    apart = (np.diff(at) > 1) | (np.diff(used["start"].to_numpy()[at]) > APART_S)
    return np.split(at, np.flatnonzero(apart if kind is None else apart | np.diff(kind[at])) + 1) if len(at) else []


def alike(found: list[Stretch]) -> Mask:
    """For each pair, whether they lie on different days with the sun in the same place, and err the same way."""
    first, last, day, percent = np.array(
        [(*each.series["hour_angle"].to_numpy()[[0, -1]], each.series["day"].iloc[0], each.percent) for each in found]
    ).T
    overlap = first[:, None] <= last + 5
    return overlap & overlap.T & (day[:, None] != day) & (percent[:, None] * percent > 0)


def _stretch(survey: Survey, rows: Integers) -> Stretch:
    used, days = survey.series, survey.series["day"].to_numpy()
    return Stretch(
        rows,
        used.iloc[rows],
        percent=float(100 * np.expm1(survey.residual[rows] / 100).mean()),
        opens_day=(rows[0] == 0 or days[rows[0] - 1] != days[rows[0]]) and used["hour_angle"].iloc[rows[0]] < 0,
        share_of_day=len(rows) / np.sum(days == days[rows[0]]),
    )


def of(survey: Survey) -> list[Stretch]:
    found = [_stretch(survey, rows) for rows in in_succession(survey.series, survey.off, survey.residual > 0)]
    if not found:
        return []
    recurring = np.count_nonzero(alike(found) & [each.share_of_day < 0.9 for each in found], axis=1)
    at_an_end = [each.rows[0] == 0 or each.rows[-1] == len(survey.off) - 1 for each in found]
    return [
        replace(each, recurs=bool(recurs), lasts=bool(end and each.hours >= _LASTING_HOURS and not recurs))
        for each, recurs, end in zip(found, recurring, at_an_end, strict=True)
    ]
