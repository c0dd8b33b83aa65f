"""A four-quadrant sun sensor: top left, top right, bottom left, bottom right, looking at the sun."""

from ..drivers import auxiliary
from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263
    from ..storage.setup import Quadrants


class SunSensor:
    def __init__(self, chips: "list[Ads1263]", cells: "Quadrants") -> None:
        self._chips = chips
        self._cells = cells

    async def offsets(self) -> list[float]:
        """Degrees by which the sun is right of the axis, and above it; nothing where it cannot tell."""
        volts = []
        try:
            for cell in self._cells.inputs:
                volts.append(2.5 * await auxiliary.read(self._chips[cell.chip], cell.mux, False))
        except DeviceError:
            return []  # the computed sun is good without it
        total = sum(volts)
        if total < self._cells.threshold or max(volts) > 2.49:  # a cloud, or an open wire
            return []
        return [self._cells.range * (2 * lit / total - 1) for lit in (volts[1] + volts[3], volts[0] + volts[1])]
