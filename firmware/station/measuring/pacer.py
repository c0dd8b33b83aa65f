"""Centres each scan on a whole second, and keeps other work away from it."""

import asyncio
from time import ticks_add, ticks_diff, ticks_ms

from .. import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..timing.clock import Clock
    from ..timing.deadlines import Deadlines
    from ..timing.gate import Gate
    from .scanner import Scanner

_LEAD_MS = 300  # time to set a chip up again before a scan


class Pacer:
    def __init__(self, scanner: "Scanner", clock: "Clock", gate: "Gate", deadlines: "Deadlines") -> None:
        self.scanner = scanner
        self._clock = clock
        self._gate = gate
        self._deadlines = deadlines
        self.late_ms = 0  # the worst lateness of a scan so far
        self.scan_ms = 0  # the longest

    def next_slot(self, interval: int) -> int:
        """The first multiple of `interval` that a scan can still be centred on."""
        earliest = self._clock.now() + 1 + (self.scanner.duration_ms // 2 + _LEAD_MS + 999) // 1000
        return earliest + -earliest % interval

    async def rest(self, until: int) -> None:
        """Sleep until that second."""
        self._deadlines.expect("sequence", until - self._clock.now())
        await asyncio.sleep_ms(max(0, ticks_diff(self._clock.tick_of(until), ticks_ms())))

    async def scan(self, time: int) -> bool:
        """Scan, centred on that second. False where the reading may not be presented as taken then."""
        scanner = self.scanner
        self._deadlines.expect("sequence", time - self._clock.now())
        due = self._gate.due = ticks_add(self._clock.tick_of(time), -(scanner.duration_ms // 2))
        await asyncio.sleep_ms(max(0, ticks_diff(due, ticks_ms()) - _LEAD_MS))
        await scanner.prepare()
        heap.hold()
        try:
            await asyncio.sleep_ms(max(0, ticks_diff(due, ticks_ms())))
            began = ticks_ms()
            await scanner.scan()
            late, took = ticks_diff(began, due), ticks_diff(ticks_ms(), began)
        finally:
            heap.release()
        self._gate.due = None  # where this is cancelled, `Campaign.pause` clears it
        self.late_ms, self.scan_ms = max(self.late_ms, late), max(self.scan_ms, took)
        return late + took - scanner.duration_ms < 1000 and self._clock.trusted()
