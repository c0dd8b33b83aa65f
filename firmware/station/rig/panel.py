"""The maintenance button and the status LED."""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

    from ..drivers.board import Board
    from ..storage.events import Report

_CLEANING_MS = 300000


class Panel:
    """The button closes to ground. An interrupt notes it, so that nothing need poll."""

    def __init__(self, board: "Board", report: "Report") -> None:
        self._report = report
        self._led = board.output("led", 0) if board.has("led") else None
        self._until: int | None = None
        self._unlogged = False
        if board.has("button"):
            self._button = board.input("button")
            self._button.irq(self._pressed, self._button.IRQ_FALLING)

    def _pressed(self, pin: "Pin") -> None:
        # Runs between any two bytecodes, so it only sets fields. A spike has passed by now.
        if not pin():
            self.begin_cleaning()

    def begin_cleaning(self) -> None:
        self._unlogged = self._unlogged or not self.cleaning()
        self._until = ticks_add(ticks_ms(), _CLEANING_MS)

    def cleaning(self) -> bool:
        return self._until is not None and ticks_diff(self._until, ticks_ms()) > 0

    def beat(self, flashes: int) -> None:
        """Log a press, and flash the LED. It stays lit while cleaning is marked. Call it between scans."""
        if self._until is not None and not self.cleaning():
            self._until = None  # before the ticks wrap
        if self._unlogged:
            self._unlogged = False
            self._report("cleaning", "")
        if self._led:
            for flash in range(0 if self._until else flashes):
                if flash:
                    sleep_ms(200)
                self._led(1)
                sleep_ms(30)
                self._led(0)
            self._led(self._until is not None)
