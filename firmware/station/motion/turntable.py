"""The table that exchanges two places indoors, by half a turn from its home switch."""

from ..drivers.stepper import Axis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.board import Board
    from ..drivers.stepper import Motors
    from ..storage.setup import Drive


class Turntable:
    def __init__(self, board: "Board", motors: "Motors", drive: "Drive") -> None:
        self._axis = Axis(motors, "turntable", "az_step", *drive)
        self._home = board.input("az_home")

    async def turn(self, second: bool) -> None:
        if not self._axis.known:
            await self._axis.home(self._home, -5, 360)
        await self._axis.go(round(180 * second * self._axis.scale))
