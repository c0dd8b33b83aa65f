"""Why a series or a reading is not in a result, and where in time a finding lies."""

import numpy as np

from ..arrays import Integers
from ..findings import Finding, Period
from .analysis import Analysis, Result

WITH_ITS_SERIES = 5  # the first of `of_readings`' reasons that are a whole series'


def _why_unused(analysis: Analysis, result: Result, start: float, end: float, lost: bool, factor: float) -> str:
    if lost:
        return "more than half of its readings were rejected"
    if not np.isfinite(factor):
        return "its temperature is missing, or it lies beyond a response's table"
    for period in result.outcome.set_aside:
        if period.start <= start and end <= period.end:
            return period.reason
    if analysis.campaign.indoor:
        return "the run failed its stability test, or is not a full one"
    return "the integral lies too far from the mean of the others"


def of_series(analysis: Analysis, result: Result) -> list[str]:
    """For each series, why it was not used; empty where it was."""
    return [
        "" if row.used else _why_unused(analysis, result, row.start, row.end, 2 * row.kept < row.taken, row.factor)
        for row in result.outcome.series[["used", "start", "end", "kept", "taken", "factor"]].itertuples()
    ]


def of_readings(analysis: Analysis, result: Result) -> tuple[Integers, list[str]]:
    """Reasons, and for each reading the place of its own among them. The first is empty: the reading was used."""
    points, whole = result.outcome.points, of_series(analysis, result)
    table = result.outcome.series
    factor, series, fit = points.factor, points.series, points.fit
    beyond = np.abs(factor / table["factor_uncorrected"].to_numpy()[series] - 1) > points.limit
    # A series that went as a whole took its sound readings along; those that it had lost before keep their reason.
    emptied = np.bincount(series, points.kept, len(table)) < table["kept"].to_numpy()
    rejected = ~points.kept
    alone = {
        "a signal is missing, or flagged as faulty": rejected & ~np.isfinite(factor),
        "a signal is not above its zero": rejected & (factor <= 0),
        "the light was clouded or unsteady, or a signal leapt": rejected & (False if fit is None else ~fit),
        f"more than {100 * points.limit:g} % from the value of its series": rejected & (beyond | ~emptied[series]),
    }
    reasons = ["", *alone, *(f"its series was not used: {reason}" for reason in dict.fromkeys(whole) if reason)]
    together = np.array([reasons.index(f"its series was not used: {each}") if each else 0 for each in whole], int)
    return np.select(list(alone.values()), range(1, len(alone) + 1), together[series]), reasons


def periods_of(analysis: Analysis, result: Result, finding: Finding) -> list[Period]:
    """Nothing where it concerns the campaign as a whole."""
    if finding.code != "flagged-readings":
        return list(finding.periods)
    session = analysis.session
    concerned = [result.instrument] if finding.serial else [result.instrument, *analysis.campaign.references]
    flagged = np.any([session.readings.signals[each.serial].flagged for each in concerned], axis=0)
    return list(session.periods(flagged, "flagged readings", finding.serial))
