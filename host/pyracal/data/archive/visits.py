"""An archive may hold several campaigns of the same instruments, months apart. This finds the one that is meant."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ... import times
from ...arrays import Floats
from ...campaign import Campaign, Instrument
from ...errors import InputError
from ...findings import Finding
from ...times import Window
from .mistimed import Verdict
from .runs import RunOutline

_PAUSE_S = 45 * 86400  # readings further apart than this are two campaigns
_MARGIN_S = 86400


@dataclass(frozen=True)
class Visit:
    first: float
    last: float
    window: Window  # a little wider, but no other visit reaches into it
    serials: frozenset[str]

    def __str__(self) -> str:
        return f"{times.minute(self.first)} to {times.minute(self.last)}"


def _stamps(run: RunOutline, timing: Verdict) -> Floats:
    """Return the first and last stamp of each block, which show every long pause."""
    ends = [(block.earliest, block.latest) for block in run.blocks if timing.keeps(run, block.first)]
    return np.array(ends, float).ravel()


def _returns(stamps: list[Floats]) -> Floats:
    """The first stamp after each long pause."""
    ordered = np.sort(np.concatenate([[], *stamps]))
    return ordered[1:][np.diff(ordered) > _PAUSE_S]


def visits_of(runs: list[RunOutline], instruments: list[Instrument], timing: Verdict) -> list[Visit]:
    """A new one begins whenever an instrument comes back, even if others have stayed.

    Readings that a wrong clock has stamped, and that are left out, begin none.
    """
    timed = [(run, _stamps(run, timing)) for run in runs]
    returns = [_returns([time for run, time in timed if each.serial in run.serials]) for each in instruments]
    ordered = np.sort(np.concatenate([time for _, time in timed]))
    parts = np.split(ordered, np.searchsorted(ordered, np.unique(np.concatenate([_returns([ordered]), *returns]))))
    edges = [-np.inf, *((before[-1] + after[0]) / 2 for before, after in pairwise(parts)), np.inf]
    found = []
    for part, (start, end) in zip(parts, pairwise(edges), strict=True):
        if len(part):
            serials = [run.serials for run, time in timed if ((start < time) & (time < end)).any()]
            window = max(start, part[0] - _MARGIN_S), min(end, part[-1] + _MARGIN_S)
            found.append(Visit(part[0], part[-1], window, frozenset().union(*serials)))
    return found


def choose(campaign: Campaign, number: int, visits: list[Visit], certified: Sequence[Window]) -> Visit:
    """The one that this campaign's certificates are from; or else the only one of its instruments."""
    serials = {instrument.serial for instrument in campaign.logged_by(number)}
    offset = campaign.data[number - 1].clock_offset
    complete = [visit for visit in visits if serials <= visit.serials]
    issued = [
        visit
        for visit in complete
        if any(first - offset <= visit.window[1] and visit.window[0] <= last - offset for first, last in certified)
    ]
    for candidates in (issued, complete, [visit for visit in complete if serials == visit.serials]):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(
        f"{campaign.path}: these instruments were read from {' and again from '.join(map(str, visits))}; choose one"
        f" campaign in [[data]], with end = {times.iso(visits[0].window[1])} for the first or"
        f" start = {times.iso(visits[-1].window[0])} for the last"
    )


def finding(visits: list[Visit], chosen: Visit) -> Finding:
    others = " and ".join(str(visit) for visit in visits if visit != chosen)
    text = f"This is the campaign of {chosen}. The readings of {others} are another's, and were not used."
    advice = "To calibrate from those, choose them with start and end in [[data]]."
    return Finding("other-campaign", text, note=True, advice=advice, internal=True)
