"""ISO 9847 type I: outdoors beside a reference pyranometer; horizontal, tilted or facing the sun."""

from ..errors import Refused
from ..rig.minimum import AFTERNOON, MORNING, NOON, Needs
from ..storage import flags
from .base import need_roles
from .outdoor import Outdoor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..rig.rig import Rig
    from ..storage.setup import Setup
    from .outdoor import Position

_LOWEST_IRRADIANCE = 100  # W/m²; below it the zero decides the ratio
_LOWEST_NORMAL = 600


class Sequence(Outdoor):
    @staticmethod
    def check(setup: "Setup") -> None:
        need_roles(setup, "reference")
        if setup.sky == "clear" and setup.interval > 60:
            raise Refused("21 readings in 20 minutes need an interval of 60 s at most")
        if setup.sky == "cloudy" and setup.interval < 20:
            raise Refused("an hour's readings need an interval of 20 s or more, to fit the heap")

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        if setup.tracking:  # 5.2.4
            needs = Needs(15, days=1, parts=MORNING | AFTERNOON, zero=True)
            needs.half_way = False
        elif setup.sky == "cloudy":  # 5.2.2.3
            needs = Needs(51, days=10, heights=5, zero=True)
        else:  # 5.2.2.1 and 5.2.2.2
            needs = Needs(15, days=2 if setup.sky == "clear" else 5, parts=MORNING | NOON | AFTERNOON, zero=True)
        needs.integrals = setup.sky == "cloudy" or bool(setup.integrate)
        needs.shorter_interval = bool(setup.integrate) and (
            setup.interval > 63 or 3 * setup.interval > 2 * setup.integrate
        )
        return needs

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        setup = rig.setup
        self._reference = rig.setup.with_role("reference")[0]
        self.per_count = rig.per_count(self._reference)
        self._cloudy = setup.sky == "cloudy"
        self._lowest = _LOWEST_NORMAL if setup.tracking else _LOWEST_IRRADIANCE
        self._before = (0, 0.0)  # time and irradiance of the reading before
        self._integral = 3600 if self._cloudy else setup.integrate
        if self._integral:  # a series is one integral, within which nothing is rejected
            self.readings, self.span, self.limit_percent = max(1, round(self._integral / rig.interval)), 0, 1 << 28

    def _fair(self, irradiance: float, sun: "Position") -> bool:
        """Steady to 1 % plus 2 % a minute, and bright enough to be sunshine (ISO 9847 B.2)."""
        rig, (then, before) = self.rig, self._before
        self._before = (rig.time, irradiance)
        if rig.time - then == rig.interval and abs(irradiance - before) > (0.01 + rig.interval / 3000) * irradiance:
            return False
        return irradiance >= rig.setup.cloud_threshold * self.cosine(sun)

    def reference(self, sun: "Position") -> int | None:
        rig = self.rig
        if rig.faulty(self._reference):
            return None if self._integral else 0
        counts = rig.net(self._reference)
        if self._cloudy:
            return counts
        irradiance = counts * self.per_count
        fair = self._fair(irradiance, sun)
        if irradiance <= self._lowest or self._integral and not fair:
            return None
        if not fair:
            rig.state |= flags.CLOUDED
        return counts if fair else 0

    def close_series(self, failed: "list[bool] | None" = None) -> None:
        if self._integral:
            failed = [
                series.kept() < series.taken() or series.mean_reference() * self.per_count <= _LOWEST_IRRADIANCE
                for series in self.series
            ]
        super().close_series(failed)
