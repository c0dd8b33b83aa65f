"""JSON in small pieces. A heap that is half empty may still have no room for one long string."""

import json
from binascii import b2a_base64

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_SLICE = 192  # as base64, these bytes just fill the console's buffer
Generator = type(item for item in range(0))


def in_base64(data: bytes) -> "Iterator[bytes]":
    for at in range(0, len(data), _SLICE):
        yield b2a_base64(data[at : at + _SLICE])[:-1]


def _slices(text: str) -> "Iterator[bytes]":
    for at in range(0, len(text), _SLICE):
        yield json.dumps(text[at : at + _SLICE])[1:-1].encode()


def in_json(value: "Any") -> "Iterator[bytes]":
    """Bytes become base64 text, and a generator a list. Each item of a list is one piece, so it must be small."""
    if isinstance(value, dict) and value:
        lead = "{"
        for key in value:
            yield ('%s"%s": ' % (lead, key)).encode()
            yield from in_json(value[key])
            lead = ", "
        yield b"}"
    elif isinstance(value, bytes) or isinstance(value, str) and len(value) > _SLICE:
        yield b'"'
        yield from in_base64(value) if isinstance(value, bytes) else _slices(value)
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
