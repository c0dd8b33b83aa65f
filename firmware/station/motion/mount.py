"""The tracker's two axes, with their home switches and soft limits. Angles are azimuth, then elevation."""

import asyncio

from ..drivers.stepper import Axis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..drivers.board import Board
    from ..drivers.stepper import Motors
    from ..storage.events import Report
    from ..storage.setup import Altazimuth

MARGIN = 0.5  # degrees between a home switch and the soft limit
_SLIP = 0.3


class Mount:
    def __init__(
        self, board: "Board", motors: "Motors", spec: "Altazimuth", report: "Report", checked: "Callable[[bool], None]"
    ) -> None:
        """`checked` is told of each homing with False, and of each slip with True."""
        self.motors, self._report, self._checked = motors, report, checked
        self._axes = (
            Axis(motors, "azimuth", "az_step", *spec.drive),
            Axis(motors, "elevation", "el_step", *spec.drive),
        )
        self._switches = (board.input("az_home"), board.input("el_home"))
        self.limits = spec.limits

    def homed(self) -> bool:
        return self._axes[0].known and self._axes[1].known

    def angles(self) -> list[float]:
        return [axis.position / axis.scale for axis in self._axes]

    def _slipped(self, how: str) -> None:
        self._report("tracker-slip", how)
        self._checked(True)

    async def home(self) -> None:
        """A position that was known is checked on the way. The host distrusts readings before a slip."""
        known, slip = self.homed(), 360.0
        try:
            worst = 0.0
            for axis, switch, (low, high) in zip(self._axes, self._switches, self.limits):
                worst = max(worst, abs(await axis.home(switch, low, high - low)))
            slip = worst
        except asyncio.CancelledError:
            known = False
            raise
        finally:
            if known and slip > _SLIP and not self.motors.stopped:
                self._slipped("by %.1f degrees" % slip if slip < 360 else "it could not be homed")
        self._report("homed", "")
        self._checked(False)

    def _allowed(self, index: int, angle: float) -> float:
        return max(self.limits[index][0] + MARGIN, min(self.limits[index][1], angle))

    def reaches(self, angles: list[float]) -> bool:
        return max([abs(self._allowed(index, angles[index]) - angles[index]) for index in (0, 1)]) < 0.2

    async def approach(self, angles: list[float]) -> bool:
        """One hop of each axis, within the soft limits. True where both have arrived."""
        arrived = True
        for index, axis in enumerate(self._axes):
            target = round(self._allowed(index, angles[index]) * axis.scale)
            if not await axis.hop(target - axis.position, self._switches[index] if target < axis.position else None):
                self._slipped("the %s switch opened early" % axis.name)
                raise self.motors.fault("the %s axis met its switch too early; it has lost steps" % axis.name)
            arrived = arrived and axis.position == target
        return arrived
