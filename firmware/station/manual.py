"""Moving things by hand, while the campaign is stopped. Loaded only when asked for.

A command starts the work and returns, so that `stop` is always heard.
"""

import asyncio
from math import cos, radians

from . import store
from .errors import DeviceError, Refused
from .fields import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from .app import App

_HOLD_MS = 7200000  # then motors and lamp go off
_MOST_SIGHTINGS = 12
_ALIGNMENT = (("azimuth", 360), ("elevation", 20), ("north", 10), ("east", 10))
_PARTS = {"shade": "shade", "lamp": "lamp_relay"}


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


def _begin(app: "App", name: str, work: "Callable[[], Awaitable[None]]") -> None:
    async def carry_out() -> None:
        try:
            await work()
            app.by_hand = ""
            await asyncio.sleep_ms(_HOLD_MS)
        except DeviceError as error:
            app.problem = str(error)
            app.event("motion-fault", app.problem)
        app.by_hand = ""
        app.configured().fixtures.safe()

    app.run_alone(carry_out)
    app.by_hand, app.problem = name, ""


def command(app: "App", name: str, arguments: "tuple[str, ...]") -> "Any":
    fixtures = app.configured().fixtures
    app.idle()
    fixtures.need(_PARTS.get(name, "tracker"))
    tracker: Any = fixtures.tracker
    if name == "shade":
        closed = _choice(arguments[0], "open", "closed")
        _begin(app, name, lambda: fixtures.shade(closed))
    elif name == "lamp":
        on = _choice(arguments[0], "off", "on")
        _begin(app, name, lambda: fixtures.lamp(on))
    elif name == "home":
        fixtures.motors.stopped = False
        _begin(app, name, tracker.home)
    elif name == "park":
        _begin(app, name, tracker.park)
    elif name == "point":
        app.timed()
        if app.configured().sun.position(app.clock.now())[0] < 0:
            raise Refused("the sun is down")
        _begin(app, name, lambda: _point(tracker))
    elif name == "jog":
        _jog(app, tracker, _degrees(arguments[0]), _degrees(arguments[1]))
    else:
        return _sight(app, tracker, bool(arguments and _choice(arguments[0], "add", "forget")))
    return None


async def _point(tracker: "Any") -> None:
    for _ in range(_HOLD_MS // 2000):
        await tracker.aim()
        if not tracker.aimed:
            raise DeviceError("the sun is beyond the mount's limits; try when it is within them")
        await asyncio.sleep_ms(2000)
    await tracker.park()


def _jog(app: "App", tracker: "Any", turn: float, rise: float) -> None:
    if not tracker.homed():
        raise Refused("home the tracker first, so that its limits are known")
    angles = tracker.angles()
    if app.by_hand == "point":  # it goes on following, with this offset
        if not tracker.reaches([angles[0] + turn, angles[1] + rise]):
            raise Refused("that is beyond the mount's limits")
        tracker.trim[0] += turn * max(cos(radians(angles[1])), 0.2)
        tracker.trim[1] += rise
        tracker.aimed = 0
    else:
        _begin(app, "jog", lambda: tracker.move([angles[0] + turn, angles[1] + rise]))


def _sight(app: "App", tracker: "Any", forget: bool) -> "dict[str, Any]":
    """The operator says that the sun is centred now."""
    sightings = [] if forget else store.load("sightings") or []
    if not forget:
        if app.by_hand != "point" or not tracker.aimed:
            raise Refused("the tracker is not following the sun; give `point`, and wait for it")
        sightings = sightings[1 - _MOST_SIGHTINGS :] + [[app.clock.now()] + tracker.angles()]
    store.save("sightings", sightings)
    setup = app.configured().setup
    site = {"latitude": setup.latitude, "longitude": setup.longitude, "altitude": setup.altitude}
    return {"sightings": sightings, "site": site}


def align(app: "App", text: str) -> None:
    app.idle()
    fixtures = app.configured().fixtures
    fixtures.need("tracker")
    fields = parse(text, "the alignment")
    alignment = {key: fields.number(key, -most, most) for key, most in _ALIGNMENT}
    store.save("alignment", alignment)
    app.event("aligned", text)
    if fixtures.tracker:
        fixtures.tracker.alignment, fixtures.tracker.trim = alignment, [0.0, 0.0]
