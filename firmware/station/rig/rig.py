"""What a sequence works with: the configured instruments, read on time and recorded."""

from .. import heap
from ..drivers.ads1263 import MICROVOLTS
from ..drivers.faults import OPEN, OVERLOAD, REVERSED
from ..errors import DeviceError
from ..measuring.leads import Leads
from ..measuring.zero import LIT, Zero, beyond_offset
from ..storage import flags, records
from .daylight import Daylight
from .memory import Memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..measuring.air import Air
    from ..measuring.pacer import Pacer
    from ..motion.fixtures import Fixtures
    from ..storage.events import Report
    from ..storage.gains import Gains
    from ..storage.setup import Setup
    from ..timing.clock import Clock
    from ..timing.gps import Gps
    from ..timing.sun import Sun
    from .details import Details
    from .operator import Operator
    from .progress import Progress
    from .recorder import Recorder

_WARM_S = 600  # the host bridges a longer hole in the temperature


class Rig:
    """Lives as long as one set-up. Instruments are addressed by their index in the configuration."""

    def __init__(
        self,
        setup: "Setup",
        sun: "Sun",
        clock: "Clock",
        pacer: "Pacer",
        gains: "Gains",
        air: "Air",
        details: "Details | None",
        recorder: "Recorder",
        progress: "Progress",
        fixtures: "Fixtures",
        operator: "Operator",
        cleaning: "Callable[[], bool]",
        report: "Report",
    ) -> None:
        self.setup, self.sun, self.clock, self.pacer, self.air = setup, sun, clock, pacer, air
        self.progress, self.fixtures, self.operator, self.report = progress, fixtures, operator, report
        self.details, self._recorder, self._cleaning = details, recorder, cleaning
        self.gps: Gps | None = None
        self.interval, self.instruments, self.tests = setup.interval, setup.instruments, setup.with_role("test")
        # Microvolts per count, with each chip's gain correction.
        self.scales = [MICROVOLTS * entry.step * gains.factor(entry.input.chip) for entry in self.instruments]
        self._live = [index for index, entry in enumerate(self.instruments) if entry.live_zero]
        self.leads = Leads(len(self.instruments))
        self.overloads: dict[int, int] = {}  # when each was last overloaded for two readings running
        self._overloaded: list[int] = []  # in the last reading
        self._between_series = True
        self.zero = Zero(setup)
        self.memory = Memory(setup)
        self.daylight = Daylight(self.instruments, self.scales, self.memory, report)
        self.until = 0  # the end of the wait in hand, for a countdown
        self._shade_failed = False
        self._sound_at = -1  # the last reading that showed no trouble
        self._warm_at = 0  # the last reading that had an air temperature
        # The last reading.
        self.codes, self.faults = pacer.scanner.codes, pacer.scanner.faults
        self.time = self.state = 0
        self.number = 0  # of its record; 0 where it was not recorded

    def problems(self, now: int) -> list[str]:
        tracker = self.fixtures.tracker
        found = (
            self.air.problem,
            "the shade does not take the beam away; check the disc and the tracker" if self._shade_failed else "",
            tracker.problem if tracker else "",
            self.daylight.problem(now) or self.zero.problem(),
        )
        own = self.details.problems() if self.details else []
        return self.pacer.scanner.problems() + own + [text for text in found if text]

    def troubled(self) -> bool:
        """Whether a channel is flagged, or there are `problems`. The LED asks often, so it makes no garbage."""
        tracker = self.fixtures.tracker
        if self.air.problem or self._shade_failed or tracker and tracker.problem:
            return True
        if self._sound_at != self.time:  # only a reading can bring the others
            if any(self.faults) or self.daylight.problem(self.time) or self.zero.problem():
                return True
            if self.details and self.details.problems():
                return True
            self._sound_at = self.time
        return False

    def move(self, latitude: float, longitude: float) -> None:
        """A GPS has found the station's place."""
        self.sun.move(latitude, longitude)
        self.daylight.forget()

    # Reading.

    async def scan(self, time: int) -> None:
        """Read every instrument, centred on that second."""
        if self.pacer.bus or self.leads.due(time, self._between_series):
            await self._inspect(time)
        timely = await self.pacer.scan(time)
        self.time, self.number = time, 0
        self.state = 0 if timely else flags.CLOCK_DOUBT
        if self._cleaning():
            self.state |= flags.MAINTENANCE
        if self._live or self._overloaded or self.leads.open or any(self.faults) or min(self.codes) < -LIT:
            self._judge()
        tracker = self.fixtures.tracker
        if tracker and not tracker.on_sun(time) and self.sun.position(time)[0] > 0:
            self.state |= flags.OFF_SUN

    async def _inspect(self, time: int) -> None:
        """Ask the digital sensors who they are, and test the wires, for as long as the next scan allows."""
        pacer = self.pacer
        pacer.announce(time)
        if pacer.bus:
            await pacer.bus.identify(time)
        if self.leads.due(time, self._between_series) and pacer.gate.clear():
            try:
                from ..measuring import wires

                if not heap.roomy():
                    heap.unload(wires)
                await wires.test(self.setup, pacer, self.leads, self._note, self.report)
            except MemoryError:
                pass  # a long reply has the room; the round goes on before the next reading

    def _note(self, kind: int, payload: bytes) -> None:
        self._recorder.append(kind, self.clock.now(), payload, self.zero)

    def _judge(self) -> None:
        """Take the live zeros off the last scan, and flag what its codes and the last wire test show."""
        codes, faults, before = self.codes, self.faults, self._overloaded
        for index, entry in enumerate(self.instruments):
            code = codes[index] = max(codes[index] - entry.live_zero, -0x800000)
            if index in self.leads.open or entry.loop and not faults[index] and -10 * code > entry.live_zero:
                faults[index] = OPEN  # a loop is open below 3.6 mA,
            elif entry.loop and code > 3.99 * entry.live_zero:
                faults[index] |= OVERLOAD  # and its output stops at 20
            elif not (entry.live_zero or entry.node) and beyond_offset(entry, -code):
                faults[index] |= REVERSED
        self._overloaded = [index for index, fault in enumerate(faults) if fault & OVERLOAD]
        for index in self._overloaded:
            if index in before:  # one alone may be a spike
                self.overloads[index] = self.time
        for index in self.leads.open:
            self.overloads.pop(index, None)

    async def scan_after(self, seconds: int) -> None:
        """Wait, with a countdown in `status`, and then read."""
        self.until = max(self.clock.now() + 1 + seconds, self.pacer.next_slot(1))
        await self.scan(self.until)

    def faulty(self, index: int) -> bool:
        """Whether the last reading of that instrument is flagged."""
        return bool(self.faults[index] or self.state & flags.UNUSABLE)

    def net(self, index: int) -> int:
        """Counts of the last reading above the zero; 0 where it is flagged."""
        return 0 if self.faults[index] or self.state & flags.UNUSABLE else self.codes[index] - self.zero.codes[index]

    def per_count(self, index: int) -> float:
        """W/m² per count, for an instrument of known sensitivity."""
        return self.scales[index] / self.instruments[index].sensitivity

    def check_shade(self, fell: bool) -> None:
        """Say whether the last scan's signals show the shade where it should be."""
        if not fell:
            self.state |= flags.SHADE_FAILED
            if not self._shade_failed:
                self.report("shade-fault", "the signal did not fall")
        self._shade_failed = not fell

    # Recording.

    def record(self, state: int = 0) -> None:
        """Put the last scan in the journal."""
        self.state |= state
        air = self.air.value()
        self._between_series = not self.state & flags.IN_SERIES
        if air is not None or self.details and self.details.knows_all():
            self._warm_at = self.time
        short = None if any(self.faults) else records.short_reading(self.setup.number, self.state, air, self.codes)
        payload = short or records.reading(self.setup.number, self.state, air, self.codes, self.faults)
        self.number = self._recorder.append(
            records.SHORT_READING if short else records.READING, self.time, payload, self.zero
        )
        if self.details:
            self._record_details(self.details)

    def _record_details(self, details: "Details") -> None:
        if payload := details.payload(self.time):
            self._recorder.append(records.DETAILS, self.time, payload, self.zero)

    def record_minute(self, state: int, rows: list[tuple[int, list[int]]]) -> None:
        payload = records.minute(self.setup.number, state, self.air.value(), rows)
        self._recorder.append(records.MINUTE, self.time, payload, self.zero)
        if self.details:
            self._record_details(self.details)

    def record_series(self, first: int, taken: int, results: list[tuple[float, float, bytes]], counts: bool) -> None:
        """Store a finished series, then count it."""
        self._between_series = True
        payload = records.series(self.setup.number, first, taken, results)
        number = self._recorder.store(records.SERIES, self.time, payload, self.zero)
        if number:
            rotation = 1 << (self.state >> flags.ROTATION_SHIFT & 7)
            self.progress.add(number, self.time, payload, self.time - self._warm_at < _WARM_S, rotation, counts)
            self.progress.save()

    # Zeros.

    def collect_zero(self) -> None:
        if not self.state & flags.MAINTENANCE:
            self.zero.add(self.time, self.codes, self.faults)

    def adopt_zero(self, kind: str) -> None:
        """Subtract the collected zero from now on. Call it between series only."""
        adopted = self.zero.adopt(kind)
        if adopted and self._recorder.store_zero(self.time, self.zero):
            self.progress.zeroed(kind, *adopted)

    async def take_dark(self, readings: int) -> None:
        """Measure the zero of instruments that are capped, or whose lamp is off."""
        self.zero.discard()
        for _ in range(readings):
            await self.scan(self.pacer.next_slot(5))
            self.state &= ~flags.OFF_SUN  # under a cap it does not matter
            lit = self.zero.in_light(self.codes, self.faults) or self.daylight.lit(self.codes, self.faults)
            if lit:
                self.zero.discard()
                raise DeviceError("%s still sees light, so no zero was taken" % self.instruments[min(lit)].serial)
            self.record(flags.DARK)
            self.collect_zero()
        self.adopt_zero("dark")
