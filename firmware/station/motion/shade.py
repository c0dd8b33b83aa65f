"""The shade disc, or indoors the shutter, on a servo or a stepper."""

import asyncio
from time import sleep_ms

from ..drivers.stepper import Axis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.board import Board
    from ..drivers.stepper import Motors
    from ..storage.setup import Disc
    from ..timing.gate import Gate

_SERVO_MS = 900
_ARM = (10, 50, 200, 0)  # as `Axis` takes it


class Shade:
    """Its end switches close to ground."""

    def __init__(self, board: "Board", motors: "Motors", gate: "Gate", disc: "Disc") -> None:
        self._board, self._motors, self._gate, self._disc = board, motors, gate, disc
        board.output("shade", 0)
        self._ends = [board.input("shade_open"), board.input("shade_closed")] if disc.switches else []
        self._arm = Axis(motors, "shade", "shade", *_ARM) if disc.stepper else None

    def safe(self) -> None:
        if not self._arm:
            self._board.output("shade", 0)

    async def move(self, closed: bool) -> None:
        await self._gate.wait(_SERVO_MS + 500)
        self._motors.check()
        await (self._step(self._arm, closed) if self._arm else self._swing(closed))
        if self._ends and (self._ends[closed]() or not self._ends[not closed]()):
            action = "close" if closed else "open"
            raise self._motors.fault("the shade did not %s; check it and its end switches" % action)

    async def _swing(self, closed: bool) -> None:
        servo = self._board.servo("shade", self._disc.closed_pulse if closed else self._disc.open_pulse)
        try:
            await asyncio.sleep_ms(_SERVO_MS)
        finally:  # a servo that is left driven hums, and burns out against an obstacle
            servo.duty_ns(0)  # lets the pulse in hand finish; a cut one is a command too
            sleep_ms(25)
            servo.deinit()
            self.safe()

    async def _step(self, arm: Axis, closed: bool) -> None:
        steps = self._disc.steps
        if self._ends:
            await arm.go(arm.position + (steps if closed else -steps) * 5 // 4, lambda: not self._ends[closed]())
            return
        if not arm.known:  # with no switches, its stop on the open side is the reference
            await arm.go(arm.position - steps)
            arm.position, arm.known = 0, True
        await arm.go(steps if closed else 0)
