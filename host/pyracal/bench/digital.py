"""Digital pyranometers, as their registers. The makers' are written from their tables, not from pyracal's maps."""

import re
import struct
from collections.abc import Callable

from ..campaign.modbus import Map
from .instruments import Thermopile
from .rs485 import Framing

Registers = dict[int, int]


def with_crc(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return body + crc.to_bytes(2, "little")


def _words(first: int, form: str, value: float) -> Registers:
    data = struct.pack(f">{form}", value if form == "f" else round(value))
    return dict(enumerate(struct.unpack(f">{len(data) // 2}H", data), first))


class Sensor:
    """It divides its thermopile's signal by the `sensitivity` that it has stored, and compensates the temperature."""

    functions: tuple[int, ...] = (3, 4)
    most = 125  # registers in a request
    serial_digits = 9

    def __init__(self, address: int, pile: Thermopile, sensitivity: float, label: str) -> None:
        self.address, self.pile, self.sensitivity = address, pile, sensitivity
        self.serial = self._serial(label)
        self.framing = Framing()
        self.latency = 0.015  # eight of Kipp's registers have been seen to take 28 to 34 ms in all
        self.lag = 0.0  # of its own filter, in seconds
        self.alarm = False
        self.garble = 0  # this many replies to come have a bit flipped

    def _serial(self, label: str) -> int:
        groups = re.findall("[0-9]+", label) or ["0"]
        return int(groups[-1][-self.serial_digits :])

    def registers(self, microvolts: float, watts: float, celsius: float) -> Registers:
        raise NotImplementedError

    def _read(self, time: float) -> Registers:
        pile, microvolts = self.pile, 1e6 * self.pile.volts(time - self.lag)
        celsius = pile.air(time)
        warm = 1 + pile.temperature_coefficient / 100 * (celsius - 20)
        return self.registers(microvolts, microvolts / (self.sensitivity * warm), celsius)

    def _body(self, function: int, first: int, count: int, time: float) -> bytes:
        if function not in self.functions:
            return bytes((function | 0x80, 1))
        held = self._read(time)
        if not 0 < count <= self.most or any(number not in held for number in range(first, first + count)):
            return bytes((function | 0x80, 2))
        return struct.pack(f">BB{count}H", function, 2 * count, *(held[first + at] for at in range(count)))

    def answer(self, frame: bytes, time: float) -> bytes:
        if not self.pile.connected or len(frame) != 8 or frame != with_crc(frame[:6]) or frame[0] != self.address:
            return b""
        function, first, count = struct.unpack(">BHH", frame[1:6])
        reply = bytearray(with_crc(frame[:1] + self._body(function, first, count, time)))
        if self.garble:
            self.garble -= 1
            reply[self.garble % len(reply)] ^= 0x10
        return bytes(reply)


class KippZonen(Sensor):
    """Its status has the two bits of every power-up, and an overflow stays up until it is read as a discrete input."""

    scale = 0
    _latched = False

    def _serial(self, label: str) -> int:
        groups = re.findall("[0-9]+", label) or ["0"]
        dashed = re.search(r"\b[0-9]{2}-[0-9]{4}$", label)
        return int("".join(groups[-2:]) if dashed else groups[-1][-6:])

    def _body(self, function: int, first: int, count: int, time: float) -> bytes:
        if function == 2 and count <= 8:
            was, self._latched = self._latched, False
            return bytes((2, 1, was << 1))
        return super()._body(function, first, count, time)

    def registers(self, microvolts: float, watts: float, celsius: float) -> Registers:
        self._latched |= self.alarm
        year, number = divmod(self.serial, 10000)
        shown = max(-32768, min(32767, watts * 10**self.scale))
        held = {0: 617, 1: 102, 2: 1, 3: 0x108 | self._latched << 1, 7: 0, 9: 234, 41: year, 42: number}
        for address, value in ((4, self.scale), (5, shown), (6, shown), (8, 10 * celsius)):
            held |= _words(address, "h", value)
        return held | _words(18, "i", 100 * microvolts)


class Hukseflux(Sensor):
    most = 5

    def _serial(self, label: str) -> int:
        return super()._serial(label) % 65536

    def registers(self, microvolts: float, watts: float, celsius: float) -> Registers:
        held = {0: self.address, 1: 5, 7: 1100, 8: 100, 9: 100, 40: self.serial}
        held |= _words(2, "i", 100 * watts) | _words(4, "i", 100 * microvolts / self.sensitivity)
        return (
            held
            | _words(6, "h", 100 * celsius)
            | _words(10, "i", 1000 * microvolts)
            | _words(41, "f", self.sensitivity)
        )


class Eko(Sensor):
    """The S-series layout. No source says what it has above register 27."""

    functions = (3,)
    early_identity = True  # it has `EarlyEko`'s there, as stored set-ups of release 0.2 expect; or else other numbers

    def registers(self, microvolts: float, watts: float, celsius: float) -> Registers:
        held = dict.fromkeys(range(152, 204), 0x3F80) | {0: 0x0110, 1: 0, 26: int(self.alarm), 27: 0}
        floats = {2: watts, 8: celsius, 14: 0.1, 16: -0.1, 18: microvolts / self.sensitivity, 20: microvolts / 1000}
        if self.early_identity:
            held |= _words(154, "I", self.serial) | _words(182, "f", self.sensitivity)
        for address, value in (floats | {22: celsius + 2, 24: 8.0}).items():
            held |= _words(address, "f", value)
        return held


class EarlyEko(Sensor):
    """The layout of the MS-60S manual, version 4. What it has in registers 4 to 27 is not known; here it is 0."""

    functions = (3,)

    def registers(self, microvolts: float, watts: float, celsius: float) -> Registers:
        held = dict.fromkeys(range(28), 0) | {0: 0x0110} | _words(154, "I", self.serial)
        for address, value in {2: watts, 80: 0.1, 82: -0.1, 182: self.sensitivity}.items():
            held |= _words(address, "f", value)
        return held


class Described(Sensor):
    """One that is just as a campaign's own map says."""

    map: Map

    def registers(self, microvolts: float, watts: float, celsius: float) -> Registers:
        known = self.map
        serial = self.serial % (known.largest_serial + 1)
        year, serial = divmod(serial, 10000) if known.year else (0, serial)
        values = {"signal": microvolts, "irradiance": watts, "temperature": celsius, "sensitivity": self.sensitivity}
        values |= {
            "exponent": 0,
            "status": self.alarm * (known.bad_status & -known.bad_status),
            "year": year,
            "serial": serial,
        }
        held = {0: 0} | {number: 0 for first, last in known.blocks for number in range(first, last + 1)}
        for name, quantity in known.quantities.items():
            form = {"u16": "H", "s16": "h", "u32": "I", "s32": "i", "f32": "f"}[quantity.type]
            value = values[name] / quantity.scale
            if form != "f":
                bits = 16 * len(quantity.registers)
                low = 0 if form.isupper() else -(2 ** (bits - 1))
                value = max(low, min(low + 2**bits - 1, value))
            words = list(_words(0, form, value).values())
            held |= dict(zip(quantity.registers, words[:: -1 if known.low_word_first else 1], strict=True))
        return held


MAKERS: dict[str, Callable[[int, Thermopile, float, str], Sensor]] = {
    "kipp-zonen": KippZonen,
    "hukseflux": Hukseflux,
    "eko": Eko,
    "eko-ms60s-v4": EarlyEko,
}
