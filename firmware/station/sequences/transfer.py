"""ISO 9847 type Ia: beside a reference pyranometer, outdoors."""

from ..errors import Refused
from . import need_roles
from .outdoor import Outdoor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..rig import Rig

_LOWEST_IRRADIANCE = 100  # W/m²; below it the zero decides the ratio


class Sequence(Outdoor):
    @staticmethod
    def check(config: "dict[str, Any]") -> None:
        need_roles(config, "reference")
        if config["sky"] == "clear" and config["interval"] > 60:
            raise Refused("21 readings in 20 minutes need an interval of 60 s at most")

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        self._reference = rig.with_role("reference")[0]
        self.per_count = rig.per_count(self._reference)
        self._lowest = int(_LOWEST_IRRADIANCE / self.per_count)
        self.needs = (15, 2 if rig.config["sky"] == "clear" else 5, 7)

    def reference(self, sun: tuple[float, float, float]) -> int | None:
        if self.rig.faulty(self._reference):
            return 0
        counts = self.rig.net(self._reference)
        return counts if counts > self._lowest else None
