"""Small settings files: versioned, checked by CRC, and replaced atomically.

A file is one line, `pyracal <format> <crc32 of the rest>`, followed by JSON.
"""

import json
import os
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1

damaged: list[str] = []  # names of the files that failed their check since boot


def _head(body: bytes) -> bytes:
    return ("pyracal %d %08x" % (FORMAT, crc32(body))).encode()


def load(name: str) -> "Any":
    """The stored value, or None where the file is absent or damaged."""
    try:
        with open(name + ".set", "rb") as file:
            head, body = file.readline(), file.read()
    except OSError:
        return None
    if head.strip() != _head(body):
        damaged.append(name)
        return None
    return json.loads(body)


def save(name: str, value: object) -> None:
    """Store a value. After a power cut the file holds the old value or the new."""
    body = json.dumps(value).encode()
    with open("new.tmp", "wb") as file:
        file.write(_head(body) + b"\n" + body)
    os.rename("new.tmp", name + ".set")
    while name in damaged:
        damaged.remove(name)
