"""The commands that change what the station does."""

import json
from time import ticks_diff, ticks_ms

from ..errors import Refused
from .commands import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..rig.panel import Panel
    from ..storage.events import Report
    from ..storage.gains import Gains
    from ..storage.journal import Journal
    from ..timing.clock import Clock
    from .upload import Upload


class Control:
    USAGE = {
        "clock": (0, 2, "clock [2026-06-21T12:00:00Z]: show or set the time"),
        "start": (0, 0, "start: begin or go on with the campaign"),
        "stop": (0, 0, "stop: pause the campaign"),
        "zero": (0, 0, "zero: measure capped instruments for a minute"),
        "clean": (0, 0, "clean: mark the next five minutes as cleaning"),
        "proceed": (0, 1, "proceed: what the station asked for is done"),
        "put": (2, 2, "put OFFSET BASE64: upload part of a configuration"),
        "configure": (1, 1, "configure CRC: adopt the uploaded configuration"),
        "gain": (1, 1, "gain CRC: adopt an uploaded gain correction"),
        "note": (1, 1, "note CRC: add the uploaded text to the event log"),
        "align": (1, 1, "align CRC: adopt an uploaded alignment"),
    }

    def __init__(
        self,
        campaign: "Campaign",
        clock: "Clock",
        gains: "Gains",
        journal: "Journal",
        panel: "Panel",
        upload: "Upload",
        report: "Report",
    ) -> None:
        self._campaign, self._clock, self._gains = campaign, clock, gains
        self._journal, self._panel, self._upload, self._report = journal, panel, upload, report

    async def do_clock(self, time: str = "", at: str = "") -> dict[str, int | None]:
        if at:
            millis, tick = whole(time, 0, 1 << 43), whole(at, 0, (1 << 30) - 1)
            if not 0 <= ticks_diff(ticks_ms(), tick) < 3600000:
                raise Refused("those ticks are not recent; the station may have rebooted")
            await self._campaign.set_clock(millis, tick, "the console")
        elif time:
            from .typed import parse_time

            await self._campaign.set_clock(parse_time(time) * 1000, ticks_ms(), "the console")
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

    async def do_put(self, offset: str, data: str) -> None:
        self._upload.put(whole(offset, 0, self._upload.size), data)

    async def do_configure(self, check: str) -> dict[str, int]:
        self._campaign.configure(self._upload.take(check))
        return {"setup": self._campaign.settings.number}

    async def do_gain(self, check: str) -> None:
        """Later readings belong to a new set-up."""
        text = self._upload.take(check)
        self._campaign.idle()
        self._report("gain", self._gains.adopt(text))
        self._campaign.renumber(False)

    async def do_align(self, check: str) -> None:
        text, tracker = self._upload.take(check), self._campaign.configured().fixtures.tracker
        self._campaign.idle()
        if not tracker:
            raise Refused("the campaign has no tracker under [station]")
        tracker.align(text)
        self._report("aligned", text)

    async def do_note(self, check: str) -> None:
        try:
            text = json.loads(self._upload.take(check))
        except ValueError:
            text = None
        if not isinstance(text, str) or len(text.encode()) > 500:
            raise Refused("a note is a JSON string of 500 bytes at most")
        self._report("note", text)
        if self._journal.full:
            raise Refused("the flash is full; pull first")
