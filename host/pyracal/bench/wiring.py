"""The bench: everything outside the processor, wired as a board file says."""

from collections.abc import Callable

from ..resources import board_pins
from . import ds3231
from .ads1263 import Ads1263
from .ds18b20 import Ds18b20
from .rs485 import Line

_PULLED_DOWN = ("az_step", "el_step", "shade", "lamp", "rs485_enable")
_BOX_KELVIN = 5  # above the air


class Bench:
    """Every runtime reaches the chips through these methods, and keeps `time` up to date."""

    def __init__(self, time: float, air: Callable[[float], float], board: str = "pico") -> None:
        self.time = time  # true Unix seconds
        self.board = board
        self.pins = board_pins(board)
        self.chips: dict[int, Ads1263] = {}  # by number, from 1
        self.rtc = ds3231.Ds3231(time)
        self.rtc.celsius = lambda time: air(time) + _BOX_KELVIN + 2  # its thermometer is good to 3 K
        self.thermometer = Ds18b20(air)
        self.rs485 = Line()
        self._air = air
        self.moves_in_scans = 0
        self.gps: Callable[[float, float], bytes] | None = None  # what a receiver sends between two times
        self.on_input: Callable[[int, int], None] | None = None  # the runtime's, for interrupts
        self.levels: dict[int, int] = {}  # of the pins that the processor drives
        self.listeners: dict[int, Callable[[int], None]] = {}
        self.inputs: dict[int, Callable[[], int]] = {}
        self._selected: list[Ads1263] = []

    def add_chip(self, number: int, chip: Ads1263) -> None:
        def select(level: int) -> None:
            chip.select(not level)
            self._selected = [other for other in self._selected if other is not chip]
            if not level:
                self._selected.append(chip)

        chip.celsius = lambda time: self._air(time) + _BOX_KELVIN
        self.chips[number] = chip
        self.listeners[self.pins[f"cs{number}"]] = select

    def drive(self, pin: int, level: int) -> None:
        if self.levels.get(pin) != level:
            self.levels[pin] = level
            if listener := self.listeners.get(pin):
                listener(level)

    def resting(self, pin: int) -> int:
        """Where the wiring's resistors hold a pin that nothing drives."""
        return int(all(pin != self.pins[name] for name in _PULLED_DOWN))

    def set_input(self, name: str, level: int) -> None:
        """Hold an input, such as the button, at a level."""
        self.inputs[self.pins[name]] = lambda: level
        if self.on_input:
            self.on_input(self.pins[name], level)

    def note_motion(self) -> None:
        self.moves_in_scans += any(chip.converting for chip in self.chips.values())

    def sense(self, pin: int) -> int:
        """An input that nothing drives is pulled up."""
        return self.inputs[pin]() if pin in self.inputs else self.levels.get(pin, 1)

    def release(self, power_lost: bool) -> None:
        """The processor has reset, so its pins float to where their resistors hold them."""
        for pin in list(self.levels):
            self.drive(pin, self.resting(pin))
        self.levels.clear()
        if power_lost:
            for chip in self.chips.values():
                chip.reset()

    def spi(self, data: bytes, mode: int) -> bytes:
        """In any mode but 1, the chips see every bit a clock edge late."""
        if mode != 1:
            data = bytes(byte >> 1 for byte in data)
        answers = [chip.exchange(data, self.time) for chip in self._selected]
        if len(answers) == 1:
            return answers[0]
        return bytes(min(column) for column in zip(*answers, strict=True)) if answers else bytes(len(data))

    def i2c_present(self, address: int) -> bool:
        return address == ds3231.ADDRESS and self.rtc.present
