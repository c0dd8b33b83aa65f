"""STEP/DIR stepper drivers (A4988, DRV8825, TMC2209) that share one DIR and one enable line.

Steps are timed in software. A move is cut into hops that each start and end at rest, and a hop
blocks: nothing else runs meanwhile, so no flash write can tear its pulses, and the gate sees to
it that none overlaps a scan.
"""

import asyncio
from math import sqrt
from time import sleep_us

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from .board import Board

_HOP_US = 700000
_STEP_COST_US = 120  # of the loop itself
_GUARD_US = 5
_RELEASE_DEGREES = 5


class Motors:
    """The shared lines. Enable is active low; the stop input is a closed contact to ground."""

    def __init__(
        self, board: "Board", between_scans: "Callable[[], Awaitable[None]]", stop_input: bool, stall_input: bool
    ) -> None:
        self.board = board
        self.between_scans = between_scans
        self.axes: list[Axis] = []
        self.direction = board.output("dir", 0)
        self._enable = board.output("enable", 1)
        self._stop = board.input("stop") if stop_input else None
        self._stall = board.input("stall") if stall_input else None
        self._enabled = False
        self.stopped = False  # stays set until a command clears it

    def check(self) -> None:
        """Raise, with the drivers off, where nothing may move."""
        if self.stopped or self._stop and self._stop():
            self.stopped = True
            raise self.fault("the stop input opened; close it, then give `home` or `start`")
        if self._stall and self._enabled and self._stall():
            raise self.fault("a driver reports a stall; look for what blocks the mount")

    def fault(self, text: str) -> DeviceError:
        self.off()
        return DeviceError(text)

    def on(self) -> None:
        self.check()
        if not self._enabled:
            self._enable(0)
            self._enabled = True
            sleep_us(2000)  # a driver's time to wake

    def off(self) -> None:
        """Without holding torque, no position is known any longer."""
        self._enable(1)
        self._enabled = False
        for axis in self.axes:
            axis.known = False


class Axis:
    """Positions are in steps of the output, which the take-up of backlash does not change."""

    def __init__(
        self, motors: Motors, name: str, pin: str, scale: float, speed: float, acceleration: float, backlash: float
    ) -> None:
        """`scale` is in steps per degree, and the rest in degrees and seconds."""
        self._motors = motors
        self.name = name
        self._step = motors.board.output(pin, 0)
        self.scale = scale
        self._backlash = round(backlash * self.scale)
        self._sign = 0
        self.position = 0
        self.known = False
        # The delay after each step from rest, for as long as half a hop allows, or up to top speed.
        self._ramp: list[int] = []
        spent, fastest = 0, max(speed * self.scale, 2)
        while spent < _HOP_US // 2 and len(self._ramp) < 400:
            rate = min(fastest, max(4, sqrt(2 * acceleration * self.scale * (len(self._ramp) + 1))))
            self._ramp.append(max(_GUARD_US, int(1000000 / rate) - _STEP_COST_US))
            spent += self._ramp[-1] + _STEP_COST_US
            if rate == fastest:
                break
        self._hop = max(1, 2 * len(self._ramp) + (_HOP_US - 2 * spent) // (self._ramp[-1] + _STEP_COST_US))
        motors.axes.append(self)

    def _pulse(self, count: int, until: "Callable[[], object] | None") -> int:
        step, ramp, check, top = self._step, self._ramp, self._motors.check, len(self._ramp) - 1
        for done in range(count):
            check()
            if until and until():
                return done
            step(1)
            sleep_us(_GUARD_US)
            step(0)
            sleep_us(ramp[min(done, count - 1 - done, top)])
        return count

    async def hop(self, steps: int, until: "Callable[[], object] | None" = None) -> bool:
        """Go that many steps, or as far as one hop reaches. False where `until` cut it short."""
        if not steps:
            return True
        motors, sign = self._motors, 1 if steps > 0 else -1
        slack = self._backlash if sign == -self._sign else 0
        while True:
            await asyncio.sleep_ms(0)
            await motors.between_scans()
            motors.on()
            motors.direction(sign > 0)
            sleep_us(_GUARD_US)
            self._sign = sign
            if not slack:
                break
            slack -= self._pulse(min(slack, self._hop), None)
        count = min(abs(steps), self._hop)
        done = self._pulse(count, until)
        self.position += sign * done
        return done == count

    async def go(self, target: int, until: "Callable[[], object] | None" = None, stride: int = 1 << 20) -> bool:
        """A small `stride` keeps the speed low. False where `until` cut it short."""
        while self.position != target:
            if not await self.hop(max(-stride, min(stride, target - self.position)), until):
                return False
        return True

    async def home(self, switch: "Callable[[], object]", at: float, travel: float) -> float:
        """Find the switch that opens at `at` degrees. Return how far off a known position was."""
        known, home, margin = self.known, round(at * self.scale), round(_RELEASE_DEGREES * self.scale)
        if known:
            await self.go(min(self.position, home + margin // 5), switch)
        else:
            await self.go(self.position - round(travel * self.scale) - margin, switch)
        if switch():
            if await self.go(self.position + margin, lambda: not switch()):
                raise self._motors.fault("the %s home switch does not release; check it and the motor" % self.name)
            await self.go(self.position + margin // 10)
        if await self.go(self.position - margin, switch, max(2, margin // 25)):
            raise self._motors.fault(
                "the %s axis never reached its switch; it stalls, or the switch is stuck" % self.name
            )
        slip = (self.position - home) / self.scale if known else 0.0
        self.position, self.known = home, True
        return slip
