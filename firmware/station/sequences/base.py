"""What every sequence has: a series in hand for each test instrument."""

from ..errors import Refused
from ..measuring.series import RatioSeries, column
from ..rig.minimum import Needs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ..rig.rig import Rig
    from ..storage.setup import Setup


def need_roles(setup: "Setup", *roles: str) -> None:
    """Refuse a configuration that lacks a test instrument, or exactly one in each of `roles`."""
    for role in roles:
        if len(setup.with_role(role)) != 1:
            raise Refused("%s needs exactly one %s" % (setup.method, role))
    if not setup.with_role("test"):
        raise Refused("there is no test instrument")


class Base:
    """A subclass describes one method: what it can run, what it needs, and how it runs."""

    limit_percent = 2
    outdoors = False

    def __init__(self, rig: "Rig") -> None:
        self.rig = rig
        self.activity = "starting"
        self.per_count = 1.0  # W/m² per count of the reference signal
        self.series: list[RatioSeries] = []  # empty while none is in hand
        self._reserved: list[RatioSeries] = []
        self.first = self.began = 0
        self.counts = True  # the series in hand counts towards the minimum

    @staticmethod
    def check(setup: "Setup") -> None:
        """Refuse what the method cannot run."""
        raise NotImplementedError

    async def run(self) -> None:
        """It is cancelled to stop it. It returns when a method that has an end is finished."""
        raise NotImplementedError

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        return Needs(1)

    def inherit(self, memory: dict, places: list[int]) -> None:
        """Take over an earlier set-up's memory. `places` has each test instrument's place in that, or -1."""

    def most_readings(self) -> int:
        """That one series can hold."""
        return 1

    def reserve(self) -> None:
        """Make the series' buffers, once. So a set-up that is too large fails when it is configured."""
        shared = column(self.most_readings())
        self._reserved = [self.new_series(shared, column(len(shared))) for _ in self.rig.tests]

    def growth(self) -> int:
        """Return the bytes of heap that a whole campaign adds to those taken when it was configured."""
        return 100 * len(self.rig.tests) + (1500 if self.rig.details else 0)  # the latter have a task of their own

    def new_series(self, shared: "array", own: "array") -> RatioSeries:
        return RatioSeries(shared, own, self.limit_percent)

    def daily_bytes(self) -> int:
        """Of journal: twelve hours of readings, and a seventh on top for the other records."""
        readings, details = 43200 // self.rig.interval, self.rig.details
        return readings * (14 + 22 * len(self.rig.codes) // 8) * 8 // 7 + (
            details.daily_bytes(readings) if details else 0
        )

    def abandon(self) -> None:
        self.series = []

    def factor(self, test: int) -> float:
        """F(j) in W/m² per µV; 0 where there is none."""
        return self.series[test].ratio() * self.per_count / self.rig.scales[self.rig.tests[test]]

    def running(self, test: int) -> dict[str, float | None]:
        if not self.series:
            return {}
        series = self.series[test]
        return {
            "factor": self.factor(test) or None,
            "deviation": series.deviation(),
            "taken": series.taken(),
            "rejected": series.taken() - series.kept(),
        }

    def begin_series(self) -> None:
        """With the reading that was just recorded."""
        self.series = self._reserved
        for series in self.series:
            series.clear()
        self.first, self.began = self.rig.number, self.rig.time

    def close_series(self, failed: "list[bool] | None" = None) -> None:
        """`failed` marks the test instruments for which the method allows no value."""
        results = [
            (0.0 if failed and failed[test] else self.factor(test), series.deviation(), series.rejected())
            for test, series in enumerate(self.series)
        ]
        self.rig.record_series(self.first, self.series[0].taken(), results, self.counts)
        self.abandon()
