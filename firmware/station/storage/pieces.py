"""JSON in small pieces. A heap that is half empty may still have no room for one long string."""

import json
from binascii import b2a_base64, crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

PIECE = 189  # a multiple of 3, so that the pieces' base64 can be joined; it just fills twelve blocks of heap
Generator = type(item for item in range(0))


class Long:
    """A JSON string that is kept in pieces: binary ones, written as base64, or whole characters in UTF-8."""

    __made_later__ = True

    def __init__(self, parts: list[bytes], binary: bool) -> None:
        self._parts, self._binary = parts, binary

    def encoded(self) -> "Iterator[bytes]":
        for part in self._parts:
            yield b2a_base64(part)[:-1] if self._binary else json.dumps(part.decode())[1:-1].encode()


def checksum(parts: "Iterable[bytes]") -> int:
    """Return the CRC-32 of the parts together."""
    check = 0
    for part in parts:
        check = crc32(part, check)
    return check


def as_text(parts: list[bytes]) -> str:
    """Join parts that each hold whole characters."""
    return "".join([part.decode() for part in parts])


def in_json(value: "Any") -> "Iterator[bytes]":
    """A generator becomes a list. Each item of a list is one piece, so it must be small."""
    if isinstance(value, dict) and value:
        lead = "{"
        for key in value:
            yield ('%s"%s": ' % (lead, key)).encode()
            yield from in_json(value[key])
            lead = ", "
        yield b"}"
    elif isinstance(value, Long):
        yield b'"'
        yield from value.encoded()
        yield b'"'
    elif isinstance(value, Generator) or isinstance(value, list) and value and not isinstance(value[0], (int, float)):
        yield b"["
        lead = ""
        for item in value:
            yield (lead + json.dumps(item)).encode()
            lead = ", "
        yield b"]"
    else:
        yield json.dumps(value).encode()
