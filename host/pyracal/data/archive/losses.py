"""Findings on the records that a campaign lacks: damaged, freed too early, dropped, or unreadable."""

import math
from bisect import bisect_left

from ...findings import Finding
from . import journal
from .journal import Event
from .runs import Journal, RunOutline, complaints

UNREADABLE = "records-unreadable"


def findings(journals: list[Journal], runs: list[RunOutline]) -> list[Finding]:
    """`runs` are the campaign's own, and each has readings."""
    return _lost(runs) + _dropped(journals, runs) + _unreadable(journals, runs)


def _spans(run: RunOutline, number: int) -> bool:
    return run.blocks[0].first <= number <= run.blocks[-1].last


def _lost(runs: list[RunOutline]) -> list[Finding]:
    lost = sum(last - first + 1 for run in runs for first, last in run.journal.gaps if _spans(run, first))
    text = f"Up to {lost} records were damaged on the station's flash, or freed before this archive had them."
    return [Finding("records-lost", text)] if lost else []


def _dropped(journals: list[Journal], runs: list[RunOutline]) -> list[Finding]:
    events = [event for found in journals for event in _drops_beside(found, runs)]
    text = f"{journal.dropped_records(events)} or more records were not kept while the station's flash was full."
    return [Finding("flash-was-full", text, advice="Pull more often.")] if events else []


def _drops_beside(found: Journal, runs: list[RunOutline]) -> list[Event]:
    """Return the counts of dropped records that concern those runs.

    A count is logged at the next pull, which may come months later. So it goes with the reading before it in the
    journal, and with the reading after it if the station was already running.
    """
    own = [block for run in runs if run.journal is found for block in run.blocks]
    if not own or not (drops := found.events_of("records-dropped")):
        return []
    own_firsts, own_lasts = {block.first for block in own}, {block.last for block in own}
    firsts, lasts = zip(*sorted((block.first, block.last) for run in found.runs for block in run.blocks), strict=True)

    def concerns(event: Event) -> bool:
        place = bisect_left(firsts, event.number)
        after = firsts[place] if place < len(firsts) else math.inf
        began = any(each.code in ("configured", "started") for each in found.events_between(event.number, after))
        return (place > 0 and lasts[place - 1] in own_lasts) or (after in own_firsts and not began)

    return list(filter(concerns, drops))


def _unreadable(journals: list[Journal], runs: list[RunOutline]) -> list[Finding]:
    """For the record only, unless the campaign's own records are touched."""
    touched = any(
        run.setup.flaws or any(_spans(run, number) for number in run.journal.malformed + run.journal.orphans)
        for run in runs
    )
    text = complaints(journals)
    return [Finding(UNREADABLE, text, note=not touched, internal=not touched)] if text else []
