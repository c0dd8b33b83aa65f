"""The bytes around each record in a journal's files. docs/formats.md defines them."""

import struct
from binascii import crc32

from .records import SHORT_READING, short_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

FORMAT = 2
HEADER = 21
LEAST = 12  # bytes that a record takes


def header(identity: bytes, base: int, version: int = FORMAT) -> bytes:
    head = b"PYRJ" + bytes((version,)) + identity + struct.pack("<I", base)
    return head + struct.pack("<I", crc32(head))


def read_header(head: bytes, base: int) -> tuple[int, bytes]:
    """The file's version and its journal's identity; 0 and nothing where the header is not sound."""
    sound = len(head) == HEADER and head == header(head[5:13], base, head[4])
    return (head[4], head[5:13]) if sound else (0, b"")


def _seed(base: int) -> int:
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
    buffer.extend(struct.pack("<I", crc32(payload, crc32(head, _seed(base)))))


def walk(path: str, base: int) -> "Iterator[tuple[int, int, int, bytes, int]]":
    """Number, kind, time, payload and end offset of each record, up to the first damage."""
    seed, offset = _seed(base), HEADER
    try:
        with open(path, "rb") as file:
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
