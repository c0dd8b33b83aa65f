"""The console's two ends, with each port's buffers and delays."""

import math
from collections.abc import Callable

from .chips import Chip

_ESP32_INPUT = 260
_USB_FIFO = 256


class Console:
    def __init__(self, chip: Chip, spend: Callable[[float], None]) -> None:
        self._uart, self._usb = chip.uart, chip.usb
        self._spend = spend
        self._input = bytearray()
        self.output = bytearray()
        self.host_reads = True  # False: the host holds the port open and takes nothing
        self.unplugged_at: int | None = None  # the USB cable is pulled once `output` is this long
        self.times_out = False  # whether a write then gives up, as it does from MicroPython 1.26.1
        self._stranded: int | None = None  # bytes in the FIFO of a port that was open when the cable went
        self.interrupted = False
        self.dropped = 0

    def send(self, data: bytes) -> None:
        if b"\x03" in data:
            self.interrupted, data = True, data.replace(b"\x03", b"")
        self._input += data
        if self._uart and len(self._input) > _ESP32_INPUT:
            self.dropped += len(self._input) - _ESP32_INPUT
            del self._input[_ESP32_INPUT:]

    def clear(self) -> None:
        self._input.clear()
        self.interrupted = False

    def restart(self) -> None:
        """After a reset no host has opened the port, so the FIFO is written over."""
        self.clear()
        self._stranded = 0 if self.plugged() else None

    def plugged(self) -> bool:
        return self.unplugged_at is None or len(self.output) < self.unplugged_at

    def waiting(self) -> bool:
        return bool(self._input)

    def read(self, count: int) -> bytes:
        if len(self._input) < count:
            self._spend(60)  # it blocks, until the watchdog ends that
        data = bytes(self._input[:count])
        del self._input[:count]
        return data

    def write(self, data: bytes) -> int:
        data = bytes(data)
        if self._uart:
            self._spend(len(data) * 10 / 115200)
        if self._usb and not self.plugged():
            return self._strand(len(data))
        if self._usb and not self.host_reads and len(self.output) + len(data) > _USB_FIFO:
            room = max(0, _USB_FIFO - len(self.output))
            self._spend(1.0 if room else 0.5)  # a partial write is tried once more
            data = data[:room]
        self.output += data
        self._stranded = 0
        return len(data)

    def _strand(self, count: int) -> int:
        if self._stranded is not None:
            self._stranded += count
            if self._stranded > _USB_FIFO:
                self._spend(0.5 if self.times_out else math.inf)
        return count
