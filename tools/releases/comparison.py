"""Finds what a release accepted and the checkout refuses or changes, and sorts it by what is to be done about it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from fnmatch import fnmatchcase
from typing import Any

from .cases import REFUSED, Case, Observation

ABSENT = "absent"


class Verdict(Enum):
    NEW = "New in the checkout"
    RELEASED = "Already so in the latest release"
    CORRECTED = "Corrected: the release was wrong by the known truth"
    MEANT = "Meant, as releases.toml says"


@dataclass(frozen=True)
class Difference:
    case: Case
    aspect: str
    release: str  # the latest one that accepted the case, and differs from the checkout
    was: Any
    now: Any
    verdict: Verdict


def same(one: Any, other: Any, aspect: str = "") -> bool:
    """Numbers may differ by their last bits, and times by a millisecond."""
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(same(*pair, aspect) for pair in zip(one, other, strict=True))
    if {type(one), type(other)} <= {int, float}:
        close = abs(one - other) <= 1e-3 if aspect == "times" else math.isclose(one, other, rel_tol=1e-7, abs_tol=1e-9)
        return close or math.isnan(one) and math.isnan(other)
    return bool(one == other)


def _is_true(case: Case, observed: Observation, aspect: str) -> bool:
    return aspect in observed and same(case.truth[aspect], observed[aspect], aspect)


def _was_wrong(case: Case, aspect: str, then: Observation, now: Observation) -> bool:
    """It is a correction to put a misread file right, or to refuse it; but not to misread it in another way."""
    if aspect in case.truth:
        return _is_true(case, now, aspect)
    misread = not all(_is_true(case, then, known) for known in case.truth)
    if aspect == REFUSED:
        return misread and not now[REFUSED].startswith("crashed")
    return misread and all(_is_true(case, now, known) for known in case.truth)


def _differing(then: Observation, now: Observation) -> list[str]:
    """What only the checkout has is an addition, and so no difference."""
    if REFUSED in then or REFUSED in now:
        return [] if REFUSED in then else [REFUSED]
    return [aspect for aspect in then if aspect not in now or not same(then[aspect], now[aspect], aspect)]


def differences(
    case: Case, released: dict[str, Observation], now: Observation, corrections: list[dict[str, str]]
) -> Iterator[Difference]:
    """`released` has the releases' observations, oldest first."""
    latest, told = list(released.values())[-1], set()
    for release, then in reversed(released.items()):
        for aspect in [aspect for aspect in _differing(then, now) if aspect not in told]:
            told.add(aspect)
            as_the_latest = REFUSED in latest if aspect == REFUSED else REFUSED not in latest
            if _was_wrong(case, aspect, then, now):
                verdict = Verdict.CORRECTED
            elif then is not latest and as_the_latest:
                verdict = Verdict.RELEASED
            elif any(_is_meant(case, aspect, correction) for correction in corrections):
                verdict = Verdict.MEANT
            else:
                verdict = Verdict.NEW
            yield Difference(case, aspect, release, then.get(aspect, "accepted"), now.get(aspect, ABSENT), verdict)


def kind_of(aspect: str) -> str:
    """Return an aspect without the instrument or column that it is of."""
    return aspect.partition(" of ")[0]


def _is_meant(case: Case, aspect: str, correction: dict[str, str]) -> bool:
    return fnmatchcase(case.name, correction["case"]) and fnmatchcase(kind_of(aspect), correction["aspect"])
