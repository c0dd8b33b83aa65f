"""What can be wrong with one channel's value. Any bit makes it unusable; they are part of the journal format."""

from micropython import const

NO_DATA = const(0x01)
CHECKSUM = const(0x02)
RESET = const(0x04)
REFERENCE = const(0x08)
RANGE = const(0x10)
OVERLOAD = const(0x20)
REGISTERS = const(0x40)
REVERSED = const(0x80)
OPEN = const(0x11)  # these two together: an open wire

_NAMES = ("no data", "checksum", "chip reset", "reference", "input range", "overload", "registers", "reversed")


def describe(bits: int) -> str:
    if bits & OPEN == OPEN:
        return "open wire"
    return ", ".join([name for bit, name in enumerate(_NAMES) if bits >> bit & 1])
