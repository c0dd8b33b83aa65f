"""What the Picos share: the buses and the USB controller of the RP2040 and the RP2350."""

import sys

from machine import I2C, SPI, UART, Pin, mem32

from .board import Board
from .port import Port

_USB_FRAME = 0x50110048  # SOF_RD


def assemble(name: str, pins: dict[str, int]) -> Board:
    # A pin's number decides which controller serves it.
    spi = SPI(
        pins["sck"] >> 3 & 1,
        baudrate=2000000,
        polarity=0,
        phase=1,
        sck=Pin(pins["sck"]),
        mosi=Pin(pins["mosi"]),
        miso=Pin(pins["miso"]),
    )
    i2c = I2C(pins["sda"] >> 1 & 1, sda=Pin(pins["sda"]), scl=Pin(pins["scl"]), freq=400000)
    port = Port((lambda: mem32[_USB_FRAME]) if sys.implementation.version[:3] < (1, 26, 1) else None)
    # The UART also claims its default transmit pin, GPIO 0, which is otherwise unused.
    return Board(name, pins, spi, i2c, lambda pin: UART(0, 9600, rx=pin, rxbuf=1024), port)
