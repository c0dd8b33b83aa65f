"""Quoted cells that hold line breaks, as a spreadsheet saves a remark or a name of two lines."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

_MOST_LINES = 50  # of one row
_WELL_QUOTED = re.compile(rb'(?:(?<![^,;\t| ])"(?:[^"]|"")*+"(?![^,;\t| ])|[^"])*+')
_DELIMITER = re.compile(rb"[,;\t| ]")
_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


def _unbalanced(chunk: bytes) -> list[int]:
    """Return the numbers of the lines that have an odd count of quotation marks."""
    if b'"' not in chunk:
        return []
    raw = np.frombuffer(chunk, np.uint8)
    ends = np.append(np.flatnonzero(raw == 10), len(raw))
    counts = np.diff(np.searchsorted(np.flatnonzero(raw == 34), ends), prepend=0)
    return [int(line) for line in np.flatnonzero(counts % 2)]


def _is_one_row(lines: list[bytes]) -> bool:
    """Rows that were cut short have lone quotation marks too, but each begins as the others do."""
    start, fields = lines[0][:5].translate(_AS_ZEROS), len(_DELIMITER.findall(lines[0].rpartition(b'"')[0]))
    rows = [line for line in lines[1:] if b"0" in start and line[:5].translate(_AS_ZEROS) == start]
    whole = b" ".join(lines)
    if b"\0" in whole or any(len(_DELIMITER.findall(line)) >= fields for line in rows):
        return False
    return bool(_WELL_QUOTED.fullmatch(whole))


def _joined(chunk: bytes, unbalanced: list[int]) -> tuple[bytes, bytes]:
    """Return the finished text, and the last lines if a cell may still be open in them."""
    lines, opened = chunk.split(b"\n"), None
    for number in unbalanced:
        if opened is not None and number - opened < _MOST_LINES and _is_one_row(lines[opened : number + 1]):
            lines[opened : number + 1] = [b" ".join(lines[opened : number + 1]), *[b""] * (number - opened)]
            opened = None
        else:
            opened = number
    if opened is None or len(lines) - opened > _MOST_LINES or lines[-1]:
        return b"\n".join(lines), b""
    return b"\n".join([*lines[:opened], b""]), b"\n".join(lines[opened:])


def rows_on_one_line(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Turn such line breaks into spaces. Blank lines follow the row, so that line numbers hold."""
    held = b""
    for chunk in chunks:
        chunk, held = held + chunk, b""
        if unbalanced := _unbalanced(chunk):
            chunk, held = _joined(chunk, unbalanced)
        if chunk:
            yield chunk
    if held:
        yield held
