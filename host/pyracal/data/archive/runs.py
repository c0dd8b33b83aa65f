"""Sorts a journal's records by the set-up that they were taken under."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from . import journal
from .clock import Span, spans_of
from .journal import Event, Malformed, Reading, Record, Series
from .setups import Setup
from .store import Archive

_OF_A_SETUP = (journal.READING, journal.SERIES, journal.ZERO, journal.MINUTE, journal.DETAILS, journal.RESISTANCE)


@dataclass
class Run:
    """Everything recorded under one set-up of one station."""

    station: str
    journal: str
    setup: Setup
    readings: list[Reading] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    zeros: list[tuple[int, list[int]]] = field(default_factory=list)  # record number and codes
    records: list[Record] = field(default_factory=list)
    events: list[tuple[float, str, str]] = field(default_factory=list)  # of the whole journal
    clock: list[Span] = field(default_factory=list)  # of the whole journal
    notes: list[tuple[float, str, str]] = field(default_factory=list)  # the events that were noted under this set-up
    recorded_setup: Setup | None = None  # as the station wrote it, where `setup` has a campaign's corrected serials

    def add(self, record: Record) -> None:
        """Raises Malformed where it does not fit the set-up."""
        channels = len(self.setup.config["instruments"])
        if record.kind == journal.READING:
            self.readings.append(journal.decode_reading(record, channels))
        elif record.kind == journal.MINUTE:
            self.readings.append(journal.decode_minute(record, channels))
        elif record.kind == journal.SERIES:
            self.series.append(journal.decode_series(record, len(self.setup.with_role("test"))))
        elif record.kind == journal.ZERO:
            self.zeros.append((record.number, journal.decode_zero(record, channels)))
        self.records.append(record)


@dataclass
class Journal:
    """One journal, decoded as far as it can be."""

    station: str
    identity: str
    runs: list[Run] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    bad_setups: dict[str, int] = field(default_factory=dict)  # what is wrong, and the first record with that
    malformed: list[int] = field(default_factory=list)
    orphans: list[int] = field(default_factory=list)  # records with no usable set-up

    def complaint(self) -> str:
        """What could not be read, in one sentence; or nothing."""
        parts = [f"the set-up in record {number} {fault}" for fault, number in self.bad_setups.items()]
        for numbers, what in ((self.orphans, "with no usable set-up"), (self.malformed, "malformed")):
            if numbers:
                count = "1 record" if len(numbers) == 1 else f"{len(numbers)} records"
                parts.append(f"{count} ({what}, from number {min(numbers)}) could not be read")
        return f"In journal {self.identity} of station {self.station}, {'; '.join(parts)}." if parts else ""


def journals_of(archive: Archive, station: str | None = None, until: dict[str, int] | None = None) -> list[Journal]:
    """With `until`, only those journals, up to those record numbers."""
    return [
        _decode(owner, identity, archive.records(identity, *([until[identity]] if until else [])))
        for identity, owner in archive.journals().items()
        if station in (None, owner) and (until is None or identity in until)
    ]


def runs_of(archive: Archive, station: str | None = None, until: dict[str, int] | None = None) -> list[Run]:
    return [run for found in journals_of(archive, station, until) for run in found.runs]


def complaints(journals: list[Journal]) -> str:
    return " ".join(filter(None, (found.complaint() for found in journals)))


def _decode(station: str, identity: str, records: list[Record]) -> Journal:
    found = Journal(station, identity)
    for record in records:
        if record.kind == journal.EVENT:
            try:
                found.events.append(Event(record.number, record.time, *journal.decode_event(record)))
            except Malformed:
                found.malformed.append(record.number)
    gaps = [before.number + 1 for before, after in pairwise(records) if after.number > before.number + 1]
    spans = spans_of(found.events, gaps + found.malformed)
    events = [(float(event.time), event.code, event.text) for event in found.events]
    _split(found, records)
    for run in found.runs:
        run.events, run.clock, run.notes = events, spans, _notes(found.events, run)
    return found


def _notes(events: list[Event], run: Run) -> list[tuple[float, str, str]]:
    """From the `configure` before its records to the one after. The set-up's own record comes later."""
    if not run.records:
        return []
    changes = [event.number for event in events if event.code == "configured"]
    first = max((number for number in changes if number < run.records[0].number), default=0)
    last = min((number for number in changes if number > run.records[-1].number), default=math.inf)
    own = [event for event in events if event.code == "note" and first < event.number < last]
    return [(float(event.time), event.code, event.text) for event in own]


def _split(found: Journal, records: list[Record]) -> None:
    """A record quotes the low byte of its set-up's number, so it is never put under another one.

    Where the set-up record before it is damaged, the next day's copy serves.
    """
    waiting: list[Record] = []
    for record in records:
        if record.kind == journal.SETUP and _begin(found, record):
            found.orphans += [orphan.number for orphan in waiting if not _place(found, orphan)]
            waiting = []
        elif record.kind in _OF_A_SETUP and not _place(found, record):
            waiting.append(record)
    found.orphans += [orphan.number for orphan in waiting]


def _begin(found: Journal, record: Record) -> bool:
    """Put a set-up in force, if it can be used."""
    try:
        setup = Setup.decode(record.payload)
    except Malformed as error:
        found.bad_setups.setdefault(str(error), record.number)
        return False
    if setup.flaws:
        fault = f"has no valid {', '.join(setup.flaws)} (its signals are still read)"
        found.bad_setups.setdefault(fault, record.number)
    if not found.runs or found.runs[-1].setup != setup:
        found.runs.append(Run(found.station, found.identity, setup))
    return True


def _place(found: Journal, record: Record) -> bool:
    """False where the record belongs to another set-up than the one in force."""
    if not record.payload:
        found.malformed.append(record.number)
    elif found.runs and record.payload[0] == found.runs[-1].setup.number & 0xFF:
        try:
            found.runs[-1].add(record)
        except Malformed:
            found.malformed.append(record.number)
    else:
        return False
    return True
