"""The append-only journal: numbered, checked records in segment files on littlefs.

Records wait in RAM until `flush`, because each flush costs a block erase. Only flushed bytes are
ever served or counted as stored.
"""

import os
from binascii import hexlify
from time import ticks_diff, ticks_ms

from .. import heap
from ..errors import Refused
from . import frames, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import BinaryIO

_JOINED = 256  # a shorter record waits in one piece
_SEGMENT = 32700  # with littlefs's own pointers this just fills eight blocks
_SEGMENTS = 64  # at most, however large the flash: tidying their folder takes littlefs ever longer
_BRISK_MS = 250  # a longer write had to tidy up, and leaves no time to count free blocks as well
_FOR_SETTINGS = 24576  # bytes always left free, so that settings can still be replaced on a full flash
_RESERVE = 28672  # bytes left free by all but vital records, which so have a block to themselves
_SAVED_EVERY = 64  # dropped records; a power cut takes fewer than these off their count


def _free_bytes() -> int:
    try:
        stat = os.statvfs("/")
    except OSError:
        return 0  # a ruined block: littlefs can take nothing more until its file is pulled and freed
    return stat[0] * stat[3]


class Journal:
    """A segment is named after its first sequence number, its base."""

    def __init__(self, entropy: bytes) -> None:
        self._open(entropy)

    def _open(self, entropy: bytes) -> None:
        """A journal that has no identity yet takes it from `entropy`."""
        from . import recovery

        heap.unload(recovery)
        found = recovery.Found()
        self._bases, self.next, self._size = found.bases, found.next, found.open_size
        self.last_time, self.damaged, self.in_series = found.last_time, found.damaged, found.in_series
        self._base = self._bases[-1] if self._size else 0  # of the open segment; no base, none open
        self._id = found.identity() or entropy[:8]
        self.identity = hexlify(self._id).decode()
        self.confirmed = self._load_number("confirmed")
        if self.next <= self.confirmed:  # a file has gone, and a host knows its numbers
            self.damaged, self.next, self._base = True, self.confirmed + 1, 0
        self.stored = self.next - 1
        self.full = False
        self.dropped = self._load_number("dropped")  # records lost to a full flash, and not yet logged as lost
        self._dropped_saved = self.dropped
        self.dropped_logged = 0  # those that have been logged as lost since it became full
        self.vital_dropped = False  # since boot; a boot's own record is vital too
        self._pending: list[bytes | bytearray] = []
        self._waiting = 0  # bytes in that
        self._file: BinaryIO | None = None
        self._since = 0
        self._free = _free_bytes()

    def _load_number(self, name: str) -> int:
        """Return the number in that settings file, or 0 where it is of another journal."""
        saved = store.load(name)
        return saved[1] if saved and saved[0] == self.identity else 0

    def since(self, number: int, kind: int) -> "Iterator[tuple[int, int, bytes]]":
        """Number, time and payload of recent stored records of one kind."""
        from . import recovery

        heap.unload(recovery)
        return recovery.since(self._bases if number < self.stored else [], number, kind)

    def append(self, kind: int, time: int, *parts: bytes | bytearray, vital: bool = False) -> int:
        """Buffer a record and return its number, or 0 where the flash is full. A `vital` one may use the reserve.

        The parts of its payload are kept as they are, as the heap may have no room for them in one piece.
        """
        in_reserve = vital and self._free > _FOR_SETTINGS  # before the flush, so that `takes_vital` keeps its word
        size = frames.FRAME
        for part in parts:
            size += len(part)
        if not self._base or self._size + self._waiting + size > _SEGMENT:
            self.flush()
            self._close()
        if not (self._room(size) or in_reserve):
            self.dropped += 1
            self.vital_dropped |= vital
            return 0
        if not self._pending:
            self._since = ticks_ms()
        if not self._base:
            self._base, self._size = self.next, 0
            self._pending, self._waiting = [frames.header(self._id, self.next)], frames.HEADER
        head, check = frames.around(self._base, self.next, kind, time, parts)
        if size < _JOINED and len(parts) == 1:  # one write takes less time than three
            self._pending.append(head + parts[0] + check)
        else:
            self._pending.extend((head,) + parts + (check,))
        self._waiting += size - frames.FRAME + len(head) + len(check)
        self.next += 1
        return self.next - 1

    def _close(self) -> None:
        if self._file:
            self._file.close()
        self._base, self._file = 0, None

    def _room(self, size: int) -> bool:
        """Make room if need be, by deleting old segments that a host has confirmed as stored."""
        crowded = len(self._bases) + (not self._base) > _SEGMENTS
        while crowded or self._free - self._waiting - size < _RESERVE:
            if len(self._bases) < 2 or self._bases[1] - 1 > self.confirmed:
                self.full = True
                return False
            os.remove(frames.path(self._bases.pop(0)))
            self._free = _free_bytes()
            crowded = False  # one at a time, as an older firmware may have left hundreds
        self.full, self.dropped_logged = False, 0
        return True

    def takes_vital(self) -> bool:
        """Return whether a vital record that is appended now will be kept."""
        return self._room(1) or self._free > _FOR_SETTINGS

    def dropped_unsaved(self) -> bool:
        """Return whether `save_dropped` is due: at the first dropped record, and then at intervals."""
        return self.dropped >= (self._dropped_saved + _SAVED_EVERY if self._dropped_saved else 1)

    def save_dropped(self) -> None:
        """Store the count of dropped records, so that it outlives a power cut."""
        self._dropped_saved = self.dropped
        try:
            store.save("dropped", [self.identity, self.dropped])
        except OSError:
            pass  # a ruined block; the station must stay up to be pulled

    def waiting_ms(self) -> int:
        """The age of the oldest record that is not yet on flash."""
        return ticks_diff(ticks_ms(), self._since) if self._pending else 0

    def flush(self) -> None:
        """Write the buffered records. littlefs keeps all of them or none."""
        if not self._pending:
            return
        began = ticks_ms()
        if not self._file:  # it stays open, as finding it again costs more than the write
            self._file = heap.open_file(frames.path(self._base), "ab")
        for piece in self._pending:
            self._file.write(piece)
        self._file.flush()
        if not self._size:
            self._bases.append(self._base)
        size = self._size + self._waiting
        blocks = (size >> 12) - (self._size >> 12) + (not self._size)
        if blocks:  # counting free blocks is slow, so a skipped count waits for the next block
            brisk = ticks_diff(ticks_ms(), began) < _BRISK_MS
            self._free = _free_bytes() if brisk else self._free - (blocks << 12)
        self._size = size
        self._pending, self._waiting = [], 0
        self.stored = self.next - 1

    def space(self) -> int:
        """Bytes that can still be written before records that no host holds would be at stake."""
        freeable = len([base for base in self._bases[1:] if base - 1 <= self.confirmed])
        allowed = (_SEGMENTS - len(self._bases)) * _SEGMENT + (_SEGMENT - self._size if self._base else 0)
        return max(0, min(max(0, self._free - _RESERVE), allowed) + freeable * _SEGMENT)

    def segments(self) -> list[tuple[int, int]]:
        """Base and size in bytes of each segment, oldest first."""
        return [(base, os.stat(frames.path(base))[6]) for base in self._bases]

    def open_segment(self, base: int) -> "BinaryIO":
        if base not in self._bases:
            raise Refused("there is no segment %d" % base)
        return heap.open_file(frames.path(base), "rb")

    def erase(self, feed: "Callable[[], None]", entropy: bytes) -> None:
        """Oldest first, so that a power cut leaves a shorter journal and no reused number."""
        self._close()
        while self._bases:
            os.remove(frames.path(self._bases.pop(0)))
            feed()
        self._open(entropy)

    def confirm(self, identity: str, number: int) -> None:
        """A host holds everything up to that record, which may now give way to new ones."""
        if identity != self.identity or not 0 <= number <= self.stored:
            raise Refused("that is not a record of this journal")
        if number > self.confirmed:
            store.save("confirmed", [identity, number])
            self.confirmed = number
        self.full = self.full and not self.space()
