"""Ways to hurt a station on the bench."""

import json
import random
import re
from base64 import b64decode, b64encode

from pyracal.station.link.protocol import frame, parse_reply


class NoisyPort:
    """Flips, drops and inserts bytes in both directions, at a rate per byte."""

    def __init__(self, port, rate, seed=0):
        self._port, self._rate, self._random = port, rate, random.Random(seed)

    def __getattr__(self, name):
        return getattr(self._port, name)

    def _damaged(self, data):
        pieces = [bytes([byte]) for byte in data]
        for index, piece in enumerate(pieces):
            if self._random.random() < self._rate:
                noise = bytes([self._random.randrange(4, 256)])  # 03h is Ctrl-C, which has its own test
                pieces[index] = self._random.choice([b"", noise, piece + noise])
        return b"".join(pieces)

    def write(self, data):
        self._port.write(self._damaged(data))

    def read(self, timeout):
        return self._damaged(self._port.read(timeout))


class _RefusedError(Exception):
    pass


def refuse(text="the flash failed: [Errno 5] EIO"):
    raise _RefusedError(text)


def spoil_reads(link, spoil):
    """`spoil(base, offset, data)` gives what each `read` yields, under a sound CRC; None mends the port.

    It may instead call `refuse`, or raise TimeoutError for no reply at all.
    """
    port, asked, heard = link.port, {}, bytearray()

    def write(data):
        if request := re.search(rb"@(\d+) read (\d+) (\d+)", data):
            asked[int(request[1])] = int(request[2]), int(request[3])
        type(port).write(port, data)

    def spoilt(line):
        reply = parse_reply(line)
        if not (spoil and reply and reply[1] and reply[0] in asked):
            return line + b"\n"
        try:
            data = spoil(*asked[reply[0]], b64decode(reply[2]))
        except _RefusedError as refusal:
            return frame(reply[0], f"error {json.dumps(str(refusal))}")
        except TimeoutError:
            return b""
        return frame(reply[0], f"ok {json.dumps(b64encode(data).decode() if isinstance(data, bytes) else data)}")

    def read(timeout):
        *lines, heard[:] = (bytes(heard) + type(port).read(port, timeout)).split(b"\n")
        return b"".join(map(spoilt, lines))

    port.write, port.read = write, read


def contents(files, path):
    with files.open(path, "rb") as file:
        return file.read()


def ruin_block(rig, path, offset):
    """Overwrite the block of flash that holds that byte of a file, littlefs's own pointers included."""
    rig.runtime.power_off()
    flash = rig.runtime.flash
    content = contents(flash.mount(), path)[offset : offset + 64]
    places = [at for at in range(0, len(flash.image), 4096) if content in flash.image[at : at + 4096]]
    for at in places:  # the others are stale copies
        flash.image[at : at + 4096] = b"\xa5" * 4096
    rig.runtime.power_on()


def while_off(rig, change):
    """Apply `change(files)` to the flash, with the power off."""
    rig.runtime.power_off()
    change(rig.runtime.flash.mount())
    rig.runtime.power_on()


def flip(files, path, offset):
    with files.open(path, "rb") as file:
        data = bytearray(file.read())
    data[offset] ^= 0x10
    with files.open(path, "wb") as file:
        file.write(data)


def segments(files):
    return [f"journal/{name}" for name in sorted(files.listdir("journal"))]


def sabotage(rig, replacement, boots=1):
    """Replace the firmware's step of recording a reading, for that many boots from this one."""
    last = rig.runtime.boots + boots - 1
    make = rig.runtime._importer

    def patch(modules):
        modules["station.rig.rig"].Rig.record = replacement

    def importer(*parts):
        made = make(*parts)
        if rig.runtime.boots <= last:
            made.load("station.rig.rig")
            patch(made.modules)
        return made

    patch(rig.runtime.modules)
    rig.runtime._importer = importer


def crash(*_):
    raise ZeroDivisionError("put in by the test")
