"""Copies a station's journal into the archive. It can be stopped and repeated at any point.

The station may delete what is confirmed. So confirmation stops short of the first record that the
archive lacks, unless that is shown to be lost for good: its file is gone, it fails its CRC alike in
read after read, or two pulls found the flash unreadable there and sound elsewhere.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ...data.archive import journal
from ...data.archive.runs import journals_of
from ...data.archive.store import Archive, NumberRange
from ...errors import InputError
from .protocol import Link, Unanswered
from .segments import Cause, Reader, Stretch, Survey


class Interrupted(InputError):
    """The station stopped answering in mid-pull. Nothing was confirmed."""


@dataclass(frozen=True)
class Pulled:
    new: int
    total: int
    lost: list[NumberRange]  # neither side has these
    left: list[NumberRange] = field(default_factory=list)  # these are still on the station, and not confirmed
    complete: bool = True  # all that the station listed was read, but for what earlier pulls gave up
    complaint: str = ""  # about the last read that failed
    dropped: int = 0  # records that a full flash did not keep, as far as no earlier pull into this archive has told


@dataclass
class _Segment:
    base: int
    size: int
    last: int  # the highest number that it can hold
    held: int  # the bytes from its start that the archive has, or has given up
    done: bool = False


def _within(gaps: list[NumberRange], first: int, last: int) -> list[NumberRange]:
    return [(max(low, first), min(high, last)) for low, high in gaps if low <= last and high >= first]


def _joined(ranges: list[NumberRange]) -> list[NumberRange]:
    joined: list[NumberRange] = []
    for first, last in sorted(ranges):
        if joined and joined[-1][1] + 1 == first:
            first = joined.pop()[0]
        joined.append((first, last))
    return joined


def _settled(stretch: Stretch, known: dict[int, bytes]) -> bool:
    """Whether there is no more to be had from it. `known` is what earlier pulls found."""
    if stretch.cause is Cause.UNREADABLE:
        return len(known.get(stretch.start, b"")) == len(stretch.data)
    return stretch.cause is Cause.DAMAGED


class _Pull:
    def __init__(self, link: Link, archive: Archive, progress: Callable[[int, int], None] | None) -> None:
        self._link = link
        self._archive = archive
        self._progress = progress
        listing = link.ask("segments")
        self.identity: str = listing["journal"]
        self.stored: int = listing["stored"]
        self.unlogged: int = listing.get("dropped", 0)  # dropped records that its log does not yet tell of
        held, sizes = archive.offsets(self.identity), dict(listing["segments"])
        ends = [*list(sizes)[1:], self.stored + 1]
        self.segments = [
            _Segment(base, size, end - 1, held.get(base, 0))
            for (base, size), end in zip(sizes.items(), ends, strict=False)
        ]
        if any(segment.size < segment.held for segment in self.segments):
            raise InputError(
                f"{link.port.name}: the journal is shorter than when it was last pulled, so the flash was"
                " restored from a copy; pull into a new archive with --archive"
            )
        self._reader = Reader(link, list(sizes), self._advance)
        self._oldest = min(sizes, default=self.stored + 1)  # the first record that the station still has
        self._gaps = archive.gaps(self.identity, self._oldest, self.stored)
        self._done, self._total = 0, sum(segment.size - segment.held for segment in self.segments)
        self._new = 0
        self._missed = False  # something listed was freed or given up in this pull

    def _advance(self, count: int) -> None:
        self._done += count
        if self._progress:
            self._progress(self._done, max(self._done, self._total))

    def copy(self) -> None:
        for segment in self.segments:
            known = self._archive.damage(self.identity, segment.base)
            surveys = self._surveys(segment, known)
            if surveys:
                self._store(segment, known, surveys)
            else:
                segment.done = True
            if any(survey.stalled for survey in surveys.values()):
                return

    def _bytes_held(self, segment: _Segment) -> int:
        """The least room that the archive's records of a file take in it."""
        records = self._archive.records(self.identity, segment.last, first=segment.base)
        return sum(journal.least_size(record, self._link.hello["journal_format"]) for record in records)

    def _surveys(self, segment: _Segment, known: dict[int, bytes]) -> dict[tuple[int, int], Survey]:
        """By their offsets: what is new, and old damage, which may have been a bad read's."""
        base, start = segment.base, segment.held
        spans = {}
        if start and _within(self._gaps, base, segment.last):
            spans = {(at, at + len(bad)): bad for at, bad in known.items() if at + len(bad) <= start}
            accounted = self._bytes_held(segment) + sum(map(len, spans.values()))
            if journal.HEADER + accounted < start:  # the archive has lost records, as by a recovery
                spans, start = {}, 0
        surveys = {span: self._reader.survey(base, *span, bad) for span, bad in spans.items()}
        if start < segment.size:
            rest = self._reader.survey(base, start, segment.size)
            if start and start not in known and any(part.start == start and part.data for part in rest.bad):
                # No record begins where the last pull ended, so this may not be the file that it read.
                return {(0, segment.size): self._reader.survey(base, 0, segment.size)}
            surveys[start, segment.size] = rest
        return surveys

    def _store(self, segment: _Segment, known: dict[int, bytes], surveys: dict[tuple[int, int], Survey]) -> None:
        if self._link.ask("hello")["journal"] != self.identity:
            name = self._link.port.name
            raise InputError(f"{name}: the station was wiped or exchanged during the pull; pull again")
        freed = any(survey.freed for survey in surveys.values())
        bad = [stretch for survey in surveys.values() for stretch in survey.bad]
        pending = [stretch.start for stretch in bad if not _settled(stretch, known)]
        reached = segment.held if freed else min(pending, default=segment.size)
        damage = dict(known)
        for (start, end), survey in surveys.items():
            if not survey.freed and all(stretch.cause is not Cause.UNKNOWN for stretch in survey.bad):
                damage = {at: data for at, data in damage.items() if not start <= at < end}
        damage |= {stretch.start: stretch.data for stretch in bad if stretch.cause is not Cause.UNKNOWN}
        records = [record for survey in surveys.values() for record in survey.records.values()]
        station = self._link.hello["station"]
        self._new += self._archive.add(self.identity, station, segment.base, reached, records, list(damage.items()))
        segment.done = freed or not pending
        self._missed |= freed or any(part.cause is Cause.UNREADABLE and part.start >= segment.held for part in bad)

    def result(self) -> Pulled:
        """From what the archive now holds, which also shows that it can be read."""
        gaps = self._archive.gaps(self.identity, self._oldest, self.stored)
        last = self._archive.last_numbers().get(self.identity, 0)
        held = journals_of(self._archive, until={self.identity: last})
        missing = [gap for found in held for gap in found.gaps]
        left: list[NumberRange] = []
        lost = _within([*missing, (last + 1, max(last + 1, self._oldest))], 1, self._oldest - 1)
        for segment in self.segments:
            (lost if segment.done else left).extend(_within(gaps, segment.base, segment.last))
        complete = not left and not self._missed
        total = last - sum(high - low + 1 for low, high in missing)
        new_events = [
            event for found in held for low, high in self._gaps for event in found.events_between(low - 1, high + 1)
        ]
        complaint = "" if complete else self._reader.complaint
        return Pulled(
            self._new, total, _joined(lost), _joined(left), complete, complaint, journal.dropped_records(new_events)
        )


