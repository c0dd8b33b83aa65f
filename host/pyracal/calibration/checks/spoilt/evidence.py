"""Which side of a disagreement is the sound one.

A low stretch means that the test instrument lost light in it, or that the reference lost light in all the other
series; a high one, the reverse. Troubles mostly take light away, so it is enough to know what the reference did:
against a clear sky, or against the other instruments.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from ....solar import clear_sky
from ...steps import regression
from ...steps.outcome import Outcome, Points
from ...steps.session import Session
from ...uncertainty import timing
from . import stretches
from .stretches import Stretch, Survey

_ODDS = 3.0  # the logarithm of the odds that decide: 20 to 1
_MOST_ODDS = 6.0  # from one stretch, as clouds have long tails
_LEAST_NOISE = 0.3  # %, of a clear sky or of a witness
_NEXT_S = 1800  # the most between two series that are neighbours
_BRIEF_HOURS, _PASSING_HOURS = 1.5, 3.0
_CLOCK_S = 600.0  # the size of a clock error that the check against a clear sky lets through


class Change(NamedTuple):
    """What the reference read in a stretch, against the other series. All in %."""

    reference: float
    ratio: float  # of the test instrument to the reference
    noise: float

    @property
    def odds(self) -> float:
        """That one instrument lost light in the stretch, against the other's having lost it elsewhere; as a log."""
        brighter, size = self.reference + max(self.ratio, 0), abs(self.ratio)
        odds = size * (size / 2 - brighter) / np.maximum(self.noise, _LEAST_NOISE) ** 2
        return float(np.clip(np.nan_to_num(odds), -_MOST_ODDS, _MOST_ODDS))


def _spread(values: Floats) -> float:
    """Like a standard deviation, and raised by clouds in a fifth of the values."""
    return float(np.quantile(np.abs(values), 0.85)) / 1.44 if len(values) >= 4 else np.inf


def _against_clear_sky(session: Session, outcome: Outcome, survey: Survey) -> Floats:
    """The references' light in each series, in % from a clear sky that is fitted to the series on the fit."""
    points = outcome.points
    rows, label = points.rows[points.kept], points.series[points.kept]
    up, cosine = session.sun.up[rows], np.maximum(session.cosine[rows], 0.02)
    clear = clear_sky(up, cosine, session.campaign.tilt)
    counts = np.maximum(np.bincount(label), 1)
    clear, cosine, up = ((np.bincount(label, column) / counts)[survey.series.index] for column in (clear, cosine, up))
    light = 100 * np.log(survey.series["irradiance"].to_numpy() / clear)
    effects, among = 30 * np.column_stack([np.log(clear / cosine), np.log(cosine), 1 / up]), ~survey.off
    for _ in range(3):  # without the clouded ones
        residual = regression.fitted(effects, light, among, noise=1).residual
        among = ~survey.off & (np.abs(residual) <= 3 * regression.scatter(residual[~survey.off]) + _LEAST_NOISE)
    return residual


def _at_edges(survey: Survey, stretch: Stretch, light: Floats) -> list[Change]:
    """From each neighbour on the fit to the nearest series that is well off it, against like steps elsewhere."""
    start, end = (survey.series[name].to_numpy() for name in ("start", "end"))
    size, changes = np.abs(survey.residual[stretch.rows]), []
    deep = stretch.rows[size >= 0.6 * np.median(size)]
    for inside, edge, way in ((deep[0], stretch.rows[0], -1), (deep[-1], stretch.rows[-1], 1)):
        outside = edge + way
        if not 0 <= outside < len(start) or survey.off[outside]:
            continue
        apart, lag = abs(start[outside] - start[inside]), abs(outside - inside)
        if start[max(edge, outside)] - end[min(edge, outside)] <= _NEXT_S:
            pairs = ~survey.off[lag:] & ~survey.off[:-lag] & (start[lag:] - start[:-lag] <= 1.5 * apart)
            step, ratio = (values[inside] - values[outside] for values in (light, survey.residual))
            changes.append(Change(step, ratio, _spread((light[lag:] - light[:-lag])[pairs])))
    return changes


