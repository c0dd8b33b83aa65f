"""MicroPython's `machine.UART`, wired to the GPS or to the RS-485 transceiver."""

from typing import Any

from ..rs485 import Framing
from .core import Core

_RP2_TRANSMIT = ({0, 12, 16, 28}, {4, 8, 20, 24})  # by UART; each one's receive pin is the next


class _Gps:
    def __init__(self, processor: Core, wired: bool, size: int) -> None:
        self._bench, self._wired, self._size = processor.bench, wired, size
        self._since = self._bench.time

    def read(self) -> bytes | None:
        bench, since = self._bench, self._since
        self._since = bench.time
        return (bench.gps(since, bench.time)[: self._size] if bench.gps and self._wired else b"") or None


class _Rs485:
    """With an enable pin, a frame goes out only where that was high throughout, and nothing comes in meanwhile."""

    def __init__(self, processor: Core, wired: bool, framing: Framing) -> None:
        self._processor, self._bench, self._wired, self._framing = processor, processor.bench, wired, framing
        self._enable = self._bench.pins["rs485_enable"]
        self._sending: tuple[bytes, float] | None = None
        if self._enable >= 0:
            self._bench.listeners[self._enable] = self._turned

    def write(self, data: bytes) -> None:
        if self._enable < 0:
            self._transmit(data, self._bench.time)
        elif self._bench.levels.get(self._enable):
            self._sending = data, self._bench.time
        self._processor.spend(0.0003)

    def _transmit(self, data: bytes, start: float) -> None:
        if self._wired:
            self._bench.rs485.transmit(bytes(data), start, self._framing)

    def _turned(self, level: int) -> None:
        if self._sending and not level:
            (data, start), self._sending = self._sending, None
            self._transmit(data[: int((self._bench.time - start) / self._framing.byte_seconds)], start)
            self._bench.rs485.take(self._bench.time)

    def any(self) -> int:
        return self._bench.rs485.waiting(self._bench.time)

    def read(self, count: int) -> bytes | None:
        self._processor.spend(0.0008)  # with what is done with them
        return bytes(byte for _, byte in self._bench.rs485.take(self._bench.time, count)) or None


def open_uart(processor: Core, number: int, baudrate: int, rx: Any, rxbuf: int, tx: Any = None, **more: Any) -> Any:
    pins = processor.bench.pins
    if processor.chip.platform == "rp2":
        if rx.number - 1 not in _RP2_TRANSMIT[number] or tx and tx.number not in _RP2_TRANSMIT[number]:
            raise ValueError("bad pin")
    if "parity" not in more:
        return _Gps(processor, baudrate == 9600 and rx.number == pins["gps_rx"], rxbuf)
    framing = Framing(baudrate, {None: "none", 0: "even", 1: "odd"}[more["parity"]], more["stop"])
    return _Rs485(processor, (tx.number, rx.number) == (pins["rs485_tx"], pins["rs485_rx"]), framing)
