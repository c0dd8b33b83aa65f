"""An ADS1263, as its SPI port sees it (data sheet SBAS661)."""

import math
import random
from collections.abc import Callable, Generator

from .pins import AINCOM, Currents, Pins, Seen

_DEFAULTS = bytes.fromhex("23 11 05 00 80 04 01 000000 000040 bb 00 00 00 00 00 00 00 00 01 0000 0040")
_POWER, _INTERFACE, _MODE0, _MODE1, _MODE2, _INPMUX = range(1, 7)
_TDACP, _TDACN, _ADC2CFG, _ADC2MUX = 0x10, 0x11, 0x15, 0x16
_RESTARTS_ADC1 = {_MODE0, _MODE1, _MODE2, _INPMUX, 0x0D, 0x0E, 0x0F}
_RATES = (2.5, 5, 10, 16.6, 20, 50, 60, 100, 400, 1200, 2400, 4800, 7200, 14400, 19200, 38400)
_ADC2_LATENCY = (0.121, 0.0312, 0.00871, 0.00497)
_SENSOR_BIAS = (0, 0.5e-6, 2e-6, 10e-6, 50e-6, 200e-6, 0.25e-6, 0)
_IDACMUX, _IDACMAG, _REFMUX = 0x0D, 0x0E, 0x0F
_SUPPLY_AS_REFERENCE = 0x24

Transfer = Generator[int, int, None]  # yields the byte on DOUT, and is sent the byte on DIN


