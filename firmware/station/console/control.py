"""The commands that change what the station does."""

from time import ticks_diff, ticks_ms

from .. import heap
from ..errors import Refused
from .commands import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..rig.panel import Panel
    from ..timing.clock import Clock


class Control:
    USAGE = {
        "clock": (0, 2, "clock [2026-06-21T12:00:00Z]: show or set the time"),
        "start": (0, 0, "start: begin or go on with the campaign"),
        "stop": (0, 0, "stop: pause the campaign"),
        "zero": (0, 0, "zero: measure capped instruments for a minute"),
        "clean": (0, 0, "clean: mark the next five minutes as cleaning"),
        "proceed": (0, 1, "proceed: what the station asked for is done"),
    }

    def __init__(self, campaign: "Campaign", clock: "Clock", panel: "Panel") -> None:
        self._campaign, self._clock, self._panel = campaign, clock, panel

    async def do_clock(self, time: str = "", at: str = "") -> dict[str, int | None]:
        if at:
            millis, tick = whole(time, 0, 1 << 43), whole(at, 0, (1 << 30) - 1)
            if not 0 <= ticks_diff(ticks_ms(), tick) < 3600000:
                raise Refused("those ticks are not recent; the station may have rebooted")
            await self._campaign.set_clock(millis, tick, "the console")
        elif time:
            from . import typed

            heap.unload(typed)
            await self._campaign.set_clock(typed.parse_time(time) * 1000, ticks_ms(), "the console")
        tick = ticks_ms()
        millis = self._clock.millis_at(tick)
        return {"time": millis // 1000 if self._clock.known else None, "ms": millis % 1000, "ticks": tick}

    async def do_start(self) -> None:
        self._campaign.start()

    async def do_stop(self) -> None:
        self._campaign.stop()

    async def do_zero(self) -> None:
        self._campaign.take_zero()

    async def do_clean(self) -> None:
        self._panel.begin_cleaning()

    async def do_proceed(self, identity: str = "") -> None:
        wanted, rig = whole(identity) if identity else None, self._campaign.rig()
        if not (rig and rig.operator.answer(wanted)):
            raise Refused("the station is not waiting for that")
