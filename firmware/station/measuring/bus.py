"""Reads the digital sensors about a scan's instant, in the time that the scan leaves.

A Modbus reply does not name its request, and no wait can prove that a late one will not come. But a sensor answers in
order, and each request once at most. So a sensor that has left a request unanswered must first answer three others,
whose data are thrown away. Each is repeated until it is answered:

1. Its signal. After that reply, only replies to this request can still come.
2. A marker, whose reply has another length or function. After that reply, only replies to markers can still come.
3. Its signal, once. After that reply, nothing can still come. Without it, all three begin again.
"""

import asyncio
from time import ticks_add, ticks_diff, ticks_ms

from ..drivers import modbus
from ..drivers.ads1263 import CONVERSION_MS
from ..drivers.faults import NO_DATA
from ..drivers.modbus import ALARM, REFUSED
from ..storage.maps import OF_A_READING, OF_IDENTITY
from .sensor import AT_MARKER, OUT_OF_STEP, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.rs485 import Rs485
    from ..storage.events import Report
    from ..storage.maps import Request
    from ..storage.setup import Instrument
    from ..timing.gate import Gate

    Job = tuple[Sensor, Request]

_TRIES = 3
_SIGNAL_MS = 490  # a signal that was read further from the instant is not of that reading
_OTHERS_MS = 900
_TURNING_MS = 22  # expected of a request, besides its bytes
_WORK_MS = 4  # the longest step between two pauses
_IDENTITY_S = 600


