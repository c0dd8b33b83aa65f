"""Whole series that a shadow, dew, dirt or a tracker has spoilt.

Rejection cannot see them, as all their readings are wrong alike. They stand out against a robust fit over the sun's
angle (stretches.py). That shows two sets of series which disagree, but not which is sound: evidence.py looks for that,
and wording.py tells the operator.
"""

import numpy as np

from ....campaign import Instrument
from ....findings import Finding, Requirement
from ...steps.outcome import Outcome
from ...steps.session import Session
from . import evidence, stretches, wording
from .stretches import Stretch, Survey

FEW = 0.25  # the share of series that may be set aside
_FEWEST = 6  # series, to tell sound from spoilt


def set_aside(session: Session, outcomes: dict[str, Outcome]) -> None:
    """For each test instrument, by serial. The others bear witness to what the references did."""
    if session.campaign.indoor:
        return
    surveys = {serial: stretches.survey(each) for serial, each in outcomes.items() if len(each.used) >= _FEWEST}
    for test in session.campaign.tests:
        if survey := surveys.get(test.serial):
            own = (test.serial, outcomes[test.serial].partner)
            witnesses = [other for serial, other in surveys.items() if serial not in own]
            _treat(session, test, outcomes[test.serial], survey, witnesses)


def _treat(session: Session, test: Instrument, outcome: Outcome, survey: Survey, witnesses: list[Survey]) -> None:
    """A few are taken out of `used`. Many stay in, as do any that may be the sound ones, and nothing conforms."""
    found = stretches.of(survey)
    if survey.off.mean() > 0.45 and all(stretch.share_of_day > 0.9 for stretch in found):
        return  # whole days against as many others: neither side is the sound one, and the days disagree
    if found and (seconds := evidence.clock_error(session, outcome, survey)):
        outcome.findings.append(wording.wrong_clock(seconds))
        return
    found = evidence.weighed(session, outcome, survey, found, witnesses) if found else []
    requirement = _requirement(session, test, survey, found)
    outcome.requirements.append(requirement)
    if requirement.met and found:
        labels = survey.series.index[survey.off]
        outcome.series.loc[labels, "used"] = False
        outcome.points.kept &= ~np.isin(outcome.points.series, labels)
        outcome.set_aside = wording.periods(session, test, found)
        text = f"Series that lie off the fit over angle were set aside: {requirement.found}."
        outcome.findings.append(Finding("series-set-aside", text, periods=tuple(outcome.set_aside)))


def _requirement(session: Session, test: Instrument, survey: Survey, found: list[Stretch]) -> Requirement:
    few, doubtful = survey.off.mean() <= FEW, [each for each in found if each.lasts or each.spoilt is not True]
    text = f"at most {100 * FEW:.0f} % of the series spoilt"
    if few and doubtful:
        text = "series that agree, but for passing troubles"
    if few and not doubtful:
        return Requirement("series-spoilt", "pyracal", text, wording.count(session, test, survey, found), True)
    if not doubtful:
        fact, advice = wording.count(session, test, survey, found), wording.one_way(session, test, found)
        periods = wording.periods(session, test, found)
    else:
        fact, advice = wording.two_ways(session, test, survey, found, doubtful)
        periods = wording.unblamed(test, found)
    return Requirement("series-spoilt", "pyracal", text, fact, False, advice, periods=tuple(periods))
