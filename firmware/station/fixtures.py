"""What a campaign moves or switches. Where the station lacks a part, the operator stands in."""

import asyncio
from time import sleep_ms

from .drivers.stepper import Axis, Motors
from .errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .app import App
    from .setup import Setup
    from .sun import Sun
    from .tracker import Tracker

_SERVO_MS = 900
_SHADE_DRIVE = (10, 50, 200, 0)


class Fixtures:
    def __init__(self, app: "App", sun: "Sun", setup: "Setup", homed: "Callable[[bool], None]") -> None:
        self._app, board = app, app.board
        self._shade = setup.shade
        self.has_shade = bool(self._shade)
        self.motors: Any = None
        self.tracker: Tracker | None = None
        self._turntable = self._arm = self._relay = None
        if setup.shade or setup.tracker or setup.turntable:
            self.motors = Motors(board, app.gate, setup.stop_input, setup.stall_input)
        if setup.tracker:
            from . import tracker

            self.tracker = tracker.Tracker(app, self.motors, sun, setup.tracker, setup.latitude, homed)
        if setup.turntable:
            self._turntable = Axis(self.motors, "turntable", "az_step", *setup.turntable)
            self._turntable_home = board.input("az_home")
        if setup.shade:
            board.output("shade", 0)
            self._ends = [board.input("shade_open"), board.input("shade_closed")] if setup.shade.switches else []
            if setup.shade.stepper:
                self._arm = Axis(self.motors, "shade", "shade", *_SHADE_DRIVE)
        if setup.lamp_relay:
            self._relay = board.output("lamp", 0)
        self.lit_at: int | None = None  # when the lamp came on
        self._known: dict[str, object] = {}  # what the operator has already been asked for

    def safe(self) -> None:
        """Motors and lamp off. It never waits, so it can be called from anywhere."""
        if self.motors:
            self.motors.off()
        if self._shade and not self._arm:
            self._app.board.output("shade", 0)
        if self._relay:
            self._relay(0)
        self.lit_at = None
        self._known = {}

    async def _ask(self, part: str, state: object, code: str, text: str) -> None:
        if self._known.get(part) != state:
            await self._app.operator.ask(code, text)
            self._known[part] = state

    async def shade(self, closed: bool) -> None:
        """Move the disc or shutter. The end switches close to ground."""
        if not self._shade:
            words = ("shade", "Shade the instruments.") if closed else ("unshade", "Take the shade away.")
            return await self._ask("shade", closed, *words)
        await self._app.gate.wait(_SERVO_MS + 500)
        self.motors.check()
        if self._arm:
            await self._step_shade(self._arm, closed)
        else:
            servo = self._app.board.servo("shade", self._shade.closed_pulse if closed else self._shade.open_pulse)
            try:
                await asyncio.sleep_ms(_SERVO_MS)
            finally:  # a servo that is left driven hums, and burns out against an obstacle
                servo.duty_ns(0)  # lets the pulse in hand finish; a cut one is a command too
                sleep_ms(25)
                servo.deinit()
                self._app.board.output("shade", 0)
        if self._ends and (self._ends[closed]() or not self._ends[not closed]()):
            raise self.motors.fault(
                "the shade did not %s; check it and its end switches" % ("close" if closed else "open")
            )
        return None

    async def _step_shade(self, arm: Axis, closed: bool) -> None:
        steps: int = self._shade.steps if self._shade else 0
        if self._ends:
            await arm.go(arm.position + (steps if closed else -steps) * 5 // 4, lambda: not self._ends[closed]())
            return
        if not arm.known:  # with no switches, its stop on the open side is the reference
            await arm.go(arm.position - steps)
            arm.position, arm.known = 0, True
        await arm.go(steps if closed else 0)

    async def place(self, second: bool, text: str) -> None:
        """Turn the table by half a turn from its home switch, or ask for `text` to be done."""
        table = self._turntable
        if not table:
            return await self._ask("place", second, "position-2" if second else "position-1", text)
        if not table.known:
            await table.home(self._turntable_home, -5, 360)
        await table.go(round(180 * second * table.scale))
        return None

    async def lamp(self, on: bool) -> None:
        if self._relay:
            self._relay(on)
        else:
            await self._ask(
                "lamp", on, "lamp-on" if on else "lamp-off", "Switch the lamp %s." % ("on" if on else "off")
            )
        self.lit_at = (self.lit_at or self._app.clock.now()) if on else None

    def need(self, part: str) -> None:
        """For commands by hand, which have no operator to fall back on."""
        if not {"tracker": self.tracker, "shade": self._shade, "lamp_relay": self._relay}[part]:
            raise DeviceError("the campaign has no %s under [station]" % part)
