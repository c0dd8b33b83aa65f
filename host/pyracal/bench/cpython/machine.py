"""MicroPython's `machine`, `onewire` and `time`, on the bench."""

import errno
import time as host_time
from types import SimpleNamespace
from typing import Any

from ..ds18b20 import crc8
from .core import Core
from .uart import Uarts

_TICKS = 1 << 30
_USB_FRAME = 0x50110048  # SOF_RD, on the RP2040 and the RP2350
_CALL_US = 60  # for the interpreter, around each short sleep


def time_module(processor: Core) -> SimpleNamespace:
    epoch = 946684800 if processor.chip.platform == "esp32" else 0
    return SimpleNamespace(
        ticks_ms=lambda: (int(processor.uptime * 1000) + processor.first_tick) % _TICKS,
        ticks_us=lambda: int(processor.uptime * 1e6) % _TICKS,
        ticks_add=lambda ticks, delta: (ticks + delta) % _TICKS,
        ticks_diff=lambda later, earlier: (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2,
        sleep_ms=lambda milliseconds: processor.spend(milliseconds / 1e3),
        sleep_us=lambda microseconds: processor.spend((microseconds + _CALL_US) / 1e6),
        time=lambda: int(processor.uptime),
        gmtime=lambda seconds: tuple(host_time.gmtime(seconds + epoch))[:8],
    )


def machine_module(processor: Core) -> SimpleNamespace:
    bench, chip, uarts = processor.bench, processor.chip, Uarts(processor)

    class Pin:
        IN, OUT, PULL_UP, IRQ_FALLING = 0, 1, 1, 4

        def __init__(self, number: int, mode: int | None = None, pull: int | None = None, value: int = 0) -> None:
            if number not in chip.gpios:
                raise ValueError("invalid pin")
            if number in chip.input_only and (mode == Pin.OUT or pull):
                raise ValueError("pin can only be input")
            self.number = number
            if mode is not None:
                uarts.disconnect(number)
            if mode == Pin.OUT:
                self(value)

        def __call__(self, level: int | None = None) -> int | None:
            if level is None:
                return bench.sense(self.number)
            if processor.alive:
                bench.drive(self.number, int(bool(level)))
            return None

        def irq(self, handler: Any, _: int) -> None:
            bench.on_input = lambda pin, level: handler(self) if pin == self.number and not level else None

    def wired(**pins: Pin) -> bool:
        return all(bench.pins[name] == pin.number for name, pin in pins.items())

    class SPI:
        def __init__(self, _: int, baudrate: int, polarity: int = 0, phase: int = 0, **pins: Pin) -> None:
            self._mode = 2 * polarity + phase if baudrate <= 8_000_000 and wired(**pins) else -1
            self._byte_s = 8 / baudrate

        def write_readinto(self, out: bytes, back: bytearray) -> None:
            if len(out) != len(back):
                raise ValueError("buffers must be the same length")
            back[:] = bench.spi(bytes(out), self._mode)
            processor.spend(0.0001 + len(out) * self._byte_s)

    class I2C:
        def __init__(self, _: int, freq: int, **pins: Pin) -> None:
            self._wired = wired(**pins)

        def _address(self, address: int) -> None:
            processor.spend(0.0005)
            if not (self._wired and bench.i2c_present(address)):
                raise OSError(errno.EIO)

        def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
            self._address(address)
            return bench.rtc.read(register, count, bench.time)

        def writeto_mem(self, address: int, register: int, data: bytes) -> None:
            self._address(address)
            bench.rtc.write(register, bytes(data), bench.time)

    class PWM:
        """One pulse stands for the train."""

        def __init__(self, pin: Pin, freq: int, duty_ns: int | None = None) -> None:
            if duty_ns is None:  # an ESP32 then starts at half the period
                duty_ns = 500_000_000 // freq if chip.platform == "esp32" else 0
            pin(1)
            processor.spend(duty_ns / 1e9)
            pin(0)

        def duty_ns(self, _: int) -> None:
            pass

        def deinit(self) -> None:
            pass

    class WDT:
        def __init__(self, timeout: int) -> None:
            if chip.watchdog_ms and timeout > chip.watchdog_ms:
                raise ValueError(f"timeout exceeds {chip.watchdog_ms}")
            self._seconds = timeout / 1000
            self.feed()

        def feed(self) -> None:
            processor.watchdog_at = processor.uptime + self._seconds

    class Memory:
        """One register: the number of the last frame that a USB host began, which it does every millisecond."""

        def __getitem__(self, address: int) -> int:
            if chip.platform != "rp2" or address != _USB_FRAME:
                raise NotImplementedError(f"the bench has no register at {address:#x}")
            return int(processor.uptime * 1000) % 2048 if processor.console.plugged() else 0

    return SimpleNamespace(
        mem32=Memory(),
        Pin=Pin,
        SPI=SPI,
        I2C=I2C,
        PWM=PWM,
        UART=uarts.open,
        WDT=WDT,
        PWRON_RESET=1,
        WDT_RESET=3,
        reset_cause=lambda: 1 if processor.cold else 3,
        reset=processor.reset,
        unique_id=lambda: processor.unique_id,
    )


def onewire_module(processor: Core) -> SimpleNamespace:
    bench = processor.bench

    class OneWire:
        def __init__(self, pin: Any) -> None:
            self._wired = pin.number == bench.pins["one_wire"]

        def reset(self) -> bool:
            processor.spend(0.001)
            return self._wired and bench.thermometer.reset()

        def _byte(self, value: int) -> int:
            processor.spend(0.0006)
            return sum(bench.thermometer.slot(value >> bit & 1, bench.time) << bit for bit in range(8))

        def writebyte(self, value: int) -> None:
            self._byte(value)

        def readinto(self, buffer: bytearray) -> None:
            buffer[:] = bytes(self._byte(0xFF) for _ in buffer)

        def crc8(self, data: bytes) -> int:
            return crc8(data)

    return SimpleNamespace(OneWire=OneWire)
