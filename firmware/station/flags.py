"""Bits stored with each reading. Their values are part of the journal format."""

from micropython import const

# Per channel. Any of them makes that channel's value unusable.
NO_DATA = const(0x01)
CHECKSUM = const(0x02)
RESET = const(0x04)
REFERENCE = const(0x08)
RANGE = const(0x10)
OVERLOAD = const(0x20)
REGISTERS = const(0x40)
REVERSED = const(0x80)

# Per reading. The low byte describes it; any bit of the high byte makes it unusable.
SHADED = const(0x0001)
DARK = const(0x0002)
IN_SERIES = const(0x0004)
SECOND = const(0x0008)  # position 2, or Forgan's second period
ROTATION_SHIFT = const(4)  # three bits: steps of 60°
CLOUDED = const(0x0080)
CLOCK_DOUBT = const(0x0100)
OFF_SUN = const(0x0200)
SHADE_FAILED = const(0x0400)
MAINTENANCE = const(0x0800)
UNUSABLE = const(0xFF00)

_NAMES = ("no data", "checksum", "chip reset", "reference", "input range", "overload", "registers", "reversed")


def describe(bits: int) -> str:
    """A channel's flags in words."""
    return ", ".join([name for bit, name in enumerate(_NAMES) if bits >> bit & 1])
