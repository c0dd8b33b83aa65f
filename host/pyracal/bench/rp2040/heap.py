"""Makes the emulated Pico's heap as tight as a user's, and looks into it while the firmware runs."""

import random
import re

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

# What micropython-lib's logging and datetime were measured to take. Their stand-in takes all of it, all the time.
_LIBRARIES_HEAP = 5408 + 15248
_LIBRARIES_FLASH = 16000


def stand_in_libraries() -> dict[str, bytes]:
    """Files that take the room of `logging` and `datetime`, by their path on the board."""
    logging = f"import sys\nsys.modules['room'] = bytearray({_LIBRARIES_HEAP})\nraise ImportError\n"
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
