"""A file's bytes and its lines of text, a few megabytes at a time, so that a large file is never held whole."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np

from ...errors import InputError
from ...text import to_utf8, wide_encoding
from .quoted import rows_on_one_line

BLOCK = 4_000_000
_SMALL = 32_000_000  # up to this size, the text is kept between passes
_SAMPLE_BYTES = 4_000_000
_LONGEST_LINE = 16_000_000
_START_BYTES = 4096
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")


class Text:
    """UTF-8 with LF line ends, in chunks of whole lines. Lines count from 0."""

    def __init__(self, chunks: list[bytes] | Callable[[], Iterable[bytes]]) -> None:
        self._chunks = chunks

    def __iter__(self) -> Iterator[bytes]:
        return iter(self._chunks if isinstance(self._chunks, list) else self._chunks())

    def changed(self, change: Callable[[bytes], bytes]) -> "Text":
        """`change` must keep the number of lines, which messages cite."""
        if isinstance(self._chunks, list):
            return Text([change(chunk) for chunk in self])
        return Text(lambda: map(change, self))

    def between(self, first: int, stop: int | None = None) -> Iterator[tuple[int, bytes]]:
        """The chunks that hold those lines and no others, each with the number of its first line."""
        line = 0
        for chunk in self:
            start, line = line, line + line_ends(chunk)
            if line < first:
                continue
            if stop is not None and line >= stop:
                chunk = chunk[: _offset(chunk, stop - start)]
            if chunk := chunk[_offset(chunk, first - start) :]:
                yield max(start, first), chunk
            if stop is not None and line >= stop:
                return

    def lines(self, first: int, count: int) -> list[str]:
        """A sample to recognise things by. Of a line with NUL bytes, it has what follows them."""
        return [line.rpartition("\0")[2] for line in self.lines_with_nuls(first, count)]

    def lines_with_nuls(self, first: int, count: int) -> list[str]:
        sample = b""
        for _, chunk in self.between(first, first + count):
            sample += chunk
            if len(sample) > _SAMPLE_BYTES:
                sample = sample[: sample.rfind(b"\n", 0, _SAMPLE_BYTES) + 1 or _SAMPLE_BYTES]
                break
        return sample.decode(errors="replace").removesuffix("\n").split("\n") if sample else []

    @cached_property
    def head(self) -> list[str]:
        return self.lines(0, 400)

    def whole(self) -> str:
        return b"".join(self).decode(errors="replace")


def line_ends(chunk: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == 10))


def _offset(chunk: bytes, lines: int) -> int:
    """Of the line that follows so many."""
    offset = 0
    for _ in range(lines):
        offset = chunk.index(b"\n", offset) + 1
    return offset


@dataclass
class Content:
    """A file, or what was packed in one. Only `size` bytes are read, though a logger may still be adding to it."""

    where: str  # for messages
    name: str
    opened: Callable[[], IO[bytes]]
    size: int
    encoding: str | None = None  # as given; once the text has been read, as found

    @classmethod
    def of(cls, data: bytes, where: str, name: str, encoding: str | None = None) -> "Content":
        return cls(where, name, lambda: io.BytesIO(data), len(data), encoding)

    def blocks(self) -> Iterator[bytes]:
        """Each ends with a line."""
        left = self.size
        with self.opened() as file:
            while left and (block := file.read(min(BLOCK, left))):
                block += file.readline(min(left - len(block), _LONGEST_LINE))
                if len(block) < left and not block.endswith(b"\n"):
                    if b"\r" not in block:  # which may end the lines instead
                        raise InputError(f"{self.where}: it has a line of over 16 MB; is this a logger's file?")
                    block += file.readline(left - len(block))
                left -= len(block)
                yield block

    @cached_property
    def start(self) -> bytes:
        with self.opened() as file:
            return file.read(min(_START_BYTES, self.size))

    def whole(self) -> bytes:
        with self.opened() as file:
            return file.read(self.size)

    @cached_property
    def text(self) -> Text:
        given, wide = self.encoding, wide_encoding(self.start)
        if not wide and b"\0" in self.start and len(_CONTROL.findall(self.start)) > len(self.start) / 50:
            raise InputError(f"{self.where}: not a text file; export it as CSV")

        def decoded() -> Iterator[bytes]:
            for number, block in enumerate([self.whole()] if wide else self.blocks()):
                chunk, encoding = to_utf8(block if wide else _fewer_nuls(block), given)
                self.encoding = self.encoding if number else encoding
                yield from Content.of(_fewer_nuls(chunk), "", "").blocks() if len(chunk) > 2 * BLOCK else [chunk]

        def chunks() -> Iterator[bytes]:
            return rows_on_one_line(decoded())

        return Text(list(chunks()) if wide or self.size <= _SMALL else chunks)


def _fewer_nuls(block: bytes) -> bytes:
    """A power cut leaves whole sectors of them."""
    return re.sub(rb"\0{2,}", b"\0", block) if b"\0" in block else block
