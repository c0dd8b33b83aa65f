"""Centres each scan on a whole second, and keeps other work away from it."""

import asyncio
from time import ticks_add, ticks_diff, ticks_ms

from .. import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..timing.clock import Clock
    from ..timing.deadlines import Deadlines
    from ..timing.gate import Gate
    from .bus import Bus
    from .scanner import Scanner

_LEAD_MS = 300  # time to set a chip up again before a scan


class Pacer:
    def __init__(
        self, scanner: "Scanner", bus: "Bus | None", clock: "Clock", gate: "Gate", deadlines: "Deadlines"
    ) -> None:
        self.scanner, self.bus, self.gate = scanner, bus, gate
        self._clock = clock
        self._deadlines = deadlines
        self._half_ms = max(scanner.duration_ms // 2, bus.lead_ms if bus else 0)
        self.late_ms = 0  # the worst lateness of a scan so far
        self.scan_ms = 0  # the longest
        self.probes = 0  # scans that a builder has asked for

    def next_slot(self, interval: int) -> int:
        """The first multiple of `interval` that a scan can still be centred on."""
        # Before their first reading, sensors are asked who they are.
        lead = _LEAD_MS + 1500 + 100 * len(self.bus.sensors) if self.bus and not self.bus.requests else _LEAD_MS
        earliest = self._clock.now() + 1 + (self._half_ms + lead + 999) // 1000
        return earliest + -earliest % interval

    async def rest(self, until: int) -> None:
        """Sleep until that second."""
        self._deadlines.expect("sequence", until - self._clock.now())
        await asyncio.sleep_ms(max(0, ticks_diff(self._clock.tick_of(until), ticks_ms())))

    def announce(self, time: int) -> int:
        """Keep slow work away from a reading at that second. Returns the ticks at which it begins."""
        self._deadlines.expect("sequence", time - self._clock.now())
        due = self.gate.due = ticks_add(self._clock.tick_of(time), -self._half_ms)
        return due

    async def scan(self, time: int) -> bool:
        """Scan, centred on that second. False where the reading may not be presented as taken then."""
        scanner, bus, first = self.scanner, self.bus, self.announce(time)
        due = ticks_add(first, self._half_ms - scanner.duration_ms // 2)
        await asyncio.sleep_ms(ticks_diff(first, ticks_ms()) - _LEAD_MS)
        await scanner.prepare()
        if bus:
            bus.begin(ticks_add(first, self._half_ms), due if scanner.duration_ms else None)
        heap.hold()
        try:
            await asyncio.sleep_ms(ticks_diff(due, ticks_ms()))
            began = ticks_ms()
            await scanner.scan()
            late, took = ticks_diff(began, due), ticks_diff(ticks_ms(), began)
            if bus:
                await bus.end(scanner.codes, scanner.faults)
        finally:
            heap.release()
            if bus:
                bus.cancel()
        self.gate.due = None  # where this is cancelled, `Campaign.pause` clears it
        self.late_ms, self.scan_ms = max(self.late_ms, late), max(self.scan_ms, took)
        return late + took - scanner.duration_ms < 1000 and self._clock.trusted()
