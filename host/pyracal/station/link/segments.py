"""Reads stretches of a station's journal files, and finds out what is wrong with those that do not come."""

from base64 import b64decode
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from ...data.archive import journal
from ...data.archive.journal import Record
from .protocol import Link, Refusal, Unanswered

_CHUNK = 3072
_SMALL = 96  # noise does not bring a read below this; a refusal does
_STRIDE = 128  # between probes of what is unreadable: half a page of flash
_ALIKE = 3  # reads that must give the same bad bytes
_ROUNDS = 6
_FLASH_FAILED = "the flash failed"


class Cause(Enum):
    DAMAGED = auto()  # it reads alike each time, and fails its CRC
    UNREADABLE = auto()  # the flash fails here, or gives other bytes each time, and is sound elsewhere
    UNKNOWN = auto()  # nothing shows that the fault lies in these bytes


class Stretch(NamedTuple):
    start: int
    data: bytes  # zeros where nothing came
    cause: Cause


@dataclass
class Survey:
    """What a part of a file holds."""

    records: dict[int, Record] = field(default_factory=dict)
    bad: list[Stretch] = field(default_factory=list)
    freed: bool = False  # the station deleted the file meanwhile
    stalled: bool = False  # bytes known to be sound do not come either


class _Hole(NamedTuple):
    start: int
    end: int
    of_flash: bool


def _in_order(records: list[Record], damaged: bool) -> bool:
    """Numbers within a file are consecutive, so anything else came from the wrong place."""
    steps = {after.number - before.number for before, after in pairwise(records)}
    return all(step == 1 or (damaged and step > 1) for step in steps)


def _cause(start: int, end: int, sightings: int, holes: list[_Hole]) -> Cause:
    within = [hole for hole in holes if hole.start < end and start < hole.end]
    if not all(hole.of_flash for hole in within):
        return Cause.UNKNOWN
    return Cause.DAMAGED if sightings >= _ALIKE and not within else Cause.UNREADABLE


class Reader:
    """Sound bytes are asked for once. `advance` is told how many more of them have come."""

    def __init__(self, link: Link, bases: list[int], advance: Callable[[int], None]) -> None:
        self._link = link
        self._bases = bases
        self._advance = advance
        self._size = _CHUNK // 4
        self._of_flash = False  # whether the last failure was the flash's
        self._sample: tuple[int, int, bytes] | None = None  # base, offset and bytes that passed their CRC
        self.complaint = ""  # about the last read that failed

    def survey(self, base: int, start: int, end: int, known: bytes | None = None) -> Survey:
        """Read from one record's start to another's. It is done at once where that gives the `known` damage."""
        found, image, seen = Survey(), bytearray(end - start), Counter[tuple[int, bytes]]()
        wanted = [(start, end)]
        for attempt in range(_ROUNDS):
            counted = not attempt and known is None
            holes = [hole for span in wanted for hole in self._fill(base, span, image, start, counted)]
            records, damage = journal.parse_segment(base, start, bytes(image))
            found.records |= {record.number: record for record in records}
            ordered = _in_order(records, bool(damage))
            if ordered and not damage:
                return Survey(found.records)
            if image == known:
                return Survey(found.records, [Stretch(start, known, Cause.DAMAGED)])
            if holes and not self._listed(base):
                return Survey(found.records, freed=True)
            self._keep_sample(base, start, image, damage)
            found.stalled = not self._reads_soundly()
            if found.stalled or not ordered:
                found.bad = [Stretch(damage[0][0] if ordered else start, b"", Cause.UNKNOWN)]
                wanted = [(start, end)]
            else:
                seen.update(damage)
                found.bad = [Stretch(at, bad, _cause(at, at + len(bad), seen[at, bad], holes)) for at, bad in damage]
                wanted = [(at, at + len(bad)) for at, bad in damage]
            if found.stalled or (ordered and all(seen[part] >= _ALIKE for part in damage)):
                break
        return found

    def _listed(self, base: int) -> bool:
        return base in dict(self._link.ask("segments")["segments"])

    def _keep_sample(self, base: int, start: int, image: bytearray, damage: list[tuple[int, bytes]]) -> None:
        edges = [start, *(edge for at, bad in damage for edge in (at, at + len(bad))), start + len(image)]
        for first, last in zip(edges[::2], edges[1::2], strict=True):
            if first < last:
                self._sample = base, first, bytes(image[first - start : last - start][: journal.HEADER])

    def _reads_soundly(self) -> bool:
        """Whether the station still gives bytes right elsewhere. If not, a failure says nothing of its place."""
        for _ in range(_ALIKE):
            if self._sample and self._ask(*self._sample[:2], len(self._sample[2])) == self._sample[2]:
                return True
            if any(journal.has_header(self._ask(base, 0, journal.HEADER) or b"") for base in self._bases[::-1]):
                return True
        return False

    def _fill(self, base: int, span: tuple[int, int], image: bytearray, origin: int, counted: bool) -> list[_Hole]:
        """Read a span into the image of the file from `origin`, in ever smaller pieces where it fails."""
        (at, end), holes = span, []
        while at < end:
            count, repeats = min(self._size, end - at), self._link.repeats
            if data := self._ask(base, at, count):
                image[at - origin : at - origin + count] = data
                at += count
                self._resize(noisy=self._link.repeats > repeats)
                if counted:
                    self._advance(count)
            elif count > 1:
                self._size = count // 2
            else:
                holes.append(self._hole(base, at, end))
                at = holes[-1].end
        return holes

    def _resize(self, noisy: bool) -> None:
        """On a noisy line, short replies get through where long ones do not."""
        if self._size < _SMALL:
            self._size *= 2
        elif noisy:
            self._size = max(_SMALL, self._size // 2)
        else:
            self._size = min(_CHUNK, self._size * 5 // 4)

    def _hole(self, base: int, start: int, end: int) -> _Hole:
        """From a byte that did not come to the next that does."""
        of_flash, bad = self._of_flash, start
        while (good := min(bad + _STRIDE, end)) < end and not self._ask(base, good, 1):
            of_flash, bad = of_flash and self._of_flash, good
        while good - bad > 1:
            middle = (bad + good) // 2
            bad, good = (bad, middle) if self._ask(base, middle, 1) else (middle, good)
        return _Hole(start, good, of_flash)

    def _ask(self, base: int, offset: int, count: int) -> bytes | None:
        """Exactly those bytes, or None. Of a short reply, nothing says which bytes it lacks."""
        try:
            data = b64decode(self._link.ask(f"read {base} {offset} {count}"), validate=True)
        except Refusal as refusal:
            self.complaint = str(refusal).removeprefix(f"{self._link.port.name}: ")
            self._of_flash = self.complaint.startswith(_FLASH_FAILED)
        except Unanswered:
            if count <= _SMALL:
                raise
            self._link.ask("hello")  # which fails in its turn, unless the trouble is the reply's length
        except (ValueError, TypeError):
            self.complaint, self._of_flash = "a reply was not base64", False
        else:
            if len(data) == count:
                return data
            self.complaint, self._of_flash = "a read did not give the bytes asked for", not data
        return None
