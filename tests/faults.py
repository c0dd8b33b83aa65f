"""Ways to hurt a station on the bench."""

import random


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
        modules["station.rig"].Rig.record = replacement

    def importer(*parts):
        made = make(*parts)
        if rig.runtime.boots <= last:
            made.load("station.rig")
            patch(made.modules)
        return made

    patch(rig.runtime.modules)
    rig.runtime._importer = importer


def crash(*_):
    raise ZeroDivisionError("put in by the test")
