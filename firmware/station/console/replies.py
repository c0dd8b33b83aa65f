"""A command's answer in pieces: framed for a host, or as indented text for a person."""

from binascii import crc32

from ..storage import diagnostics
from ..storage.pieces import Generator, in_base64, in_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def framed(tag: str, good: bool, value: object) -> "Iterator[bytes]":
    head = ("%s %s " % (tag, "ok" if good else "error")).encode()
    check = crc32(head)
    yield b"\n" + head
    for piece in in_json(value):
        check = crc32(piece, check)
        yield piece
    yield b" *%08x\r\n" % check


def typed(good: bool, value: object) -> "Iterator[bytes]":
    yield b"\r\n"
    if isinstance(value, bytes) and value:
        yield from in_base64(value)
        yield b"\r\n"
        return
    for line in _lines(value or "ok") if good else ("error: %s" % value,):
        yield (line + "\r\n").encode()


def _lines(value: object, indent: str = "") -> "Iterator[str]":
    if isinstance(value, tuple):
        yield indent + "  ".join([str(item) for item in value])
    elif isinstance(value, (list, Generator)):
        for item in value:
            yield from _lines(item, indent)
    elif isinstance(value, dict):
        yield from _entries(value, indent)
    else:
        yield indent + str(value)


def _entries(table: dict, indent: str) -> "Iterator[str]":
    for key in sorted(table):
        item = table[key]
        if key == "time" and item:
            item = diagnostics.format_time(item)
        if not isinstance(item, (list, dict, Generator)):
            yield "%s%s: %s" % (indent, key, "-" if item is None else item)
        elif item:
            yield indent + key + ":"
            yield from _lines(item, indent + "  ")
    if indent:
        yield ""
