"""MicroPython's `machine.UART`, wired to the GPS or to the RS-485 transceiver."""

from typing import Any

from ..rs485 import Framing
from .core import Core

_RP2_TRANSMIT = ({0, 12, 16, 28}, {4, 8, 20, 24})  # by UART; each one's receive pin is the next
_AFTER_RESET = {"baudrate": 115200, "bits": 8, "parity": None, "stop": 1, "tx": None, "rxbuf": 256}
_PARITIES = {None: "none", 0: "even", 1: "odd"}


class Uart:
    """One UART. As on a Pico, it keeps until a reset each setting that a later `UART(...)` leaves out.

    With an enable pin, a frame goes out only where that was high throughout, and nothing comes in meanwhile.
    """

    def __init__(self, processor: Core) -> None:
        self._processor, self._bench = processor, processor.bench
        self._settings: dict[str, Any] = dict(_AFTER_RESET)
        self._sending: tuple[bytes, float] | None = None
        self._since = self._bench.time  # when the GPS was last read
        self.receive_pins: set[int] = set()

    def set_up(self, rx: Any, settings: dict[str, Any]) -> None:
        if unknown := settings.keys() - _AFTER_RESET.keys():
            raise NotImplementedError(f"the bench's UART has no {min(unknown)}")
        self._settings |= settings
        self._since = self._bench.time
        # An RP2 leaves the former pin connected too, until that is given another job.
        self.receive_pins = {rx.number, *(self.receive_pins if self._processor.chip.platform == "rp2" else ())}
        if self._on_rs485 and self._bench.pins["rs485_enable"] >= 0:
            self._bench.listeners[self._bench.pins["rs485_enable"]] = self._turned

    def _hears(self, name: str) -> bool:
        """With two pins it sees their logical OR, so the idle one hides the other."""
        return self.receive_pins == {self._bench.pins[name]}

    @property
    def _on_rs485(self) -> bool:
        return bool(self._settings["tx"]) and self._settings["tx"].number == self._bench.pins["rs485_tx"]

    @property
    def _framing(self) -> Framing:
        return Framing(self._settings["baudrate"], _PARITIES[self._settings["parity"]], self._settings["stop"])

    def write(self, data: bytes) -> None:
        enable = self._bench.pins["rs485_enable"]
        if enable < 0:
            self._transmit(data, self._bench.time)
        elif self._bench.levels.get(enable):
            self._sending = data, self._bench.time
        self._processor.spend(0.0003)

    def _transmit(self, data: bytes, start: float) -> None:
        if self._on_rs485 and self._settings["bits"] == 8:
            self._bench.rs485.transmit(bytes(data), start, self._framing)

    def _turned(self, level: int) -> None:
        if self._sending and not level:
            (data, start), self._sending = self._sending, None
            self._transmit(data[: int((self._bench.time - start) / self._framing.byte_seconds)], start)
            self._bench.rs485.take(self._bench.time)

    def any(self) -> int:
        return self._bench.rs485.waiting(self._bench.time) if self._hears("rs485_rx") else 0

    def read(self, count: int | None = None) -> bytes | None:
        """The firmware gives a count for RS-485, and none for the GPS."""
        if count is None:
            return self._from_gps()[: self._settings["rxbuf"]] or None
        self._processor.spend(0.0008)  # with what is done with them
        return bytes(byte for _, byte in self._bench.rs485.take(self._bench.time, min(count, self.any()))) or None

    def _from_gps(self) -> bytes:
        """It sends at 9600 baud, 8N1, without gaps. A receiver checks only the first stop bit."""
        bench, since, self._since = self._bench, self._since, self._bench.time
        sent = bench.gps(since, bench.time) if bench.gps and self._hears("gps_rx") else b""
        if [self._settings[name] for name in ("baudrate", "bits", "parity")] == [9600, 8, None]:
            return sent
        return bytes(byte >> 1 | 0x80 for byte in sent)


class Uarts:
    """A processor's UARTs, for one boot."""

    def __init__(self, processor: Core) -> None:
        self._on_rp2 = processor.chip.platform == "rp2"
        self._uarts = [Uart(processor) for _ in range(3)]

    def open(self, number: int, *framing: int | None, rx: Any, **settings: Any) -> Uart:
        """This is `machine.UART`."""
        tx = settings.get("tx")
        if self._on_rp2 and not {rx.number - 1, *([tx.number] if tx else ())} <= _RP2_TRANSMIT[number]:
            raise ValueError("bad pin")
        self._uarts[number].set_up(rx, dict(zip(_AFTER_RESET, framing, strict=False)) | settings)
        return self._uarts[number]

    def disconnect(self, pin: int) -> None:
        for uart in self._uarts:
            uart.receive_pins.discard(pin)
