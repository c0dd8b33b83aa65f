"""What outdoor methods share: series while the sun is high, and zeros at night."""

from .. import flags
from ..series import RatioSeries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..rig import Rig

LOWEST_SUN = 20.02  # the standard's 20°, and the error of our sun position
_NIGHT = -10.0
_IDLE_S = 900  # between readings while the sun is low
_READINGS = 21
_SPAN_S = 600


class Outdoor:
    """Compares each test instrument with a reference signal, which a subclass supplies."""

    needs = (15, 2, 7)
    limit_percent = 2

    def __init__(self, rig: "Rig") -> None:
        self.rig = rig
        self.activity = "starting"
        self.per_count = 1.0  # W/m² per count of the reference signal
        self.series: list[RatioSeries] = []
        self._first = self._began = self._last = 0

    def reference(self, sun: tuple[float, float, float]) -> int | None:
        """The last scan's reference signal: 0 where it is faulty, None where the sky is unfit."""
        raise NotImplementedError

    def abandon(self) -> None:
        self.series = []

    def factor(self, test: int) -> float:
        """F(j) in W/m² per µV; 0 where there is none."""
        return self.series[test].ratio() * self.per_count / self.rig.scales[self.rig.tests[test]]

    def running(self, test: int) -> "dict[str, Any]":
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
        self.series = [RatioSeries(self.limit_percent) for _ in self.rig.tests]
        self._first, self._began = self.rig.number, self.rig.time

    def close_series(self, taken: int) -> None:
        results = [
            (self.factor(test), series.deviation(), series.rejected()) for test, series in enumerate(self.series)
        ]
        self.rig.record_series(self._first, taken, results)
        self.abandon()

    async def run(self) -> None:
        rig = self.rig
        idle_at = 0
        while True:
            time = rig.next_slot(rig.interval)
            sun = rig.sun.position(time)
            if sun[0] >= _NIGHT:
                rig.adopt_zero("night")
            if sun[0] > LOWEST_SUN:
                await self.measure(time, sun)
                continue
            self.abandon()
            self.activity = "night: taking zeros" if sun[0] < _NIGHT else "waiting for the sun"
            if time < idle_at:
                # The sun climbs 1° in four minutes at most.
                await rig.rest(min(idle_at - rig.interval, time + int((LOWEST_SUN - sun[0]) * 200)))
                if rig.next_slot(rig.interval) == time:
                    await rig.rest(time)
                continue
            await rig.scan(time)
            rig.record()
            if sun[0] < _NIGHT:
                rig.zero.add(rig.codes, rig.faults)
            idle_at = time + _IDLE_S

    async def measure(self, time: int, sun: tuple[float, float, float]) -> None:
        """Take the reading of that second, with the sun high enough."""
        rig = self.rig
        await rig.scan(time)
        reference = self.reference(sun)
        rig.record(0 if reference is None else flags.IN_SERIES)
        if reference is None or not rig.number or time - self._last != rig.interval:
            self.abandon()
        self._last = time
        if reference is None or not rig.number:
            self.activity = "waiting for a better sky" if rig.number else "the flash is full"
            return
        self.activity = "measuring"
        if not self.series:
            self.begin_series()
        for series, index in zip(self.series, rig.tests):
            series.add(reference, rig.net(index))
        taken = self.series[0].taken()
        if taken >= _READINGS and time - self._began >= _SPAN_S:
            self.close_series(taken)
