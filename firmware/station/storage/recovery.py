"""Reads the journal back from the flash, as a boot must. Loaded only for that."""

import os
import struct
from binascii import crc32

from . import frames, records
from .flags import IN_SERIES
from .records import SHORT_READING, SHORT_STATES, short_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def _header(base: int) -> tuple[int, bytes]:
    """The file's version and its journal's identity; 0 and nothing where the header is not sound."""
    try:
        with open(frames.path(base), "rb") as file:
            head = file.read(frames.HEADER)
    except OSError:
        return 0, b""
    sound = len(head) == frames.HEADER and head == frames.header(head[5:13], base, head[4])
    return (head[4], head[5:13]) if sound else (0, b"")


def walk(base: int) -> "Iterator[tuple[int, int, int, bytes, int]]":
    """Number, kind, time, payload and end offset of each record, up to the first damage."""
    seed, offset = frames.seed(base), frames.HEADER
    try:
        with open(frames.path(base), "rb") as file:
            file.seek(offset)
            while len(head := file.read(8)) == 8:
                kind = head[1] >> 4
                if kind == SHORT_READING:
                    word, time = struct.unpack_from("<HI", head)
                    index, rest = word & 0xFFF, file.read(short_length(head[7]) - 2)
                else:
                    word, index, time = struct.unpack("<HHI", head)
                    rest = file.read(word & 0xFFF)
                if file.read(4) != struct.pack("<I", crc32(rest, crc32(head, seed))):
                    return
                offset += 12 + len(rest)
                yield base + index, kind, time, head[6:] + rest if kind == SHORT_READING else rest, offset
    except OSError:
        return  # littlefs found the file corrupt


class Found:
    """The journal as the flash holds it."""

    def __init__(self) -> None:
        try:
            os.mkdir(frames.FOLDER)
        except OSError:
            pass  # it exists
        names = [name for name in os.listdir(frames.FOLDER) if len(name) == 8 and not name.strip("0123456789abcdef")]
        self.bases = sorted([int(name, 16) for name in names])
        self.next = 1  # the number of the next record
        self.open_size = 0  # of the last file, where records may be added to it
        self.last_time = 0
        self.damaged = False
        self.in_series = False  # the last reading belongs to a series that never closed
        if self.bases:
            self._read_last(self.bases[-1])

    def identity(self) -> bytes:
        """Nothing, where no file has a sound header."""
        for base in reversed(self.bases):
            if identity := _header(base)[1]:
                return identity
        return b""

    def _read_last(self, base: int) -> None:
        self.next, end = base, frames.HEADER
        for number, kind, time, payload, offset in walk(base):
            self.next, self.last_time, end = number + 1, time, offset
            if kind == SHORT_READING:
                self.in_series = bool(SHORT_STATES[payload[2] & 3] & IN_SERIES)
            elif kind == records.READING:
                self.in_series = bool(payload[1] & IN_SERIES)
            elif kind == records.SERIES or kind == records.EVENT and b"series-broken" in payload:
                self.in_series = False
        size = os.stat(frames.path(base))[6]
        if size == end and self.next > base:
            # An older file gets no records of a kind that its header does not announce.
            self.open_size = size if _header(base)[0] == frames.FORMAT else 0
        elif size == 0:  # power failed between creating the file and filling it
            os.remove(frames.path(self.bases.pop()))
        else:  # leave the damage for the host, and never reuse a number that it may hide
            self.damaged = True
            self.next += max(0, size - end) // frames.FRAME + 1


def since(bases: list[int], number: int, kind: int) -> "Iterator[tuple[int, int, bytes]]":
    """Number, time and payload of later records of one kind, from the last two files."""
    for base in bases[-1 if bases and bases[-1] <= number else -2 :]:
        for found, found_kind, time, payload, _ in walk(base):
            if found > number and found_kind == kind:
                yield found, time, payload
