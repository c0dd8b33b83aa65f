"""What is said of spoilt series: their likely cause, their periods, and the `exclude` lines to paste."""

import math

import numpy as np
import pandas as pd

from .... import times
from ....campaign import Instrument
from ....campaign.write import value
from ....findings import Finding, Period
from ...steps.outcome import PAIRED
from ...steps.session import Session
from .stretches import APART_S, Stretch, Survey, in_succession

_MOST_LINES = 40


def _dimmed(session: Session, test: Instrument, percent: float) -> Instrument:
    """A low value means too little signal from the test instrument; a high one, from what it is compared with."""
    campaign = session.campaign
    return test if percent < 0 else (campaign.with_role("reference") or campaign.with_role("pyrheliometer"))[0]


def _loss(dimmed: Instrument) -> str:
    if dimmed.role == "pyrheliometer":
        return f"dirt on {dimmed.serial}, or its tracker off the sun"
    return f"dirt, frost or water on {dimmed.serial}"


def _cause(session: Session, test: Instrument, stretch: Stretch) -> str:
    """If the stretch is the spoilt side."""
    dimmed = _dimmed(session, test, stretch.percent)
    if stretch.unshaded:
        return f"the shade of {session.campaign.the('diffuse').serial} off the sun"
    if stretch.gained:
        return f"a reflection on to {_dimmed(session, test, -stretch.percent).serial}"
    if stretch.opens_day and stretch.share_of_day < 0.7 and not stretch.lasts:
        cause = f"{'frost' if stretch.series['temperature'].min() < 3 else 'dew'} on {dimmed.serial}"
        return cause + (", or its tracker off the sun" if dimmed.role == "pyrheliometer" else "")
    if dimmed.role == "pyrheliometer":
        return f"the tracker of {dimmed.serial} off the sun"
    if stretch.share_of_day < 0.7 and stretch.recurs:
        return f"the shadow of a mast or the like on {dimmed.serial}"
    return f"a bird, dirt or water on {dimmed.serial}"


def _usual_cause(session: Session, test: Instrument, found: list[Stretch]) -> str:
    causes = [cause for each in found for cause in [_cause(session, test, each)] * len(each.rows)]
    return max(dict.fromkeys(causes), key=causes.count)


def _periods(table: pd.DataFrame, reason: str, serial: str) -> list[Period]:
    """In whole minutes. Where series were paired with one earlier day, the fault may lie on that day."""
    spans = [(table["start"].min(), table["end"].max())]
    if "start" + PAIRED in table and (table["end" + PAIRED] - table["start" + PAIRED]).max() < APART_S:
        spans.insert(0, (table["start" + PAIRED].min(), table["end" + PAIRED].max()))
    return [Period(60 * math.floor(start / 60), 60 * math.ceil(end / 60), reason, serial) for start, end in spans]


def periods(session: Session, test: Instrument, found: list[Stretch]) -> list[Period]:
    listed = []
    for each in found:
        reason = f"{each.percent:+.1f} %, {'most likely ' if each.spoilt else ''}{_cause(session, test, each)}"
        listed += _periods(each.series, reason, test.serial)
    return listed


def unblamed(test: Instrument, found: list[Stretch]) -> list[Period]:
    """Where they may be the sound ones."""
    reasons = [f"{each.percent:+.1f} % from the others; either side may be the sound one" for each in found]
    return [
        period
        for each, reason in zip(found, reasons, strict=True)
        for period in _periods(each.series, reason, test.serial)
    ]


def exclude_lines(chosen: list[Period], margin: str = "") -> str:
    """TOML for a campaign's [[instrument]]."""
    lines = [
        f"  {{start = {times.iso(period.start)}, end = {times.iso(period.end)}, reason = {value(period.reason)}}},"
        for period in sorted(chosen, key=lambda period: period.start)[:_MOST_LINES]
    ]
    more = [f"  # and {len(chosen) - _MOST_LINES} more, which the next run will print"] * (len(chosen) > _MOST_LINES)
    return "\n".join(margin + line for line in ["exclude = [", *lines, *more, "]"])


def count(session: Session, test: Instrument, survey: Survey, found: list[Stretch]) -> str:
    cause = f", most likely from {_usual_cause(session, test, found)}" if found else ""
    return f"{survey.off.sum()} of {len(survey.off)}{cause}"


def one_way(session: Session, test: Instrument, found: list[Stretch]) -> str:
    lines = exclude_lines(periods(session, test, found))
    return f"If you agree, put this in the [[instrument]] of {test.serial}:\n{lines}"


def _the_rest(survey: Survey, sound: list[Stretch], reason: str, serial: str) -> list[Period]:
    rest = np.ones(len(survey.off), bool)
    rest[np.concatenate([each.rows for each in sound])] = False
    runs = in_succession(survey.series, rest)
    return [period for rows in runs for period in _periods(survey.series.iloc[rows], reason, serial)]


def two_ways(
    session: Session, test: Instrument, survey: Survey, found: list[Stretch], doubtful: list[Stretch]
) -> tuple[str, str]:
    """The fact and the advice, where the series off the fit may be the sound ones.

    Only lines that the data speak for are ready to paste; the others are comments.
    """
    longest = max(doubtful, key=lambda each: len(each.rows))
    side = [each for each in found if abs(each.percent / longest.percent - 1) < 0.3]
    verdicts = {each.spoilt for each in side} - {None}
    spoilt = verdicts.pop() if len(verdicts) == 1 else None
    cause, loss = _usual_cause(session, test, side), _loss(_dimmed(session, test, -longest.percent))
    rest = _the_rest(survey, side, f"{100 / (1 + longest.percent / 100) - 100:+.1f} %, {loss}", test.serial)
    ways = [
        f"# If these were spoilt, by {cause}:\n"
        + exclude_lines(periods(session, test, found), "" if spoilt is True else "# "),
        f"# If the others were spoilt, by {loss}:\n" + exclude_lines(rest, "" if spoilt is False else "# "),
    ]
    blame = {
        True: f"they most likely suffered from {cause}",
        False: f"the others most likely suffered from {loss}",
        None: "the data cannot tell which are sound",
    }
    fact = f"{sum(len(each.rows) for each in side)} of {len(survey.off)} lying {longest.percent:+.1f} % from the others"
    advice = (
        "Find out when the domes were cleaned or soiled, and what else happened. Then put one of these in the"
        f" [[instrument]] of {test.serial}, with no # before its lines; or clean the domes, and measure again."
    )
    return f"{fact}; {blame[spoilt]}", "\n".join([advice, *(ways[::-1] if spoilt is False else ways)])


def wrong_clock(seconds: float) -> Finding:
    text = f"The series tip from morning to afternoon as with a clock {abs(seconds) / 60:.0f} minutes off."
    advice = f"Check the clock and the levelling; if the clock was wrong, clock_offset is about {seconds:.0f}."
    return Finding("clock-offset", text, departure=True, advice=advice)
