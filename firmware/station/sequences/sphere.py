"""ISO 9847 types IIa and IIb: half of the series in each of two transposed positions."""

from ..rig.minimum import Needs
from ..storage import flags
from .base import need_roles
from .indoor import SETTLE_S, Indoor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..rig.rig import Rig
    from ..storage.setup import Setup

_PLACES = ("Put the instruments in their first places.", "Transpose the instruments. Each keeps its cable.")


class Sequence(Indoor):
    @staticmethod
    def check(setup: "Setup") -> None:
        need_roles(setup, "reference")

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        seconds = rig.setup.integrate
        self._readings = max(1, round(seconds / rig.interval)) if seconds else 21

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        return Needs(6 if setup.integrate else 10)

    def most_readings(self) -> int:
        return self._readings

    async def attempt(self) -> str:
        rig = self.rig
        await self.dark(10)
        await self.light()
        for second in (False, True):
            await rig.fixtures.place(second, _PLACES[second])
            await rig.scan_after(SETTLE_S)
            for _ in range(self.needs(rig.setup).series // 2):
                for _ in range(self._readings):
                    await self.take_reading(flags.SECOND if second else 0)
                self.close_series()
                await rig.air.record_wall()
        await self.dark(10)
        return ""
