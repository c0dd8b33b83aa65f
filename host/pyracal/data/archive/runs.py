"""An archive's journals and runs. A run is chosen and narrowed in outline, and only then loaded."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Self

from ...times import Window
from . import journal
from .clock import Span, spans_of
from .journal import Event, Reading, Record, Series, TimedEvent
from .outline import Block, Section, read_setup
from .outline_cache import outlines
from .setups import Setup
from .store import Archive, NumberRange

_CONTEXT_RECORDS = 100_000  # on either side of the readings; some two months of a station's work
_RAW = (*journal.READINGS, journal.DETAILS)
_NUMBER = attrgetter("number")


@dataclass(eq=False)
class Journal:
    """One journal in outline. Its runs can be loaded for as long as the archive is open."""

    archive: Archive
    station: str
    identity: str
    runs: "list[RunOutline]" = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    gaps: list[NumberRange] = field(default_factory=list)
    bad_setups: dict[str, int] = field(default_factory=dict)  # what is wrong, and the first record with that
    malformed_events: list[int] = field(default_factory=list)
    malformed: list[int] = field(default_factory=list)  # events too
    orphans: list[int] = field(default_factory=list)  # records with no usable set-up

    @cached_property
    def _clock(self) -> list[Span]:
        return spans_of(self.events, [first for first, _ in self.gaps if first > 1] + self.malformed_events)

    def clock_at(self, number: int) -> Span:
        """Return what the log says of the clock when that record was stamped."""
        return self._clock[bisect_right(self._clock, number, key=attrgetter("first")) - 1]

    @cached_property
    def _events_by_code(self) -> dict[str, list[Event]]:
        found: dict[str, list[Event]] = {}
        for event in self.events:
            found.setdefault(event.code, []).append(event)
        return found

    def events_of(self, *codes: str) -> list[Event]:
        """Return the events that have one of those codes, in the order of the log."""
        return sorted(event for code in codes for event in self._events_by_code.get(code, ()))

    def events_between(self, after: float, before: float) -> list[Event]:
        """Return the events that lie between two record numbers."""
        return self.events[
            bisect_right(self.events, after, key=_NUMBER) : bisect_left(self.events, before, key=_NUMBER)
        ]

    def complaint(self) -> str:
        """What could not be read, in one sentence; or nothing."""
        parts = [f"the set-up in record {number} {fault}" for fault, number in self.bad_setups.items()]
        for numbers, what in ((self.orphans, "with no usable set-up"), (self.malformed, "malformed")):
            if numbers:
                count = "1 record" if len(numbers) == 1 else f"{len(numbers)} records"
                parts.append(f"{count} ({what}, from number {min(numbers)}) could not be read")
        return f"In journal {self.identity} of station {self.station}, {'; '.join(parts)}." if parts else ""


@dataclass
class RunOutline:
    """What was recorded under one set-up of one station, within a window of time."""

    journal: Journal
    setup: Setup
    first: int = 0  # the numbers of its first and last record, whatever the window; 0 where it has none
    last: int = 0
    blocks: list[Block] = field(default_factory=list)
    window: Window = (-math.inf, math.inf)
    recorded_setup: Setup | None = None  # as the station wrote it, where `setup` has a campaign's corrected serials

    @property
    def serials(self) -> set[str]:
        return {entry["serial"] for entry in self.setup.instruments}

    @property
    def reading_count(self) -> int:
        return sum(block.readings for block in self.blocks)

    def notes(self) -> list[TimedEvent]:
        """Return the notes from the `configure` before its records to the one after."""
        changes = [event.number for event in self.journal.events_of("configured")]
        after = max((number for number in changes if number < self.first), default=0)
        before = min((number for number in changes if number > self.last), default=math.inf)
        return [event.timed for event in self.journal.events_between(after, before) if event.code == "note"]

    def within(self, start: float, end: float) -> Self:
        """Return the part whose readings are stamped from `start` to `end`, both included."""
        blocks = []
        for block in self.blocks:
            if start <= block.earliest and block.latest <= end:
                blocks.append(block)
            elif start <= block.latest and block.earliest <= end:
                blocks += self._trimmed(block, start, end)
        return replace(self, blocks=blocks, window=(max(start, self.window[0]), min(end, self.window[1])))

    def _trimmed(self, block: Block, start: float, end: float) -> list[Block]:
        records = self._records(block.first, block.last, journal.READINGS)
        kept = [(each.number, time) for each in records if start <= (time := journal.reading_time(each)) <= end]
        return [Block(kept[0][0], kept[-1][0], len(kept), kept[0][1], kept[-1][1])] if kept else []

    def _records(self, first: int, last: int, kinds: tuple[int, ...]) -> list[Record]:
        """Return its own sound records of those kinds, between two numbers."""
        setup = self.setup
        channels, tests = len(setup.instruments), len(setup.with_role("test"))
        first, last = max(first, self.first), min(last, self.last)
        records = self.journal.archive.records(self.journal.identity, last, first=first, kinds=kinds)
        return [each for each in records if journal.quotes(each, setup.number) and journal.fits(each, channels, tests)]

    def _decoded(self, records: list[Record]) -> Iterator[Reading]:
        channels = len(self.setup.instruments)
        for record in records:
            if record.kind in journal.READINGS and self.window[0] <= journal.reading_time(record) <= self.window[1]:
                decode = journal.decode_reading if record.kind == journal.READING else journal.decode_minute
                yield decode(record, channels)

    def each_reading(self) -> Iterator[Reading]:
        """Go through its readings, with only one block in memory."""
        for block in self.blocks:
            yield from self._decoded(self._records(block.first, block.last, journal.READINGS))

    def load_readings(self) -> "Run":
        """Load its readings and their details, and nothing else."""
        ranges = [(block.first, block.last + 1) for block in self.blocks]  # details follow their reading
        return self._loaded([record for each in ranges for record in self._records(*each, _RAW)])

    def load(self) -> "Run":
        """Load its readings, its series, and the zeros and resistances from around them."""
        first, last = (self.blocks[0].first, self.blocks[-1].last) if self.blocks else (self.first, self.last)
        context = self._records(first - _CONTEXT_RECORDS, last + _CONTEXT_RECORDS, (journal.ZERO, journal.RESISTANCE))
        series = self._records(first, last + _CONTEXT_RECORDS, (journal.SERIES,))
        own = [record for record in series if self.window[0] <= record.time <= self.window[1]]
        return self._loaded(self._records(first, last + 1, _RAW) + context + own)

    def _loaded(self, records: list[Record]) -> "Run":
        records, channels = sorted(set(records)), len(self.setup.instruments)
        return Run(
            **vars(self),
            readings=list(self._decoded(records)),
            series=[journal.decode_series(record) for record in records if record.kind == journal.SERIES],
            zeros=[(each.number, journal.decode_zero(each, channels)) for each in records if each.kind == journal.ZERO],
            records=records,
        )


@dataclass
class Run(RunOutline):
    """A run with its records loaded."""

    readings: list[Reading] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    zeros: list[tuple[int, list[int]]] = field(default_factory=list)  # record number and codes
    records: list[Record] = field(default_factory=list)


def journals_of(archive: Archive, station: str | None = None, until: dict[str, int] | None = None) -> list[Journal]:
    """With `until`, only those journals, up to those record numbers."""
    stations = {identity: owner for identity, owner in archive.journals().items() if station in (None, owner)}
    lasts = {identity: until[identity] if until else 2**32 for identity in stations if not until or identity in until}
    return [
        _assembled(Journal(archive, stations[identity], identity), sections)
        for identity, sections in outlines(archive, lasts).items()
    ]


def runs_of(archive: Archive) -> list[Run]:
    """Load every run of the archive."""
    return [run.load() for found in journals_of(archive) for run in found.runs]


def complaints(journals: list[Journal]) -> str:
    return " ".join(filter(None, (found.complaint() for found in journals)))


def _assembled(found: Journal, sections: list[Section]) -> Journal:
    runs: dict[int, RunOutline] = {}
    for section in sections:
        found.events += section.events
        found.gaps += section.gaps
        found.malformed_events += section.malformed_events
        found.malformed += section.malformed_events + section.malformed
        found.orphans += section.orphans
        for fault, number in section.bad_setups.items():
            found.bad_setups.setdefault(fault, number)
        for own in section.setups:
            if own.setup_record not in runs:
                runs[own.setup_record] = RunOutline(found, read_setup(found.archive, found.identity, own.setup_record))
            run = runs[own.setup_record]
            run.first, run.last = run.first or own.first, own.last or run.last
            run.blocks += own.blocks
    found.runs = list(runs.values())
    return found