def pull(
    link: Link, archive: Archive, progress: Callable[[int, int], None] | None = None, confirm: bool = True
) -> Pulled:
    """`progress` is told the bytes done and the bytes in all."""
    link.hello = link.ask("hello")  # the station on this port may not be the one that was greeted
    if link.hello["journal_format"] > journal.FORMAT:
        raise InputError(f"{link.port.name}: journal format {link.hello['journal_format']} is newer; update pyracal")
    pulled, unlogged = _round(link, archive, progress, confirm)
    if unlogged and confirm and pulled.complete:  # the confirmation has made room to log their count
        again, unlogged = _round(link, archive, None, confirm)
        pulled = replace(again, new=pulled.new + again.new, dropped=pulled.dropped + again.dropped)
    return replace(pulled, dropped=pulled.dropped + unlogged)


def _round(
    link: Link, archive: Archive, progress: Callable[[int, int], None] | None, confirm: bool
) -> tuple[Pulled, int]:
    """Copy what the station lists. Also return the count of dropped records that it has not logged."""
    work = _Pull(link, archive, progress)
    try:
        work.copy()
    except Unanswered as error:
        raise Interrupted(f"{error}. The pull is unfinished and nothing was confirmed; pull again") from None
    pulled = work.result()
    if confirm:
        link.ask(f"confirm {work.identity} {pulled.left[0][0] - 1 if pulled.left else work.stored}")
    return pulled, work.unlogged
