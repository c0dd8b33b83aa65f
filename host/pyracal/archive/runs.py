"""Sorts a journal's records by the set-up that they were taken under."""

import re
from dataclasses import dataclass, field

from . import journal
from .journal import Reading, Record, Series, Setup
from .store import Archive

_CLOCK_LIMIT_MS = 60000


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
    # Spans of record numbers whose stamps a later synchronisation showed to be that many seconds ahead.
    mistimed: list[tuple[int, int, float]] = field(default_factory=list)

    def add(self, record: Record) -> None:
        channels = len(self.setup.config["instruments"])
        self.records.append(record)
        if record.kind == journal.READING:
            self.readings.append(journal.decode_reading(record, channels))
        elif record.kind == journal.MINUTE:
            self.readings.append(journal.decode_minute(record, channels))
        elif record.kind == journal.SERIES:
            self.series.append(journal.decode_series(record))
        elif record.kind == journal.ZERO:
            self.zeros.append((record.number, journal.decode_zero(record, channels)))


def runs_of(archive: Archive, station: str | None = None, until: dict[str, int] | None = None) -> list[Run]:
    """With `until`, only those journals, up to those record numbers."""
    found: list[Run] = []
    for identity, owner in archive.journals().items():
        if station in (None, owner) and (until is None or identity in until):
            found += _split(owner, identity, archive.records(identity, *([until[identity]] if until else [])))
    return found


def _mistimed(records: list[Record]) -> list[tuple[int, int, float]]:
    spans, since = [], 0
    for record in records:
        if record.kind == journal.EVENT and (event := journal.decode_event(record))[0] == "clock-set":
            if (ahead := re.match(r"(-?\d+) ms", event[1])) and abs(int(ahead[1])) > _CLOCK_LIMIT_MS:
                spans.append((since, record.number, int(ahead[1]) / 1000))
            since = record.number
    return spans


def _split(station: str, identity: str, records: list[Record]) -> list[Run]:
    """A record quotes the low byte of its set-up's number, so it is never put under another one.

    Where the set-up record before it is damaged, the next day's copy serves. Records with no
    set-up at all are left out, and show as a gap.
    """
    runs: list[Run] = []
    waiting: list[Record] = []
    events = [(float(record.time), *journal.decode_event(record)) for record in records if record.kind == journal.EVENT]
    mistimed = _mistimed(records)
    for record in records:
        if record.kind == journal.SETUP:
            setup = Setup.decode(record.payload)
            if not runs or runs[-1].setup != setup:
                runs.append(Run(station, identity, setup, events=events, mistimed=mistimed))
            for orphan in waiting:
                if orphan.payload[0] == setup.number & 0xFF:
                    runs[-1].add(orphan)
            waiting = []
        elif record.kind in (journal.READING, journal.SERIES, journal.ZERO, journal.MINUTE):
            if runs and not waiting and record.payload[0] == runs[-1].setup.number & 0xFF:
                runs[-1].add(record)
            else:
                waiting.append(record)
    return runs
