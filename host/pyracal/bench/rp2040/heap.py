"""Makes the emulated Pico's heap as tight as a user's, and looks into it while the firmware runs."""

import random
import re

from .emulator import Emulator

ESP32_HEAP = 166000  # bytes free at boot, without PSRAM
# Calculated: it mounts its flash again, with two caches of 1,024 bytes. Each open file has one more, as on a Pico.
_ESP32_CACHES = 2400
ESP32_HEAP_LESS_CACHES = ESP32_HEAP - _ESP32_CACHES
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

# What micropython-lib's logging and datetime were measured to take. Their stand-in takes all of it, all the time.
_LIBRARIES_HEAP = 5408 + 15248
_LIBRARIES_FLASH = 16000
# It does pass messages on, as the station keeps those in the heap.
_LOGGING = """\
room, INFO = bytearray(%d), 20
class Formatter:
    def __init__(self, stream):
        self.stream = stream
    def setLevel(self, _):
        pass
    def info(self, _, text):
        self.handlers[0].stream.write("INFO " + text)
    setFormatter, warning = setLevel, info
getLogger = StreamHandler = Formatter
"""
_LOGGING_HEAP = 800  # about what that code takes itself


def stand_in_libraries() -> dict[str, bytes]:
    """Files that take the room of `logging` and `datetime`, by their path on the board."""
    logging = _LOGGING % (_LIBRARIES_HEAP - _LOGGING_HEAP)
    return {"lib/logging.py": logging.encode(), "lib/room": random.Random(0).randbytes(_LIBRARIES_FLASH)}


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
