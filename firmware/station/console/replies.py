"""A command's answer in pieces, framed for a host."""

from binascii import crc32

from ..storage.pieces import in_json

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