class Bus:
    """`begin` a reading ahead of its instant, and `end` it after the scan. Call `identify` between scans."""

    def __init__(
        self, line: "Rs485", timeout_ms: int, instruments: "list[Instrument]", gate: "Gate", report: "Report"
    ) -> None:
        self.line = line
        self.master = modbus.Master(line, timeout_ms, self._pause)
        self.sensors = [Sensor(index, entry, entry.node) for index, entry in enumerate(instruments) if entry.node]
        self._gate, self._report = gate, report
        self._guard_ms = _WORK_MS + line.blocks_ms()
        self._longest_ms = timeout_ms + self.master.wire_ms(64) + _TURNING_MS
        self._grid: int | None = None  # ticks at which the scan in hand begins
        self._task: asyncio.Task | None = None
        self._error: Exception | None = None
        others = [(sensor, request) for sensor in self.sensors for request in sensor.others]
        self._before, self._after = others[: len(others) // 2], others[len(others) // 2 :]
        self._signals = [(sensor, sensor.signal) for sensor in self.sensors]
        self.lead_ms = min(self._expected_ms(self._before) + self._expected_ms(self._signals) // 2, _SIGNAL_MS)
        self.requests = self.retries = 0
        self.longest_ms = 0  # of a reading so far

    def counts(self) -> dict[str, int]:
        return {"requests": self.requests, "retries": self.retries, "ms": self.longest_ms}

    def _expected_ms(self, jobs: "list[Job]") -> int:
        return sum([self.master.wire_ms(2 * request[1]) + _TURNING_MS for _, request in jobs])

    async def _pause(self, ms: int) -> None:
        """Sleep that long, and on past any moment at which the scan changes its inputs."""
        ms = max(ms, 0)
        if self._grid is not None:
            left = ticks_diff(self._grid, ticks_add(ticks_ms(), ms)) % CONVERSION_MS
            ms += left + 1 if left <= self._guard_ms else 0
        await asyncio.sleep_ms(ms)

    async def ask(self, sensor: Sensor, request: "Request", until: int | None = None) -> int:
        """Make one try, and return its fault. Nothing is sent after the ticks `until`, or else close to a scan."""
        while self._gate.clear(self._longest_ms) if until is None else ticks_diff(until, ticks_ms()) > 0:
            step = sensor.steps_left
            frame = sensor.marker() if step == AT_MARKER else sensor.frame(sensor.signal if step else request)
            if step != AT_MARKER:
                sensor.steps_left = OUT_OF_STEP  # beforehand, as this task may be cancelled while it waits
            fault, data = await self.master.read(frame)
            self.requests += 1
            # A refusal tells only its function, so out of step it may be that of any request of the map.
            sensor.failed = bool(fault and (fault != REFUSED or step and frame[1] == sensor.node.map.function))
            if sensor.failed:
                sensor.markers_failed += step == AT_MARKER
                return fault
            sensor.steps_left = step and step - 1
            if not step:
                if not fault:
                    sensor.take(request, data)
                return fault
        return NO_DATA

    # Between scans.

    async def identify(self, now: int) -> None:
        """Ask who is there, of each sensor that is new, has failed, or was last asked long ago."""
        for sensor in sorted(self.sensors, key=lambda sensor: sensor.failed):
            if abs(now - sensor.identified_at) > _IDENTITY_S and self._gate.clear(self._longest_ms + 300):
                await self.ask_identity(sensor, now)

    async def ask_identity(self, sensor: Sensor, now: int) -> None:
        """A sensor that refuses has no identity to give, and is read all the same."""
        sensor.forget(OF_IDENTITY)
        sensor.identified_at = 0
        for request in sensor.identity or [sensor.signal]:  # a silent sensor must not take a reading's time
            for _ in range(1 if sensor.failed else _TRIES):
                fault = await self.ask(sensor, request)
                if not sensor.failed:
                    break
            if fault and (fault != REFUSED or sensor.failed):
                sensor.fault = fault
                return
        known = sensor.node.map
        if sensor.fault == ALARM and known.clearing:  # its flags stay up until they are read as bits
            await self.master.read(modbus.request(sensor.node.address, modbus.READ_INPUTS, *known.clearing))
        sensor.identified_at = now
        text = "%d %.6g %s" % (sensor.stored_serial(), sensor.stored_sensitivity(), sensor.serial)
        if text != sensor.announced:
            sensor.announced = text
            self._report("sensor", text)

    # A reading.

    def begin(self, instant: int, grid: int | None) -> None:
        """Both are in ticks. `grid` is the start of the scan, where there is one."""
        self._grid = grid
        self._task = asyncio.create_task(self._guarded(instant))

    async def end(self, codes: list[int], faults: list[int]) -> None:
        self._grid = None
        while self._task and not self._task.done():
            await asyncio.sleep_ms(10)
        self._task = None
        if self._error:
            raise self._error
        for sensor in self.sensors:
            codes[sensor.index], faults[sensor.index] = sensor.code, sensor.fault

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self._grid = None

    async def _guarded(self, instant: int) -> None:
        try:
            await self.read(instant)
        except Exception as error:  # noqa: BLE001 - `end` raises it in the task that is supervised
            self._error = error

    async def read(self, instant: int) -> None:
        """The signals are centred on the instant, and the other registers lie on either side of them."""
        await self._pause(ticks_diff(instant, ticks_ms()) - self.lead_ms)
        began = ticks_ms()
        for sensor in self.sensors:
            sensor.forget(OF_A_READING)
            if sensor.identified_at:
                sensor.fault = 0
            elif not sensor.failed:
                sensor.fault = NO_DATA
        left = await self._try_each(self._before, instant)
        await self._pause(ticks_diff(instant, ticks_ms()) - self._expected_ms(self._signals) // 2)
        left = await self._try_each(self._signals, instant) + left
        left += await self._try_each(self._after, instant)
        for _ in range(_TRIES - 1):
            for sensor, _ in left:
                sensor.fault = 0
            self.retries += len({sensor.index for sensor, _ in left})
            left = await self._try_each(left, instant)
        self.longest_ms = max(self.longest_ms, ticks_diff(ticks_ms(), began))
        self._conclude()

    async def _try_each(self, jobs: "list[Job]", instant: int) -> "list[Job]":
        """Those that are left. Once a sensor has failed, the others go first."""
        left = []
        for job in jobs:
            sensor, request = job
            if not sensor.identified_at:
                continue
            if not sensor.fault:
                until = ticks_add(instant, _SIGNAL_MS if request == sensor.signal else _OTHERS_MS)
                sensor.fault = await self.ask(sensor, request, until)
            if sensor.fault:
                left.append(job)
        return left

    def _conclude(self) -> None:
        for sensor in self.sensors:
            sensor.conclude()
            if sensor.fault:  # it may have been exchanged for another
                sensor.identified_at = 0