class Ads1263:
    """`inputs` maps (positive pin, negative pin) to what is wired there; AINCOM is pin 10."""

    def __init__(self, seed: int = 0, gain_error: float = 0.0) -> None:
        self.pins = Pins(seed)
        self.inputs = self.pins.wired
        self.gain_error = gain_error  # relative; that of the internal reference
        self.range_errors: dict[int, float] = {}  # relative, by gain; 0 is the bypass
        self.drift = 0.0  # of reference and gain, relative, per kelvin
        self.celsius: Callable[[float], float] = lambda _: 25.0
        self.clock_error = 0.0  # relative; up to 2 % on the internal oscillator
        self.noise = 1.0  # times the data sheet's
        self.identity = _DEFAULTS[0]
        self.common_grounded = False  # the Waveshare HAT's jumper between COM and AVSS
        self.stuck: int | None = None  # a byte that DOUT gives whatever is asked
        self.corrupt = 0  # this many frames to come have a bit flipped on the wire
        self._random = random.Random(seed)
        self._offset = self._random.uniform(-350e-6, 350e-6)
        self._bias_error = random.Random(seed).uniform(-0.08, 0.08)  # the data sheet gives no tolerance
        self._now = 0.0
        self._transfer: Transfer | None = None
        self._next = 0
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(_DEFAULTS)
        self._started: list[float | None] = [None, None]
        self._finished = [0, 0]  # conversions since the start
        self._last: int | None = None  # after STOP1: the conversion in hand, which still finishes
        self.pins.driven = None
        self._held: list[tuple[int, int] | None] = [None, None]  # code and alarms
        self._new = [False, False]

    @property
    def analog_supply(self) -> float:
        return self.pins.supply

    @analog_supply.setter
    def analog_supply(self, volts: float) -> None:
        self.pins.supply = volts

    @property
    def converting(self) -> bool:
        """Whether it is measuring a signal."""
        return self._started[0] is not None and self._last is None and not self.registers[_MODE1] & 7

    def select(self, low: bool) -> None:
        """Raising /CS abandons the command in progress."""
        self._transfer = self._commands() if low else None
        if self._transfer:
            self._next = next(self._transfer)

    def exchange(self, data: bytes, now: float) -> bytes:
        if self._transfer is None or self.analog_supply < 3.5:
            return bytes(len(data))
        self._now = now
        back = bytearray()
        for byte in data:
            back.append(self._next)
            self._next = self._transfer.send(byte)
        return bytes(back) if self.stuck is None else bytes([self.stuck]) * len(data)

    def _commands(self) -> Transfer:
        while True:
            opcode = yield 0
            if opcode & 0xE0 == 0x20:
                for address in range(opcode & 0x1F, (opcode & 0x1F) + ((yield 0) & 0x1F) + 1):
                    yield self.identity if address == 0 else self.registers[address] if address < 27 else 0
            elif opcode & 0xE0 == 0x40:
                values = []
                for _ in range(((yield 0) & 0x1F) + 1):
                    values.append((yield 0))
                self._write(opcode & 0x1F, values)
            elif opcode & 0xFE in (0x12, 0x14):
                for byte in self._frame(opcode >> 2 & 1):  # noqa: UP028 - `yield from` would pass on `send`
                    yield byte
            elif opcode & 0xFE == 0x06:
                self.reset()
            elif opcode & 0xF8 == 0x08:
                self._start_or_stop(opcode >> 2 & 1, bool(opcode & 2))

    def _start_or_stop(self, adc: int, stop: bool) -> None:
        self._convert(adc)
        if stop and not adc:
            self._last = self._finished[0] + 1 if self._last is None else self._last
            return
        self._started[adc], self._finished[adc] = None if stop else self._now, 0
        self._last = self._last if adc else None

    def _write(self, first: int, values: list[int]) -> None:
        """Only a conversion that is restarted loses its held result."""
        for address, value in enumerate(values, first):
            if 0 < address < 27 and self.registers[address] != value:
                self.registers[address] = value
                if address in _RESTARTS_ADC1 or address in (_ADC2CFG, _ADC2MUX):
                    self._restart(int(address >= _ADC2CFG))
        pin = self.registers[_IDACMUX] & 15
        self.pins.driven = pin if pin < AINCOM and self.registers[_IDACMAG] & 15 else None

    def _restart(self, adc: int) -> None:
        if self._started[adc] is not None:
            self._held[adc], self._new[adc], self._finished[adc] = None, False, 0
            self._started[adc] = self._now
            if not adc and self._last:
                self._last = 1

    def _timing(self, adc: int) -> tuple[float, float]:
        """Seconds to the first result, and between later ones."""
        slow = 1 / (1 + self.clock_error)
        if adc:
            code = self.registers[_ADC2CFG] >> 6
            return _ADC2_LATENCY[code] * slow, slow / (10, 100, 400, 800)[code]
        period, kind = 1 / _RATES[self.registers[_MODE2] & 15], self.registers[_MODE1] >> 5
        latency = period + 0.00222 if kind == 4 else period * (kind + 1) + 0.0004
        return (2 * latency * slow, latency * slow) if self._chopped else (latency * slow, period * slow)

    @property
    def _chopped(self) -> bool:
        return bool(self.registers[_MODE0] & 0x10)

    def _convert(self, adc: int) -> None:
        """Catch up with the conversions that have finished by now."""
        started = self._started[adc]
        if started is None:
            return
        first, later = self._timing(adc)
        finished = int((self._now - started - first) // later) + 1
        if not adc and self._last and finished >= self._last:
            finished, self._started[0] = self._last, None
        if finished > self._finished[adc]:
            self._finished[adc], self._new[adc] = finished, True
            begin = (finished - 1) * later
            middle = started + begin + first / 2
            self._held[adc] = self._adc2(middle) if adc else self._adc1(middle, begin, begin + first)

    def _test_dac(self, register: int) -> float:
        code = self.registers[register] & 0x1F
        step = 0.0078125 * 2 ** ((code & 15) - 1) if code & 15 else 0
        return (-step if code & 16 else step) * self.analog_supply / 5

    def _input(self, mux: int, time: float, currents: Currents) -> Seen:
        positive, negative = mux >> 4, mux & 15
        if max(positive, negative) <= AINCOM:
            return self.pins.between(positive, negative, time, currents)
        die = 0.1224 + 420e-6 * (self.celsius(time) + 0.7 - 25)
        inner = {11: die, 12: self.analog_supply / 4, 13: 3.3 / 4, 14: self._test_dac(_TDACP) - self._test_dac(_TDACN)}
        return Seen(inner.get(positive, 0))

    def _test_current(self) -> float:
        mode = self.registers[_MODE1]
        size = 0 if mode & 0x10 else _SENSOR_BIAS[mode & 7] * (1 + self._bias_error)
        return -size if mode & 8 else size

    def _in_window(self, mux: int, seen: Seen) -> bool:
        biased = self.pins.bipolar or self.registers[_POWER] & 2 and not self.common_grounded
        return mux >> 4 > AINCOM or bool(biased) and not seen.outside

    def _gain_factor(self, time: float) -> float:
        return 1 + self.gain_error + (self.drift and self.drift * (self.celsius(time) - 20))

    def _adc1(self, time: float, begin: float, end: float) -> tuple[int, int]:
        """`begin` and `end` are of the conversion, in seconds since the start."""
        registers = self.registers
        mux, bypassed = registers[_INPMUX], registers[_MODE2] & 0x80
        gain = 1 if bypassed else 1 << (registers[_MODE2] >> 4 & 7)
        seen = self._input(mux, time, Currents(150e-9 if bypassed else 2e-9, self._test_current(), begin, end))
        volts, alarms = seen.volts, 0 if registers[_POWER] & 1 else 0x10
        if not bypassed and not self._in_window(mux, seen):
            volts, alarms = volts * 0.6, alarms | 0x08
        noise = math.hypot(393e-9 / gain, 27e-9) * math.sqrt(_RATES[registers[_MODE2] & 15] / 20) * self.noise
        volts += self._random.gauss(0, noise / 1.4 if self._chopped else noise)
        volts += self._offset / gain / (3500 if self._chopped else 1)
        reference = self.analog_supply if registers[_REFMUX] == _SUPPLY_AS_REFERENCE else 2.5
        share = volts * gain / reference * (self._gain_factor(time) + self.range_errors.get(0 if bypassed else gain, 0))
        return max(-(2**31), min(2**31 - 1, round(share * 2**31))), alarms | (0x02 if abs(share) > 1.05 else 0)

    def _adc2(self, time: float) -> tuple[int, int]:
        config, mux = self.registers[_ADC2CFG], self.registers[_ADC2MUX]
        source = self.inputs.get((mux >> 4, mux & 15)) or self.inputs.get((mux & 15, mux >> 4))
        # An open divider is pulled apart by its fixed resistor.
        volts = self._input(
            mux, time, Currents(5e-4, end=0.1) if source and not source.connected else Currents(0)
        ).volts
        reference = self.analog_supply if config >> 3 & 7 == 4 else 2.5 / self._gain_factor(time)
        volts += 400e-6 + self._random.gauss(0, 7e-6 * self.noise)
        return max(-(2**23), min(2**23 - 1, round(volts * (1 << (config & 7)) / reference * 2**23))), 0

    def _frame(self, adc: int) -> bytes:
        self._convert(adc)
        held, interface = self._held[adc], self.registers[_INTERFACE]
        status = self._new[1] << 7 | self._new[0] << 6 | (held[1] if held else 0) | self.registers[_POWER] >> 4 & 1
        self._new[adc] = False
        data = bytearray((held[0] if held else 0).to_bytes(4 - adc, "big", signed=True))
        check = 0 if held is None else _crc8(data) if interface & 2 else (sum(data) + 0x9B) & 0xFF
        if self.corrupt and held:
            self.corrupt -= 1
            data[self._random.randrange(3)] ^= 1 << self._random.randrange(8)
        head = bytes([status]) if interface & 4 else b""
        tail = bytes([check]) if interface & 3 else b""
        return head + data + bytes(adc) + tail


def _crc8(data: bytearray) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ (0x07 if crc & 0x80 else 0)) & 0xFF
    return crc
