"""What the Picos share: the buses and the USB controller of the RP2040 and the RP2350."""

import sys

from machine import UART, mem32

from .board import Board, buses
from .port import Port

_USB_FRAME = 0x50110048  # SOF_RD


def assemble(name: str, pins: dict[str, int]) -> Board:
    # A pin's number decides which controller serves it.
    spi, i2c = buses(pins, pins["sck"] >> 3 & 1, pins["sda"] >> 1 & 1)
    port = Port((lambda: mem32[_USB_FRAME]) if sys.implementation.version[:3] < (1, 26, 1) else None)
    # The UART also claims its default transmit pin, GPIO 0, which is otherwise unused.
    # It keeps any setting that is left out, and RS-485 may have had it before: so 8N1 is stated.
    return Board(name, pins, spi, i2c, lambda pin: UART(0, 9600, 8, None, 1, rx=pin, rxbuf=1024), port)