def _at_leaps(session: Session, points: Points, time: Floats, survey: Survey, stretch: Stretch) -> list[Change]:
    """Where the ratio leaps from one reading to the next at an edge, even a clouded sky hardly moves.

    `time` is that of the points.
    """
    references, changes = session.campaign.with_role("reference"), []
    light = session.irradiance(references[0]) if references else session.dni
    for edge, way in ((stretch.rows[0], -1), (stretch.rows[-1], 1)):
        pair = survey.series.iloc[np.clip(sorted([edge, edge + way]), 0, len(survey.off) - 1)]
        first, last = np.searchsorted(time, [pair["start"].iloc[0], pair["end"].iloc[1]])
        rows = np.searchsorted(session.time, time[first : last + 1])
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = way * 100 * np.diff(np.log(points.factor_at(rows)))  # going into the stretch
            steps = -way * 100 * np.diff(np.log(light[rows]))
        leaps = np.flatnonzero((np.abs(ratio / stretch.percent - 1) < 0.4) & (np.diff(rows) == 1))
        if len(leaps) == 1:
            around = np.delete(steps, leaps)[max(leaps[0] - 8, 0) : leaps[0] + 8]
            usual = np.median(around) if len(around) else np.nan
            changes.append(Change(steps[leaps[0]] - usual, ratio[leaps[0]], _spread(around - usual)))
    return [change for change in changes if abs(change.reference) < 1.5 * abs(change.ratio)]  # or else it was a cloud


def _by_the_sky(survey: Survey, stretch: Stretch, light: Floats, leaps: list[Change]) -> float:
    """The odds, from the stretch's level and from its edges. Whole days differ more than the series of a day."""
    level = Change(light[stretch.rows].mean(), survey.residual[stretch.rows].mean(), _spread(light[~survey.off]))
    if stretch.share_of_day > 0.9:
        days = survey.series["day"][~survey.off].nunique()
        level = level._replace(noise=max(level.noise, _LEAST_NOISE) * (1 + 4 / max(days - 1, 0.5)))
    changes = [level, *_at_edges(survey, stretch, light), *leaps]
    return float(np.clip(sum(change.odds for change in changes), -_MOST_ODDS, _MOST_ODDS))


def _seen_by(witness: Survey, survey: Survey) -> Floats:
    """Another instrument's departure at the time of each series; NaN where it has none."""
    middle = (survey.series["start"] + survey.series["end"]).to_numpy() / 2
    at = np.maximum(np.searchsorted(witness.series["start"].to_numpy(), middle, "right") - 1, 0)
    during = (witness.series["start"].to_numpy()[at] <= middle) & (middle <= witness.series["end"].to_numpy()[at])
    return np.where(during, witness.residual[at], np.nan)


def _by_a_witness(survey: Survey, stretch: Stretch, seen: Floats) -> float | None:
    rows, usual = stretch.rows[np.isfinite(seen[stretch.rows])], seen[~survey.off & np.isfinite(seen)]
    if not len(rows) or not len(usual):
        return None
    middle = np.median(usual)
    return Change(middle - seen[rows].mean(), survey.residual[rows].mean(), _spread(usual - middle)).odds


def _passes(survey: Survey, stretch: Stretch) -> bool:
    """Whether it is brief, between series that agree. Dirt does not leave and come back just the same."""
    before, after = stretch.rows[0] - 1, stretch.rows[-1] + 1
    if before < 0 or after == len(survey.off) or survey.off[[before, after]].any():
        return False
    between = survey.series["start"].iloc[after] - survey.series["end"].iloc[before]
    return bool(stretch.hours <= _BRIEF_HOURS and between <= 2 * stretches.APART_S)


