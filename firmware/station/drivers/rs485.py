"""A half-duplex RS-485 line on a UART."""

from time import sleep_us

from machine import UART, Pin

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .board import Board


def _uart_number(board: "Board", gps: bool) -> int:
    """An ESP32 has its console on UART 0 and its GPS on 2. On a Pico the pins decide, and the GPS has 0."""
    for name in ("rs485_tx", "rs485_rx"):
        for other, pin in board.pins.items():
            if pin == board.number(name) and other != name and (gps or other != "gps_rx"):
                raise Refused(
                    "%s and %s are both on GPIO %d; move one with `pyracal flash --pins`" % (name, other, pin)
                )
    number = 1 if board.name.startswith("esp32") else board.number("rs485_tx") + 4 >> 3 & 1
    if gps and not number:
        raise Refused("the GPS needs UART 0; move rs485_tx and rs485_rx to UART 1 with `pyracal flash --pins`")
    return number


class Rs485:
    """Without an `rs485_enable` pin, the transceiver must turn round by itself."""

    def __init__(self, board: "Board", gps: bool, baud: int, parity: str, stop_bits: int) -> None:
        number = _uart_number(board, gps)
        self._uart = UART(
            number,
            baud,
            8,  # a Pico keeps any setting that is left out
            parity={"even": 0, "odd": 1}.get(parity),
            stop=stop_bits,
            tx=Pin(board.number("rs485_tx")),
            rx=Pin(board.number("rs485_rx")) if number else board.shared_uart_pin("rs485_rx"),
            rxbuf=256,
        )
        self._enable = board.output("rs485_enable", 0) if board.has("rs485_enable") else None
        self._byte_us = 1000000 * (9 + (parity != "none") + stop_bits) // baud + 1

    def ms(self, count: int) -> int:
        """For that many bytes, rounded up."""
        return count * self._byte_us // 1000 + 1

    def blocks_ms(self) -> int:
        """The longest that `send` keeps the processor, for a request."""
        return self.ms(9) if self._enable else 0

    def send(self, data: bytes) -> None:
        if not self._enable:
            self._uart.write(data)
            return
        self._enable(1)
        try:  # a sensor may answer 3.5 bytes later, which no other task can be trusted to leave
            self._uart.write(data)
            sleep_us(len(data) * self._byte_us + self._byte_us // 2)
        finally:
            self._enable(0)

    def receive(self) -> bytes:
        """What has come since the last call. It never waits."""
        count = self._uart.any()
        return (self._uart.read(count) if count else None) or b""
