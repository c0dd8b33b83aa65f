"""What outdoor methods share: series while the sun is high, and zeros at night."""

from math import cos, radians, sin

from ..storage import flags
from ..timing.sun import LOWEST_USABLE, NIGHT
from .base import Base

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..rig.rig import Rig

    Position = tuple[float, float, float]

_IDLE_S = 900  # between readings while the sun is low


class Outdoor(Base):
    """Compares each test instrument with a reference signal, which a subclass supplies."""

    outdoors = True
    readings, span = 21, 600  # a series closes with that many readings, over that many seconds

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        self.state = 0  # bits for every reading
        self._last = self._idle_at = 0

    def most_readings(self) -> int:
        return max(self.readings, self.span // self.rig.interval + 2)

    def cosine(self, sun: "Position") -> float:
        """Of the beam's angle of incidence on the instruments."""
        setup = self.rig.setup
        if setup.tracking:
            return 1.0
        height, tilt = radians(sun[0]), radians(setup.tilt)
        if not tilt:
            return sin(height)
        return sin(height) * cos(tilt) + cos(height) * sin(tilt) * cos(radians(sun[1] - setup.azimuth))

    def reference(self, sun: "Position") -> float | None:
        """The last scan's reference signal: 0 where it is to be rejected, None where it ends the series."""
        raise NotImplementedError

    def add(self, reference: float) -> None:
        for series, index in zip(self.series, self.rig.tests):
            series.add(int(reference), self.rig.net(index))

    def sun_is_low(self) -> None:
        """Called now and then between the days."""

    async def run(self) -> None:
        rig = self.rig
        self._idle_at = 0
        while True:
            time = rig.pacer.next_slot(rig.interval)
            sun = rig.sun.position(time)
            if sun[0] >= NIGHT:
                rig.adopt_zero("night")
            if sun[0] > LOWEST_USABLE:
                await self.measure(time, sun)
                continue
            self.abandon()
            self.sun_is_low()
            self.activity = "night: taking zeros" if sun[0] < NIGHT else "waiting for the sun"
            if rig.daylight.problem(time):
                self.activity = "recording, but the sun is not where it should be"
            await (self._rest(time, sun[0]) if time < self._idle_at else self._idle(time, sun[0]))

    async def _rest(self, time: int, elevation: float) -> None:
        rig = self.rig
        rising = int((LOWEST_USABLE - elevation) * 200)  # the sun climbs 1° in four minutes at most
        await rig.pacer.rest(min(self._idle_at - rig.interval, time + rising))
        if rig.pacer.next_slot(rig.interval) == time:
            await rig.pacer.rest(time)

    async def _idle(self, time: int, elevation: float) -> None:
        """A reading under a low sun. Where the real sun is elsewhere, the host may yet make series of them."""
        rig = self.rig
        await rig.scan(time)
        rig.record(self.state)
        sunny = rig.daylight.observe(time, elevation, rig.codes, rig.faults)
        if rig.daylight.problem(time):
            rig.zero.discard()
        elif elevation < NIGHT:
            rig.collect_zero()
        self._idle_at = time + (rig.interval if sunny else _IDLE_S)

    async def measure(self, time: int, sun: "Position") -> None:
        """Take the reading of that second, with the sun high enough."""
        rig = self.rig
        await rig.scan(time)
        reference = self.reference(sun) if self.cosine(sun) > 0 else None
        rig.record(self.state | (0 if reference is None else flags.IN_SERIES))
        if reference is None or not rig.number or time - self._last != rig.interval:
            self.abandon()
        self._last = time
        if reference is None or not rig.number:
            self.activity = "waiting for a better sky" if rig.number else "the flash is full"
            return
        self.activity = "measuring"
        if not self.series:
            self.begin_series()
        self.add(reference)
        if self.series[0].taken() >= self.readings and time - self.began >= self.span:
            self.close_series()
