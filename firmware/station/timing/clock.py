"""UTC in integer Unix seconds: the processor's ticks, disciplined by the battery-backed clock."""

import asyncio
from time import ticks_add, ticks_diff, ticks_ms

from ..errors import DeviceError, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ds3231 import Ds3231
    from ..storage.events import Report
    from .gate import Gate

EARLIEST = 1420070400  # 2015
_LATEST = 4102444800  # 2100, where the DS3231's calendar ends
_STEP_MS = 2000  # more than the two oscillators can drift apart between checks
_HOLDOVER_S = 86400  # a 50 ppm crystal drifts 4 s in this time


class Clock:
    """`now` must be called at least every six days, as ticks wrap."""

    def __init__(self, rtc: "Ds3231", gate: "Gate", report: "Report") -> None:
        self._rtc = rtc
        self._gate = gate
        self._report = report
        self._second = 0
        self._tick = ticks_ms()  # at which `_second` began
        self._checked = 0
        self.known = False
        self.problem = ""

    def begin(self, not_before: int) -> None:
        """Take the time from the chip, to half a second. `discipline` refines it."""
        try:
            second = self._rtc.read()
            if second < max(not_before - 2, EARLIEST):
                raise DeviceError("the clock reads earlier than the last record")
        except DeviceError as error:
            self.problem = str(error)
            return
        self._anchor(second, ticks_add(ticks_ms(), -500))

    def _anchor(self, second: int, tick: int) -> None:
        self._second = self._checked = second
        self._tick = tick
        self.known = True
        self.problem = ""

    def now(self) -> int:
        """Unix seconds. While the time is not `known`, seconds since boot."""
        whole = ticks_diff(ticks_ms(), self._tick) // 1000
        if whole > 0:
            self._second += whole
            self._tick = ticks_add(self._tick, whole * 1000)
        return self._second

    def stamp(self) -> int:
        """Unix seconds for a record; 0 says that the clock was not set."""
        return self.now() if self.known else 0

    def tick_of(self, second: int) -> int:
        """The ticks at which a second within a few days of now begins."""
        ahead = second - self.now()
        return ticks_add(self._tick, ahead * 1000)

    def millis_at(self, tick: int) -> int:
        """Unix milliseconds at those ticks."""
        return self.now() * 1000 + ticks_diff(tick, self._tick)

    def trusted(self) -> bool:
        """Whether a reading stamped now may be presented as well timed."""
        return self.known and self.now() - self._checked < _HOLDOVER_S

    def set(self, millis: int, tick: int) -> int | None:
        """It was `millis` at `tick`. Return how many ms the clock was ahead, if it was set."""
        second, part = divmod(millis, 1000)
        if not EARLIEST <= second < _LATEST:
            raise Refused("the time must lie between 2015 and 2099")
        ahead = self.millis_at(tick) - millis if self.known else None
        self._anchor(second, ticks_add(tick, -part))
        return ahead

    async def store(self) -> None:
        """Write the time to the chip, at the turn of a second."""
        second = self.now() + 1
        await asyncio.sleep_ms(max(0, ticks_diff(self.tick_of(second), ticks_ms())))
        self._rtc.write(second)  # this restarts the chip's second

    async def _edge(self) -> int:
        """Wait for the chip's next second, and return it."""
        first = self._rtc.read()
        for _ in range(30):
            await asyncio.sleep_ms(40)
            second = self._rtc.read()
            if second != first:
                return second
        raise DeviceError("the clock chip does not tick")

    async def discipline(self) -> None:
        """Follow the chip's drift. Where it jumped or stopped, believe the ticks and reset it."""
        if not self.known:
            return
        await self._gate.wait(1500)
        try:
            second = await self._edge()
            tick = ticks_add(ticks_ms(), -20)
            step = second * 1000 - self.millis_at(tick)
            if abs(step) <= _STEP_MS + (self.now() - self._checked) // 10:
                self._anchor(second, tick)
                return
            problem = "the clock chip jumped by %d s" % (step // 1000)
        except DeviceError as error:
            problem = str(error)
        if problem != self.problem:
            self.problem = problem
            self._report("clock-fault", problem)
        if self.trusted():
            try:
                await self.store()
            except DeviceError:
                pass  # reported above; the next check tries again

    def _agrees(self) -> bool:
        try:
            return abs(self._rtc.read() - self.now()) <= 2
        except DeviceError:
            return False

    async def run(self) -> None:
        """A glance each minute finds a step before a power cut can make it the only time there is."""
        while True:
            await self.discipline()
            for _ in range(15):
                await asyncio.sleep_ms(60000)
                await self._gate.wait(50)
                self.now()  # before the ticks wrap
                if self.known and not self.problem and not self._agrees():
                    break
