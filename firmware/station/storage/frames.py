"""The names of a journal's files, and the bytes around each record in them. docs/formats.md defines them."""

import struct
from binascii import crc32

from .records import SHORT_READING

FORMAT = 2
FOLDER = "journal"
HEADER = 21
FRAME = 12  # bytes around a payload, at most; and the least that a record takes


def path(base: int) -> str:
    return "%s/%08x" % (FOLDER, base)


def header(identity: bytes, base: int, version: int = FORMAT) -> bytes:
    head = b"PYRJ" + bytes((version,)) + identity + struct.pack("<I", base)
    return head + struct.pack("<I", crc32(head))


def seed(base: int) -> int:
    return crc32(struct.pack("<I", base))


def around(base: int, number: int, kind: int, time: int, parts: "tuple[bytes | bytearray, ...]") -> tuple[bytes, bytes]:
    """What comes before and after a payload in those parts, in the file that begins with number `base`."""
    if kind == SHORT_READING:
        head = struct.pack("<HI", kind << 12 | number - base, time)
    else:
        head = struct.pack("<HHI", kind << 12 | sum([len(part) for part in parts]), number - base, time)
    check = crc32(head, seed(base))
    for part in parts:
        check = crc32(part, check)
    return head, struct.pack("<I", check)
