"""Moving things by hand, while the campaign is stopped.

A command starts the work and returns, so that `stop` is always heard.
"""

import asyncio
from math import cos, radians

from ..errors import DeviceError, Refused
from ..storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..campaign.supervisor import Work
    from ..motion.fixtures import Fixtures
    from ..motion.tracker import Tracker
    from ..storage.events import Report

_HOLD_MS = 7200000  # then motors and lamp go off
_MOST_SIGHTINGS = 12


def _degrees(text: str) -> float:
    try:
        if -720 <= float(text) <= 720:
            return float(text)
    except ValueError:
        pass
    raise Refused("expected degrees, such as -1.5")


def _choice(text: str, no: str, yes: str) -> bool:
    if text not in (no, yes):
        raise Refused("expected %s or %s" % (no, yes))
    return text == yes


def _lacking(part: str) -> Refused:
    return Refused("the campaign has no %s under [station]" % part)


async def _point(tracker: "Tracker") -> None:
    for _ in range(_HOLD_MS // 2000):
        await tracker.aim()
        if not tracker.aimed:
            raise DeviceError("the sun is beyond the mount's limits; try when it is within them")
        await asyncio.sleep_ms(2000)
    await tracker.park()


class Manual:
    USAGE = {
        "home": (0, 0, "home: find the tracker's switches"),
        "park": (0, 0, "park: park the tracker, and switch its motors off"),
        "point": (0, 0, "point: follow the sun, for aligning"),
        "jog": (2, 2, "jog AZIMUTH ELEVATION: move the tracker by that many degrees"),
        "sight": (0, 1, "sight [forget]: the sun is centred now"),
        "shade": (1, 1, "shade open|closed: move the disc or shutter"),
        "lamp": (1, 1, "lamp on|off"),
    }

    def __init__(self, campaign: "Campaign", report: "Report") -> None:
        self._campaign = campaign
        self._report = report

    def _fixtures(self) -> "Fixtures":
        fixtures = self._campaign.configured().fixtures
        self._campaign.idle()
        return fixtures

    def _tracker(self) -> "Tracker":
        tracker = self._fixtures().tracker
        if not tracker:
            raise _lacking("tracker")
        return tracker

    def _begin(self, name: str, work: "Work") -> None:
        self._campaign.run_alone(lambda: self._carry_out(work))
        self._campaign.by_hand, self._campaign.problem = name, ""

    async def _carry_out(self, work: "Work") -> None:
        campaign = self._campaign
        try:
            await work()
            campaign.by_hand = ""
            await asyncio.sleep_ms(_HOLD_MS)
        except DeviceError as error:
            campaign.problem = str(error)
            self._report("motion-fault", campaign.problem)
        campaign.by_hand = ""
        campaign.configured().fixtures.safe()

    async def do_shade(self, position: str) -> None:
        fixtures = self._fixtures()
        if not fixtures.disc:
            raise _lacking("shade")
        closed = _choice(position, "open", "closed")
        self._begin("shade", lambda: fixtures.shade(closed))

    async def do_lamp(self, state: str) -> None:
        fixtures = self._fixtures()
        if not fixtures.lamp.relay:
            raise _lacking("lamp_relay")
        on = _choice(state, "off", "on")
        self._begin("lamp", lambda: fixtures.light(on))

    async def do_home(self) -> None:
        tracker = self._tracker()
        tracker.mount.motors.stopped = False
        self._begin("home", tracker.home)

    async def do_park(self) -> None:
        self._begin("park", self._tracker().park)

    async def do_point(self) -> None:
        tracker, rig = self._tracker(), self._campaign.timed()
        if rig.sun.position(rig.clock.now())[0] < 0:
            raise Refused("the sun is down")
        self._begin("point", lambda: _point(tracker))

    async def do_jog(self, azimuth: str, elevation: str) -> None:
        tracker, turn, rise = self._tracker(), _degrees(azimuth), _degrees(elevation)
        if not tracker.mount.homed():
            raise Refused("home the tracker first, so that its limits are known")
        angles = tracker.mount.angles()
        target = [angles[0] + turn, angles[1] + rise]
        if self._campaign.by_hand != "point":
            self._begin("jog", lambda: tracker.move(target))
        elif tracker.mount.reaches(target):  # it goes on following, with this offset
            tracker.trim[0] += turn * max(cos(radians(angles[1])), 0.2)
            tracker.trim[1] += rise
            tracker.aimed = 0
        else:
            raise Refused("that is beyond the mount's limits")

    async def do_sight(self, action: str = "add") -> dict[str, object]:
        """The operator says that the sun is centred now."""
        tracker, rig = self._tracker(), self._campaign.configured()
        sightings: list[list[float]] = []
        if not _choice(action, "add", "forget"):
            if self._campaign.by_hand != "point" or not tracker.aimed:
                raise Refused("the tracker is not following the sun; give `point`, and wait for it")
            sightings = (store.load("sightings") or [])[1 - _MOST_SIGHTINGS :]
            sightings.append([rig.clock.now()] + tracker.mount.angles())
        store.save("sightings", sightings)
        site = {"latitude": rig.setup.latitude, "longitude": rig.setup.longitude, "altitude": rig.setup.altitude}
        return {"sightings": sightings, "site": site}
