"""Lets `import` find the station in station.pack, where its files take no 4 KiB block each.

`pyracal flash` writes that file, and docs/formats.md defines it.
"""

import struct
import sys
from binascii import crc32

import vfs

_FILE = "/station.pack"

open_file = open  # the station puts its own here, which works on a crowded heap


class _Pack:
    """As much of a file system as importing needs."""

    def __init__(self) -> None:
        with open(_FILE, "rb") as file:
            head = file.read(7)
            if head[:5] != b"PYRP\x01":
                raise OSError("station.pack is damaged; run `pyracal flash`")
            self._index = file.read(head[5] | head[6] << 8)

    def _offset(self, path: str) -> int:
        """0 for a folder."""
        key = struct.pack("<I", crc32(path.encode()))
        at = self._index.find(key)
        while at > 0 and at % 8:
            at = self._index.find(key, at + 1)
        if at < 0:
            raise OSError(2)
        return struct.unpack_from("<I", self._index, at + 4)[0]

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        return (0x8000 if self._offset(path) else 0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)

    def open(self, path: str, mode: str) -> object:
        """Bytecode says itself where it ends."""
        file = open_file(_FILE, "rb")
        file.seek(self._offset(path))
        return file


def mount() -> None:
    """A folder `station` of loose files still comes first."""
    vfs.mount(_Pack(), "/p")
    sys.path.insert(1, "/p")
    # MicroPython's table of names grows by blocks of 4 kB, which a busy heap lacks. So the names of all that is loaded
    # later are entered now, from a module that holds nothing else.
    __import__("_names")
    del sys.modules["_names"]
