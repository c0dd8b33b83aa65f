"""Follows the sun by day, and checks the mount before it parks."""

import asyncio
from math import cos, radians

from ..errors import DeviceError
from . import pointing
from .mount import MARGIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.events import Report
    from ..timing.clock import Clock
    from ..timing.deadlines import Deadlines
    from ..timing.gate import Gate
    from ..timing.sun import Sun
    from .mount import Mount
    from .sun_sensor import SunSensor

_PERIOD_MS = 4000
_LEAD_S = 3  # aim this far ahead, so that the sun passes through the axis between two moves
_MOST_TRIM = 2.0
_RETRY_MS = 600000


class Tracker:
    def __init__(
        self,
        mount: "Mount",
        sensor: "SunSensor | None",
        sun: "Sun",
        clock: "Clock",
        gate: "Gate",
        deadlines: "Deadlines",
        report: "Report",
    ) -> None:
        self.mount, self._sensor, self._sun = mount, sensor, sun
        self._clock, self._gate, self._deadlines, self._report = clock, gate, deadlines, report
        self.alignment = pointing.stored_alignment(sun.northern())
        self._clockwise = 1 if sun.northern() else -1
        self.trim = [0.0, 0.0]  # degrees on the sky, from the sun sensor or the operator's jogs
        self.aimed = 0  # the time whose sun the axes point at; 0 while they do not
        self.problem = ""
        self._check = False
        self._checked = self._sensed = 0

    def align(self, text: str) -> None:
        self.alignment, self.trim = pointing.adopt_alignment(text), [0.0, 0.0]

    def on_sun(self, time: int) -> bool:
        return self.mount.homed() and abs(time - self.aimed) <= 20

    def doubt(self) -> None:
        """The beam is gone, which may be a cloud or a stalled axis: check the switches, hourly at most."""
        self._check = self._clock.now() - self._checked > 3600

    async def home(self) -> None:
        self.aimed, self._check, self._checked = 0, False, self._clock.now()
        await self.mount.home()
        self.trim = [0.0, 0.0]
        self.problem = ""

    async def move(self, angles: list[float]) -> None:
        self.aimed = 0
        if not self.mount.homed():
            await self.home()
        while not await self.mount.approach(angles):
            pass

    async def park(self) -> None:
        if self.mount.homed():
            await self.home()
        await self.move([0, 0])
        self.mount.motors.off()

    def _target(self, time: int, now: float) -> list[float]:
        """The axes' angles for the sun of that second, for a mount whose azimuth is `now`."""
        elevation, azimuth, hour_angle = self._sun.position(time)
        turn, rise = pointing.to_mount(elevation, azimuth, self.alignment)
        turn += self.trim[0] / max(cos(radians(rise)), 0.2)
        low, high = self.mount.limits[0]
        # A midnight sun goes round and round. Unwind at midnight, when it is lowest.
        near = now if abs(hour_angle) < 150 else hour_angle * self._clockwise
        return [pointing.wind(turn, near, low + MARGIN, high), rise + self.trim[1]]

    async def aim(self) -> None:
        """Bring the axes onto the sun."""
        mount = self.mount
        if self._check or not mount.homed():
            await self.home()
            await mount.approach([mount.angles()[0], 0])
            now = 0.0  # of the windings, take the one that a day starts with
        else:
            now = mount.angles()[0]
        while True:
            await self._gate.wait()
            time = self._clock.now() + _LEAD_S
            angles = self._target(time, now)
            if await mount.approach(angles):
                self.aimed = time if mount.reaches(angles) else 0
                return

    async def _sense(self, sensor: "SunSensor") -> None:
        await self._gate.wait()
        for index, offset in enumerate(await sensor.offsets()):
            self.trim[index] += 0.5 * offset
            if abs(self.trim[index]) > _MOST_TRIM:
                text = "the sun sensor finds the sun over 2 degrees off; check for a stall, or align"
                raise self.mount.motors.fault(text)

    async def _follow(self) -> None:
        """Until it is cancelled, or fails."""
        while True:
            now = self._clock.now()
            self._deadlines.expect("tracker", 2700)  # a slow mount's homing, and the wait after a fault
            if self._sun.position(now)[0] < -2:
                if self.mount.homed():
                    await self.park()
                await asyncio.sleep_ms(60000)
                continue
            await self.aim()
            if self._sensor and self.aimed and abs(now - self._sensed) >= 30:
                self._sensed = now
                await self._sense(self._sensor)
            await asyncio.sleep_ms(_PERIOD_MS)

    async def run(self) -> None:
        """Follow the sun for a campaign, trying again ten minutes after a fault."""
        while True:
            try:
                await self._follow()
            except DeviceError as error:
                if str(error) != self.problem:
                    self._report("motion-fault", str(error))
                self.problem, self.aimed = str(error), 0
                await asyncio.sleep_ms(_RETRY_MS)
