"""The outline of a journal: its events, its faults, and where the readings of each set-up lie in number and time.

Commands choose their readings from the outline, and then load only those. So their cost does not grow with the
archive. The outline is made in sections, and each section depends only on the records up to its own last one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from . import journal
from .journal import Event, Malformed, Record
from .setups import Setup
from .store import Archive, NumberRange

_SECTION_RECORDS = 4096
_BLOCK_S = 86400


class Block(NamedTuple):
    """Readings of one set-up in order of time, within a day, with no event and no missing record among them."""

    first: int  # record numbers
    last: int
    readings: int
    earliest: int  # Unix seconds
    latest: int


@dataclass
class UnderSetup:
    """The records that belong to one set-up."""

    setup_record: int  # the number of the record that put it in force
    first: int = 0  # record numbers; 0 where it has no record
    last: int = 0
    blocks: list[Block] = field(default_factory=list)


@dataclass
class Section:
    start: int = 1  # the number that follows the section before
    last: int = 0  # the number of its last record
    setups: list[UnderSetup] = field(default_factory=list)  # the last is still in force at its end
    events: list[Event] = field(default_factory=list)
    gaps: list[NumberRange] = field(default_factory=list)
    bad_setups: dict[str, int] = field(default_factory=dict)  # what is wrong, and the first record with that
    malformed_events: list[int] = field(default_factory=list)
    malformed: list[int] = field(default_factory=list)
    orphans: list[int] = field(default_factory=list)  # records with no usable set-up
    settled: bool = True  # False where orphans at its end may yet be explained by a later set-up record

    @property
    def record_count(self) -> int:
        return self.last - self.start + 1 - sum(last - first + 1 for first, last in self.gaps)


def sections_after(archive: Archive, identity: str, previous: Section, last: int) -> Iterator[Section]:
    """Outline the records that follow a settled section, up to the number `last`."""
    sorter = _Sorter(archive, identity, previous)
    while records := archive.records(identity, last, first=sorter.section.last + 1, limit=_SECTION_RECORDS):
        for record in records:
            sorter.take(record)
        if not sorter.waiting:
            yield sorter.close_section()
    if sorter.waiting:
        yield sorter.close_section()


def read_setup(archive: Archive, identity: str, number: int) -> Setup:
    (record,) = archive.records(identity, number, first=number)
    return Setup.decode(record.payload)


class _Sorter:
    """Sorts records by the set-up that they were taken under.

    A record quotes the low byte of its set-up's number, so it is never put under another one. Where the set-up
    record before it is damaged, it waits for the next day's copy.
    """

    def __init__(self, archive: Archive, identity: str, previous: Section) -> None:
        self.section = _following(previous)
        self.waiting: list[Record] = []
        self._setup: Setup | None = None
        self._channels = self._tests = 0
        self._last_break = 0  # the number of the latest event or missing record
        if previous.setups:
            self._use(read_setup(archive, identity, previous.setups[-1].setup_record))

    def _use(self, setup: Setup) -> None:
        self._setup, self._channels, self._tests = setup, len(setup.instruments), len(setup.with_role("test"))

    def close_section(self) -> Section:
        closed, self.section = self.section, _following(self.section)
        closed.orphans += [record.number for record in self.waiting]
        closed.settled = not self.waiting
        return closed

    def take(self, record: Record) -> None:
        section = self.section
        if record.number > section.last + 1:
            section.gaps.append((section.last + 1, record.number - 1))
            self._last_break = record.number - 1
        section.last = record.number
        if record.kind in journal.OF_A_SETUP:
            if not self._place(record):
                self.waiting.append(record)
        elif record.kind == journal.EVENT:
            self._last_break = record.number
            try:
                section.events.append(Event(record.number, record.time, *journal.decode_event(record)))
            except Malformed:
                section.malformed_events.append(record.number)
        elif record.kind == journal.SETUP and self._put_in_force(record):
            section.orphans += [orphan.number for orphan in self.waiting if not self._place(orphan)]
            self.waiting = []

    def _put_in_force(self, record: Record) -> bool:
        """Return False for a set-up that cannot be used."""
        try:
            setup = Setup.decode(record.payload)
        except Malformed as error:
            self.section.bad_setups.setdefault(str(error), record.number)
            return False
        if setup.flaws:
            fault = f"has no valid {', '.join(setup.flaws)} (its signals are still read)"
            self.section.bad_setups.setdefault(fault, record.number)
        if setup != self._setup:
            self.section.setups.append(UnderSetup(record.number))
            self._use(setup)
        return True

    def _place(self, record: Record) -> bool:
        """Return False where the record belongs to another set-up than the one in force."""
        if record.payload and not (self._setup and journal.quotes(record, self._setup.number)):
            return False
        if not journal.fits(record, self._channels, self._tests):
            self.section.malformed.append(record.number)
            return True
        own = self.section.setups[-1]
        own.first, own.last = own.first or record.number, record.number
        if record.kind in journal.READINGS:
            self._add_reading(own.blocks, record.number, journal.reading_time(record))
        return True

    def _add_reading(self, blocks: list[Block], number: int, time: int) -> None:
        if blocks:
            first, last, readings, earliest, latest = blocks[-1]
            if last > self._last_break and latest <= time <= earliest + _BLOCK_S:
                blocks[-1] = Block(first, number, readings + 1, earliest, time)
                return
        blocks.append(Block(number, number, 1, time, time))


def _following(section: Section) -> Section:
    return Section(section.last + 1, section.last, [UnderSetup(own.setup_record) for own in section.setups[-1:]])
