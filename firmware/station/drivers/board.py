"""What a file in boards/ hands to the station: its buses, its pins and the processor itself."""

import os
from binascii import hexlify

import machine

from ..errors import Refused
from .port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from onewire import OneWire

_WATCHDOG_MS = 8000  # the RP2040 allows 8388 at most


def buses(pins: dict[str, int], spi_id: int, i2c_id: int) -> tuple[machine.SPI, machine.I2C]:
    """Those two controllers, set as the converters and the clock chip need them."""
    spi = machine.SPI(
        spi_id,
        baudrate=2000000,
        polarity=0,
        phase=1,
        sck=machine.Pin(pins["sck"]),
        mosi=machine.Pin(pins["mosi"]),
        miso=machine.Pin(pins["miso"]),
    )
    return spi, machine.I2C(i2c_id, sda=machine.Pin(pins["sda"]), scl=machine.Pin(pins["scl"]), freq=400000)


class Board:
    def __init__(
        self,
        name: str,
        pins: dict[str, int],
        spi: machine.SPI,
        i2c: machine.I2C,
        open_uart: "Callable[[machine.Pin], machine.UART]",
        port: Port | None = None,
    ) -> None:
        # Armed first, so that even a failed boot is tried again. Nothing but a reset stops it.
        self.watchdog = machine.WDT(timeout=_WATCHDOG_MS)
        self._open_uart = open_uart
        self._uart_pin = -1
        self.name = name
        self.spi = spi
        self.i2c = i2c
        self.port = port or Port()
        self.pins = pins
        for name, level in (("enable", 1), ("lamp", 0)):  # before anything else can fail
            if self.has(name):
                self.output(name, level)
        self.selects = [self.output("cs%d" % chip, 1) for chip in range(1, 5) if self.has("cs%d" % chip)]

    def has(self, name: str) -> bool:
        return self.pins.get(name, -1) >= 0

    def number(self, name: str) -> int:
        if not self.has(name):
            raise Refused("this board has no %s pin; set one with `pyracal flash --pins`" % name)
        return self.pins[name]

    def output(self, name: str, level: int) -> machine.Pin:
        return machine.Pin(self.number(name), machine.Pin.OUT, value=level)

    def input(self, name: str) -> machine.Pin:
        """Pulled up. The original ESP32's pins from 34 up cannot be, and need a resistor."""
        number = self.number(name)
        if self.name == "esp32" and number >= 34:
            return machine.Pin(number, machine.Pin.IN)
        return machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP)

    def servo(self, name: str, microseconds: int) -> machine.PWM:
        """The width goes to the constructor: without one an ESP32 starts at 50 %, far past a servo's stop."""
        return machine.PWM(machine.Pin(self.number(name)), freq=50, duty_ns=1000 * microseconds)

    def one_wire(self) -> "OneWire":
        from onewire import OneWire

        return OneWire(machine.Pin(self.number("one_wire")))

    def identity(self) -> str:
        return hexlify(machine.unique_id()).decode()

    def entropy(self) -> bytes:
        return os.urandom(8)

    def shared_uart_pin(self, name: str) -> machine.Pin:
        """Return a receive pin for the GPS's UART, and disconnect the last one. A Pico would hear the OR of both."""
        if self._uart_pin not in (-1, self.number(name)):
            machine.Pin(self._uart_pin, machine.Pin.IN)
        self._uart_pin = self.number(name)
        return machine.Pin(self._uart_pin)

    def receiver(self) -> machine.UART:
        """For NMEA at 9600 baud."""
        return self._open_uart(self.shared_uart_pin("gps_rx"))

    def powered_on(self) -> bool:
        return machine.reset_cause() == machine.PWRON_RESET

    def reset(self) -> None:
        machine.reset()