def _looks_spoilt(survey: Survey, stretch: Stretch) -> bool:
    """Sound series agree with each other, and come at the same hours on other days. Dew fades, and comes and goes."""
    uneven = np.std(survey.residual[stretch.rows]) > max(0.3, 3 * regression.scatter(survey.residual[~survey.off]))
    hours = survey.series["hour_angle"].to_numpy()
    same_hours = ~survey.off & (np.abs(hours - np.median(hours[stretch.rows])) <= 5)
    inside = 0 < stretch.rows[0] and stretch.rows[-1] < len(hours) - 1
    return bool(uneven or inside and stretch.hours <= _PASSING_HOURS and same_hours.any())


def _verdict(survey: Survey, stretch: Stretch, sky: float, witnessed: list[float]) -> bool | None:
    """What is blamed on a reference must show in another instrument. Dew may lie on all the test instruments."""
    witness = max(witnessed, default=0)
    if stretch.percent > 0 and witness < -_ODDS and not _passes(survey, stretch):
        return False
    if sky > _ODDS or _passes(survey, stretch):
        return True
    if sky < -_ODDS:
        return None if witness > _ODDS else False
    return True if witness > _ODDS or _looks_spoilt(survey, stretch) else None


def _unshaded(survey: Survey, stretch: Stretch) -> bool:
    """Whether the diffuse light gained what the ratio lost, as when its shade slips. That trouble adds light."""
    if "part2" not in survey.series or stretch.percent > 0:
        return False
    table = survey.series
    nearest = np.abs(table["elevation"].to_numpy()[stretch.rows, None] - table["elevation"].to_numpy()[~survey.off])
    usual = table["part2"].to_numpy()[~survey.off][nearest.argmin(axis=1)]
    gain = 100 * ((stretch.series["part2"] - usual) / stretch.series["irradiance"]).mean()
    return bool(0.7 < gain / -stretch.percent < 1.4)


def weighed(
    session: Session, outcome: Outcome, survey: Survey, found: list[Stretch], witnesses: list[Survey]
) -> list[Stretch]:
    """The stretches with their verdicts. Those that recur, and are of a like size, share their evidence."""
    if survey.off.all():
        return found
    light, seen = _against_clear_sky(session, outcome, survey), [_seen_by(other, survey) for other in witnesses]
    leaps = partial(_at_leaps, session, outcome.points, outcome.points.time, survey)
    own = np.array([_by_the_sky(survey, each, light, leaps(each)) for each in found])
    size = np.log([abs(stretch.percent) + 1e-9 for stretch in found])
    others = stretches.alike(found) & (np.abs(size[:, None] - size) < 0.5)
    pooled = (own + others @ own) / np.sqrt(1 + others.sum(axis=1))
    judged = []
    for stretch, sky in zip(found, pooled, strict=True):
        witnessed = [odds for each in seen if (odds := _by_a_witness(survey, stretch, each)) is not None]
        unshaded = sky < _ODDS and _unshaded(survey, stretch)
        spoilt = unshaded or _verdict(survey, stretch, sky, witnessed)
        gained = bool(spoilt and (sky < -_ODDS or stretch.percent > 0 and max(witnessed, default=0) < -_ODDS))
        judged.append(replace(stretch, spoilt=spoilt, gained=gained, unshaded=unshaded))
    return judged


def clock_error(session: Session, outcome: Outcome, survey: Survey) -> float | None:
    """Seconds to add to the stamps, where that alone would bring every series on to the fit."""
    campaign, used = session.campaign, survey.series
    if campaign.with_role("reference") or campaign.follows_sun:
        return None
    effects = np.column_stack([_CLOCK_S * timing.percent_a_second(campaign, used), survey.effects])
    fit = regression.fitted(effects, outcome.departures_percent(), noise=0.1)
    seconds = _CLOCK_S * float(fit.coefficients[0])
    return seconds if abs(seconds) > _CLOCK_S / 2 and np.abs(fit.residual).max() < survey.limit / 2 else None
