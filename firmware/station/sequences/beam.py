"""What the methods against a pyrheliometer share: a mean of responsivities, with 1 % rejection."""

from ..measuring.series import RatioSeries
from ..rig.minimum import Needs
from .outdoor import Outdoor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ..rig.rig import Rig
    from ..storage.setup import Setup

BEAM_SHARE = 0.8
LOWEST_DNI = 100
_UNIT = 1000  # a responsivity in counts per W/m² keeps six digits when stored in thousandths
_LOST_S = 1200


class Beam(Outdoor):
    limit_percent = 1

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        # A cavity radiometer has its own logger. The station then records, and the host computes.
        self.pyrheliometer = (rig.setup.with_role("pyrheliometer") + [-1])[0]
        self._seen = 0

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        return Needs(6, days=2)

    def new_series(self, shared: "array", own: "array") -> RatioSeries:
        return RatioSeries(own, shared, self.limit_percent)  # each responsivity is over the same unit

    def dni(self) -> float:
        """Of the last scan; 0 where it is flagged or absent."""
        rig = self.rig
        if self.pyrheliometer < 0:
            return 0.0
        dni = rig.net(self.pyrheliometer) * rig.per_count(self.pyrheliometer)
        if dni >= LOWEST_DNI or not self._seen:
            self._seen = rig.time
        elif rig.time - self._seen > _LOST_S and rig.fixtures.tracker:
            self._seen = rig.time
            rig.fixtures.tracker.doubt()
        return dni

    def sun_is_low(self) -> None:
        self._seen = 0

    def add_responsivity(self, test: int, counts: float, watts: float) -> None:
        self.series[test].add(int(_UNIT * counts / watts + 0.5) if watts > 0 else 0, _UNIT)

    def factor(self, test: int) -> float:
        responsivity = self.series[test].ratio() * self.rig.scales[self.rig.tests[test]]
        return 1 / responsivity if responsivity else 0.0
