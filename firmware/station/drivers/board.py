"""What a file in boards/ hands to the station: its buses, its pins and the processor itself."""

import os
from binascii import hexlify

import machine

from ..errors import Refused
from .port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onewire import OneWire

_WATCHDOG_MS = 8000  # the RP2040 allows 8388 at most


class Board:
    def __init__(self, name: str, pins: dict[str, int], spi: machine.SPI, i2c: machine.I2C) -> None:
        self.name = name
        self.spi = spi
        self.i2c = i2c
        self.port = Port()
        self._pins = pins
        self.selects = [self.output("cs%d" % chip, 1) for chip in range(1, 5) if self.has("cs%d" % chip)]

    def has(self, name: str) -> bool:
        return self._pins.get(name, -1) >= 0

    def _number(self, name: str) -> int:
        if not self.has(name):
            raise Refused("this board has no %s pin; set one with `pyracal flash --pins`" % name)
        return self._pins[name]

    def output(self, name: str, level: int) -> machine.Pin:
        return machine.Pin(self._number(name), machine.Pin.OUT, value=level)

    def one_wire(self) -> "OneWire":
        from onewire import OneWire

        return OneWire(machine.Pin(self._number("one_wire")))

    def identity(self) -> str:
        return hexlify(machine.unique_id()).decode()

    def entropy(self) -> bytes:
        return os.urandom(8)

    def watchdog(self) -> machine.WDT:
        """Arm it. Nothing but a reset stops it again."""
        return machine.WDT(timeout=_WATCHDOG_MS)

    def reset_cause(self) -> str:
        return "power on" if machine.reset_cause() == machine.PWRON_RESET else "reset or watchdog"

    def reset(self) -> None:
        machine.reset()
