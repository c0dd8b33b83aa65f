"""The altazimuth tracker: homes, follows the sun by day, and checks itself before it parks."""

import asyncio
from math import cos, radians

from . import pointing, store
from .drivers.stepper import Axis
from .errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .app import App
    from .drivers.stepper import Motors
    from .setup import Mount, SunSensor
    from .sun import Sun

_PERIOD_MS = 4000
_LEAD_S = 3  # aim this far ahead, so that the sun passes through the axis between two moves
_MARGIN = 0.5  # degrees between a home switch and the soft limit
_SLIP = 0.3
_MOST_TRIM = 2.0
_RETRY_MS = 600000


class Tracker:
    def __init__(
        self, app: "App", motors: "Motors", sun: "Sun", mount: "Mount", latitude: float, homed: "Callable[[bool], None]"
    ) -> None:
        self._app, self._motors, self._sun = app, motors, sun
        self.axes = (
            Axis(motors, "azimuth", "az_step", *mount.drive),
            Axis(motors, "elevation", "el_step", *mount.drive),
        )
        self._switches = (app.board.input("az_home"), app.board.input("el_home"))
        self._limits = mount.limits
        self._homed = homed  # is told of each homing, and of each slip
        self._sensor = mount.sun_sensor
        level: dict[str, float] = {"azimuth": 180 if latitude >= 0 else 0, "elevation": 0, "north": 0, "east": 0}
        self.alignment: dict[str, float] = store.load("alignment") or level
        self._clockwise = 1 if latitude >= 0 else -1
        self.trim = [0.0, 0.0]  # degrees on the sky, from the sun sensor or the operator's jogs
        self.aimed = 0  # the time whose sun the axes point at; 0 while they do not
        self.problem = ""
        self._check = False
        self._checked = self._sensed = 0

    def homed(self) -> bool:
        return self.axes[0].known and self.axes[1].known

    def angles(self) -> list[float]:
        return [axis.position / axis.scale for axis in self.axes]

    def on_sun(self, time: int) -> bool:
        return self.homed() and abs(time - self.aimed) <= 20

    def doubt(self) -> None:
        """The beam is gone, which may be a cloud or a stalled axis: check the switches, hourly at most."""
        self._check = self._app.clock.now() - self._checked > 3600

    async def home(self) -> None:
        """A position that was known is checked on the way. The host distrusts readings before a slip."""
        self.aimed, self._check, self._checked = 0, False, self._app.clock.now()
        known, slip = self.homed(), 360.0
        try:
            worst = 0.0
            for axis, switch, (low, high) in zip(self.axes, self._switches, self._limits):
                worst = max(worst, abs(await axis.home(switch, low, high - low)))
            slip = worst
        except asyncio.CancelledError:
            known = False
            raise
        finally:
            if known and slip > _SLIP and not self._motors.stopped:
                self._slipped("by %.1f degrees" % slip if slip < 360 else "it could not be homed")
        self._app.event("homed")
        self._homed(False)
        self.trim = [0.0, 0.0]
        self.problem = ""

    def _slipped(self, how: str) -> None:
        self._app.event("tracker-slip", how)
        self._homed(True)

    def _allowed(self, index: int, angle: float) -> float:
        return max(self._limits[index][0] + _MARGIN, min(self._limits[index][1], angle))

    def reaches(self, angles: list[float]) -> bool:
        return max([abs(self._allowed(index, angles[index]) - angles[index]) for index in (0, 1)]) < 0.2

    async def _approach(self, angles: list[float]) -> bool:
        """One hop of each axis, within the soft limits. True where both have arrived."""
        arrived = True
        for index, axis in enumerate(self.axes):
            target = round(self._allowed(index, angles[index]) * axis.scale)
            if not await axis.hop(target - axis.position, self._switches[index] if target < axis.position else None):
                self._slipped("the %s switch opened early" % axis.name)
                raise self._motors.fault("the %s axis met its switch too early; it has lost steps" % axis.name)
            arrived = arrived and axis.position == target
        return arrived

    async def move(self, angles: list[float]) -> None:
        self.aimed = 0
        if not self.homed():
            await self.home()
        while not await self._approach(angles):
            pass

    async def park(self) -> None:
        if self.homed():
            await self.home()
        await self.move([0, 0])
        self._motors.off()

    async def aim(self) -> None:
        """Bring the axes onto the sun."""
        if self._check or not self.homed():
            await self.home()
            await self._approach([self.angles()[0], 0])
            now = 0.0  # of the windings, take the one that a day starts with
        else:
            now = self.angles()[0]
        while True:
            await self._app.gate.wait()
            time = self._app.clock.now() + _LEAD_S
            elevation, azimuth, hour_angle = self._sun.position(time)
            turn, rise = pointing.to_mount(elevation, azimuth, self.alignment)
            turn += self.trim[0] / max(cos(radians(rise)), 0.2)
            low, high = self._limits[0]
            # A midnight sun goes round and round. Unwind at midnight, when it is lowest.
            near = now if abs(hour_angle) < 150 else hour_angle * self._clockwise
            angles = [pointing.wind(turn, near, low + _MARGIN, high), rise + self.trim[1]]
            if await self._approach(angles):
                self.aimed = time if self.reaches(angles) else 0
                return

    async def _sense(self, sensor: "SunSensor") -> None:
        """Trim by the quadrants: top left, top right, bottom left, bottom right, looking at the sun."""
        await self._app.gate.wait()
        volts = []
        try:
            for cell in sensor.inputs:
                volts.append(2.5 * await self._app.chips[cell.chip].read_auxiliary(cell.mux, False))
        except DeviceError:
            return  # the computed sun is good without it
        total = sum(volts)
        if total < sensor.threshold or max(volts) > 2.49:  # a cloud, or an open wire
            return
        for index, lit in enumerate((volts[1] + volts[3], volts[0] + volts[1])):
            self.trim[index] += 0.5 * sensor.range * (2 * lit / total - 1)
            if abs(self.trim[index]) > _MOST_TRIM:
                raise self._motors.fault("the sun sensor finds the sun over 2 degrees off; check for a stall, or align")

    async def _follow(self) -> None:
        """Until it is cancelled, or fails."""
        while True:
            now = self._app.clock.now()
            self._app.supervisor.expect("tracker", 2700)  # a slow mount's homing, and the wait after a fault
            if self._sun.position(now)[0] < -2:
                if self.homed():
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
                    self._app.event("motion-fault", str(error))
                self.problem, self.aimed = str(error), 0
                await asyncio.sleep_ms(_RETRY_MS)
