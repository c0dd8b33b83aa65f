"""A reading's state. The values are part of the journal format."""

from micropython import const

# The low byte describes it; any bit of the high byte makes it unusable.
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
