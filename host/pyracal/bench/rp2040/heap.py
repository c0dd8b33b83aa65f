"""Makes the emulated Pico's heap as tight as a user's, and looks into it while the firmware runs."""

import random
import re
import tempfile
from pathlib import Path

from ...flashing.compiling import compile_file
from .emulator import Emulator

ESP32_HEAP = 166000  # bytes free at boot, without PSRAM
_PROBE_PIN = 28  # no function has it

_BOOT = """\
import gc, machine, micropython
def _probe(_):
    gc.collect()
    micropython.mem_info()
_pin = machine.Pin(%d, machine.Pin.IN)
_pin.irq(_probe, _pin.IRQ_RISING)
gc.collect()
_taken = bytearray(max(0, gc.mem_free() - %d))
"""

# Each stand-in takes as much heap as micropython-lib's own, in pieces as small.
_LOGGING = """\
INFO = 20
_room = [bytearray(48) for _ in range(64)]
def Formatter(form):
    return form
class StreamHandler:
    def __init__(self, stream):
        self.stream = stream
    def setFormatter(self, form):
        pass
class getLogger:
    def __init__(self, name):
        self.handlers = []
    def setLevel(self, level):
        pass
    def info(self, form, text):
        self.handlers[0].stream.write("WARNING " + form % text)
    warning = info
"""
_DATETIME = """\
_room = [bytearray(48) for _ in range(224)]
class date:
    @classmethod
    def fromordinal(cls, day):
        return cls()
    def isoformat(self):
        return "YYYY-MM-DD"
"""
_FLASH_BYTES = 8000


def stand_in_libraries() -> dict[str, bytes]:
    """Files that take the room of `logging` and `datetime`, by their path on the board."""
    files = {"lib/room": random.Random(0).randbytes(_FLASH_BYTES)}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (("logging", _LOGGING), ("datetime", _DATETIME)):
            (source := Path(folder) / f"{name}.py").write_text(text)
            files[f"lib/{name}.mpy"] = compile_file(source, source.name)
    return files


def boot_file(free: int | None = None) -> dict[str, bytes]:
    """A boot.py that leaves only that many bytes of heap, and lets `largest_block` look at it."""
    return {"boot.py": (_BOOT % (_PROBE_PIN, free or 1 << 20)).encode()}


def largest_block(board: Emulator) -> tuple[int, int]:
    """Bytes free after a collection: in one piece, and in all. The board must have the `boot_file`."""
    board.receive()
    assert board.bench.on_input
    for level in (0, 1):
        board.bench.on_input(_PROBE_PIN, level)
        board.run(0.01)
    for _ in range(10):  # the handler's turn comes when the firmware next wakes
        board.run(0.5)
        if found := re.search(rb"free: (\d+).*max free sz: (\d+)", board.receive(), re.DOTALL):
            return 16 * int(found[2]), int(found[1])
    raise TimeoutError("the board did not report its heap")
