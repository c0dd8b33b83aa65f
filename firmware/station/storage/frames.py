"""The names of a journal's files, and the bytes around each record in them. docs/formats.md defines them."""

import struct
from binascii import crc32

from .records import SHORT_READING

FORMAT = 2
FOLDER = "journal"
HEADER = 21
LEAST = 12  # bytes that a record takes


def path(base: int) -> str:
    return "%s/%08x" % (FOLDER, base)


def header(identity: bytes, base: int, version: int = FORMAT) -> bytes:
    head = b"PYRJ" + bytes((version,)) + identity + struct.pack("<I", base)
    return head + struct.pack("<I", crc32(head))


def seed(base: int) -> int:
    return crc32(struct.pack("<I", base))


def size(kind: int, payload: bytes | bytearray) -> int:
    return len(payload) + (10 if kind == SHORT_READING else 12)


def put(buffer: bytearray, base: int, number: int, kind: int, time: int, payload: bytes | bytearray) -> None:
    """Add a record of the file that begins with number `base`."""
    if kind == SHORT_READING:
        head = struct.pack("<HI", kind << 12 | number - base, time)
    else:
        head = struct.pack("<HHI", kind << 12 | len(payload), number - base, time)
    buffer.extend(head)
    buffer.extend(payload)
    buffer.extend(struct.pack("<I", crc32(payload, crc32(head, seed(base)))))
