"""Stand-ins for what the WebAssembly port lacks: a virtual clock, sleeping, and a flash of known size."""

import os as real_os
import sys
import time as real_time

_PERIOD = 1 << 30


class Time:
    now = 0

    def __getattr__(self, name):
        return getattr(real_time, name)

    def ticks_ms(self):
        return self.now % _PERIOD

    def ticks_add(self, ticks, delta):
        return (ticks + delta) % _PERIOD

    def ticks_diff(self, later, earlier):
        return (later - earlier + _PERIOD // 2) % _PERIOD - _PERIOD // 2


class Asyncio:
    def sleep_ms(self, milliseconds):
        time.now += max(0, milliseconds)
        yield


class Os:
    blocks = 300

    def __getattr__(self, name):
        return getattr(real_os, name)

    def statvfs(self, _):
        used = sum(real_os.stat("journal/" + name)[6] // 4096 + 1 for name in real_os.listdir("journal"))
        return (4096, 4096, self.blocks, self.blocks - used)


time, os = Time(), Os()
_folders = []


def install():
    sys.modules.update({"time": time, "asyncio": Asyncio(), "os": os})


def run(coroutine):
    try:
        while True:
            coroutine.send(None)
    except StopIteration as end:
        return end.value


def blank_flash(blocks=300):
    _folders.append("/flash%d" % len(_folders))
    real_os.mkdir(_folders[-1])
    real_os.chdir(_folders[-1])
    os.blocks = blocks


def message(kind, action, *arguments):
    """The text of the error that `action` must raise."""
    try:
        action(*arguments)
    except kind as error:
        return str(error)
    raise AssertionError("no %s" % kind.__name__)
