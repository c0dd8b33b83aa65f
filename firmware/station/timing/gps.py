"""Sets time and place from a GPS receiver. Loaded only where the campaign has one."""

import asyncio
from time import ticks_diff, ticks_ms

from ..errors import DeviceError, Refused
from . import nmea

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from machine import UART

    from ..storage.events import Report
    from .clock import Clock
    from .gate import Gate

_LAG_MS = 250  # of a sentence behind the second that it names; good to about as much
_PERIOD_MS = 900000  # a cold receiver may be 3 s out for 12.5 minutes, so the second fix mends the first
_SEARCH_MS = 20000
_TOLERANCE_MS = 1500
_LOG_S = 86400


class Gps:
    def __init__(
        self,
        uart: "UART",
        clock: "Clock",
        gate: "Gate",
        set_clock: "Callable[[int, int, str], Awaitable[None]]",
        move: "Callable[[float, float], None]",
        report: "Report",
    ) -> None:
        self._uart, self._clock, self._gate = uart, clock, gate
        self._set_clock, self._move, self._report = set_clock, move, report
        self._logged = 0
        self.place: tuple[float, float] | None = None

    async def _fix(self) -> tuple[int, int, float, float] | None:
        """Seconds, the ticks they came at, and the place; but only where three sentences agree."""
        began, text, agreed, origin = ticks_ms(), b"", 0, 0
        polled = began
        self._uart.read()
        while ticks_diff(ticks_ms(), began) < _SEARCH_MS:
            await asyncio.sleep_ms(200)
            now = ticks_ms()
            prompt, polled = ticks_diff(now, polled) < 300, now
            lines = (text + (self._uart.read() or b"")).split(b"\n")
            text = lines.pop()[-100:]
            for line in lines if prompt and self._gate.clear(0) else ():  # otherwise they are old, or a scan runs
                fix = nmea.parse(line)
                if fix:
                    implied = fix[0] * 1000 - ticks_diff(now, began)
                    agreed, origin = agreed + 1 if abs(implied - origin) < 600 else 1, implied
                    if agreed == 3:
                        return fix[0], now, fix[1], fix[2]
        return None

    async def _adopt(self, seconds: int, tick: int, place: tuple[float, float]) -> None:
        clock = self._clock
        millis = seconds * 1000 + _LAG_MS
        if (
            not clock.trusted()
            or abs(clock.millis_at(tick) - millis) > _TOLERANCE_MS
            or seconds - self._logged > _LOG_S
        ):
            self._logged = seconds
            await self._set_clock(millis, tick, "GPS")
        if not self.place or max(abs(place[0] - self.place[0]), abs(place[1] - self.place[1])) > 0.005:
            self.place = place
            self._report("gps-place", "%.4f %.4f" % place)
            self._move(*place)

    async def run(self) -> None:
        while True:
            fix = await self._fix()
            if fix:
                try:
                    await self._adopt(fix[0], fix[1], (fix[2], fix[3]))
                except (DeviceError, Refused):
                    pass  # a fault of the clock chip, or a full flash; `status` shows both
            await asyncio.sleep_ms(_PERIOD_MS if self._clock.known else _SEARCH_MS)
