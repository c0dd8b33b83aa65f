"""Maxim DS18B20 thermometer, alone on its 1-Wire bus and with its own supply."""

import asyncio

from micropython import const

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onewire import OneWire

_SKIP_ROM = const(0xCC)
_CONVERT = const(0x44)
_READ_SCRATCHPAD = const(0xBE)
_POWER_ON = const(0x0550)
_FAILED = const(0x07FF)


class Ds18b20:
    def __init__(self, bus: "OneWire") -> None:
        self._bus = bus
        self._pad = bytearray(9)

    def _command(self, opcode: int) -> None:
        if not self._bus.reset():
            raise DeviceError("no DS18B20 answers; check its wire and the 4.7 k pull-up")
        self._bus.writebyte(_SKIP_ROM)
        self._bus.writebyte(opcode)

    async def read(self) -> int:
        """Hundredths of a degree Celsius, after 0.8 s."""
        self._command(_CONVERT)
        await asyncio.sleep_ms(760)
        self._command(_READ_SCRATCHPAD)
        pad = self._pad
        self._bus.readinto(pad)
        if self._bus.crc8(pad) or not any(pad):  # a shorted wire's zeros pass the CRC
            raise DeviceError("the DS18B20's data are garbled; check its wire")
        raw = pad[1] << 8 | pad[0]
        if raw in (_POWER_ON, _FAILED):
            raise DeviceError("the DS18B20 did not convert; check its supply")
        return ((raw - 0x10000 if raw & 0x8000 else raw) * 100 + 8) >> 4
