"""What a sequence works with: the configured instruments, read on time and recorded."""

import asyncio
import json
from time import ticks_add, ticks_diff, ticks_ms

from . import VERSION, flags, heap, records
from .air import Air
from .daylight import Daylight
from .errors import DeviceError
from .fixtures import Fixtures
from .memory import Memory
from .progress import Progress
from .sampling import MICROVOLTS, Scanner
from .sun import Sun
from .zero import Zero

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .app import App
    from .minimum import Needs
    from .setup import Setup

_LEAD_MS = 300  # time to set a chip up again before a scan
_REVERSED = -53687  # -500 µV, beyond any thermal offset
_WARM_S = 600  # the host bridges a longer hole in the temperature


class Rig:
    """Lives as long as one set-up. Instruments are addressed by their index in the configuration."""

    def __init__(self, app: "App", setup: "Setup", needs: "Needs") -> None:
        self._app = app
        self.setup = setup
        self.clock = app.clock
        self.event = app.event
        self.interval = setup.interval
        self.instruments = setup.instruments
        self.tests = setup.with_role("test")
        self.sun = Sun(setup.latitude, setup.longitude, setup.altitude)
        self.scanner = Scanner(app.chips, [instrument.input for instrument in self.instruments], app.event)
        self.codes, self.faults = self.scanner.codes, self.scanner.faults
        # Microvolts per count, with each chip's gain correction.
        self.scales = [MICROVOLTS * app.gains.factor(chip) for chip in self.scanner.chip_of]
        self.air = Air(app, setup)
        self.zero = Zero(setup.number, self.instruments)
        self.progress = Progress(setup, needs, app.journal, self.sun)
        self.operator = app.operator
        self.fixtures = Fixtures(app, self.sun, setup, self.progress.homed)
        self.memory = Memory(setup.number)
        self.daylight = Daylight(self.instruments, self.scales, self.memory, app.event)
        self.problem = ""
        self.until = 0  # the end of the wait in hand, for a countdown
        self.time = 0  # of the last reading
        self.state = 0
        self.number = 0  # of its record; 0 where it was not recorded
        self.late_ms = 0  # the worst lateness of a scan so far
        self.scan_ms = 0  # the longest
        self._warm_at = 0  # the last reading that had an air temperature
        self._described = -1  # the UTC day on which the set-up was last recorded

    def problems(self, now: int) -> list[str]:
        tracker = self.fixtures.tracker
        found = [self.air.problem, self.problem, tracker.problem if tracker else ""]
        found.append(self.daylight.problem(now) or self.zero.problem())
        return self.scanner.problems() + [text for text in found if text]

    def faulty(self, index: int) -> bool:
        """Whether the last reading of that instrument is flagged."""
        return bool(self.faults[index] or self.state & flags.UNUSABLE)

    def net(self, index: int) -> int:
        """Counts of the last reading above the zero; 0 where it is flagged."""
        return 0 if self.faulty(index) else self.codes[index] - self.zero.codes[index]

    def per_count(self, index: int) -> float:
        """W/m² per count, for an instrument of known sensitivity."""
        return self.scales[index] / self.instruments[index].sensitivity

    def next_slot(self, interval: int) -> int:
        """The first multiple of `interval` that a scan can still be centred on."""
        earliest = self.clock.now() + 1 + (self.scanner.duration_ms // 2 + _LEAD_MS + 999) // 1000
        return earliest + -earliest % interval

    async def rest(self, until: int) -> None:
        """Sleep until that second."""
        self._app.supervisor.expect("sequence", until - self.clock.now())
        await asyncio.sleep_ms(max(0, ticks_diff(self.clock.tick_of(until), ticks_ms())))

    async def scan(self, time: int) -> None:
        """Read every instrument, centred on that second."""
        gate = self._app.gate
        self._app.supervisor.expect("sequence", time - self.clock.now())
        due = gate.due = ticks_add(self.clock.tick_of(time), -(self.scanner.duration_ms // 2))
        await asyncio.sleep_ms(max(0, ticks_diff(due, ticks_ms()) - _LEAD_MS))
        await self.scanner.prepare()
        heap.hold()
        try:
            await asyncio.sleep_ms(max(0, ticks_diff(due, ticks_ms())))
            began = ticks_ms()
            await self.scanner.scan()
        finally:
            heap.release()
        gate.due = None  # where this is cancelled, `App.pause` clears it
        late, took = ticks_diff(began, due), ticks_diff(ticks_ms(), began)
        self.late_ms, self.scan_ms = max(self.late_ms, late), max(self.scan_ms, took)
        self.time = time
        timely = late + took - self.scanner.duration_ms < 1000
        self.state = 0 if timely and self.clock.trusted() else flags.CLOCK_DOUBT
        self.number = 0
        if self._app.panel.cleaning():
            self.state |= flags.MAINTENANCE
        if min(self.codes) < _REVERSED:
            for index, code in enumerate(self.codes):
                if code < _REVERSED and self.instruments[index].role != "pyrgeometer":
                    self.faults[index] |= flags.REVERSED
        tracker = self.fixtures.tracker
        if tracker and not tracker.on_sun(time) and self.sun.position(time)[0] > 0:
            self.state |= flags.OFF_SUN

    async def scan_after(self, seconds: int) -> None:
        """Wait, with a countdown in `status`, and then read."""
        self.until = max(self.clock.now() + 1 + seconds, self.next_slot(1))
        await self.scan(self.until)

    def check_shade(self, fell: bool) -> None:
        """Say whether the last scan's signals show the shade where it should be."""
        if not fell:
            self.state |= flags.SHADE_FAILED
            if not self.problem:
                self.event("shade-fault", "the signal did not fall")
        self.problem = "" if fell else "the shade does not take the beam away; check the disc and the tracker"

    def append(self, kind: int, payload: bytes | bytearray) -> int:
        """A record at the time of the last scan. Returns its number, or 0 where the flash is full."""
        journal = self._app.journal
        if self._described != self.time // 86400:
            # Daily, so that readings stay decodable when an older copy is damaged or freed.
            head = {"setup": self.setup.number, "firmware": VERSION, "gains": self._app.gains.stored}
            setup = json.dumps(head)[:-1] + ', "config": ' + self.setup.text + "}"
            if not journal.append(records.SETUP, self.time, setup.encode()):
                return 0
            journal.append(records.ZERO, self.time, self._zero_payload())
            self._described = self.time // 86400
        return journal.append(kind, self.time, payload)

    def _zero_payload(self) -> bytearray:
        return records.zero(self.setup.number, self.zero.kind == "dark", self.zero.codes)

    def record(self, state: int = 0) -> None:
        """Put the last scan in the journal."""
        self.state |= state
        air = self.air.value()
        if air is not None:
            self._warm_at = self.time
        payload = records.reading(self.setup.number, self.state, air, self.codes, self.faults)
        self.number = self.append(records.READING, payload)

    def record_series(self, first: int, taken: int, results: list[tuple[float, float, bytes]], counts: bool) -> None:
        """Store a finished series, then count it."""
        payload = records.series(self.setup.number, first, taken, results)
        number = self.append(records.SERIES, payload)
        if number:
            self._app.journal.flush()
            rotation = 1 << (self.state >> flags.ROTATION_SHIFT & 7)
            self.progress.add(number, self.time, payload, self.time - self._warm_at < _WARM_S, rotation, counts)
            self.progress.save()

    def collect_zero(self) -> None:
        if not self.state & flags.MAINTENANCE:
            self.zero.add(self.time, self.codes, self.faults)

    def adopt_zero(self, kind: str) -> None:
        """Subtract the collected zero from now on. Call it between series only."""
        adopted = self.zero.adopt(kind)
        if adopted and self.append(records.ZERO, self._zero_payload()):
            self._app.journal.flush()
            self.progress.zeroed(kind, *adopted)

    async def take_dark(self, readings: int) -> None:
        """Measure the zero of instruments that are capped, or whose lamp is off."""
        self.zero.discard()
        for _ in range(readings):
            await self.scan(self.next_slot(5))
            self.state &= ~flags.OFF_SUN  # under a cap it does not matter
            lit = self.zero.in_light(self.codes, self.faults) or self.daylight.lit(self.codes, self.faults)
            if lit:
                self.zero.discard()
                raise DeviceError("%s still sees light, so no zero was taken" % self.instruments[min(lit)].serial)
            self.record(flags.DARK)
            self.collect_zero()
        self.adopt_zero("dark")
