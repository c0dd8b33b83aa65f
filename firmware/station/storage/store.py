"""Small settings files: versioned, checked by CRC, and replaced atomically.

A file is one line, `pyracal <format> <crc32 of the rest>`, followed by JSON.
"""

import json
import os
from binascii import crc32

from .. import heap
from .pieces import checksum, in_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .setup import Setup

FORMAT = 1

damaged: list[str] = []  # names of the files that failed their check since boot


def _head(check: int) -> bytes:
    return ("pyracal %d %08x" % (FORMAT, check)).encode()


def load(name: str) -> "Any":
    """The stored value, or None where the file is absent or damaged."""
    try:
        with heap.open_file(name + ".set", "rb") as file:
            head, check = file.readline(), 0
            while piece := file.read(256):
                check = crc32(piece, check)
            if head.strip() == _head(check):
                file.seek(len(head))
                return json.load(file)
    except OSError:
        return None
    damaged.append(name)
    return None


def load_for(setup: "Setup", name: str) -> "Any":
    """As `load`, for a file that holds the number of the one set-up that it belongs to."""
    saved = None if setup.fresh else load(name)
    return saved if saved and saved["setup"] == setup.number else None


def save(name: str, value: object, large: bool = False) -> None:
    """Store a value. After a power cut the file holds the old value or the new.

    The text of a large one is made twice, so that it is never whole in the heap. It may hold no generator.
    """
    kept = [] if large else list(in_json(value))
    check = checksum(kept or in_json(value))
    with heap.open_file("new.tmp", "wb") as file:
        file.write(_head(check) + b"\n")
        for piece in kept or in_json(value):
            file.write(piece)
    os.rename("new.tmp", name + ".set")
    while name in damaged:
        damaged.remove(name)
