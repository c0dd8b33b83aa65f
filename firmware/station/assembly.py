"""Builds the parts that last as long as one set-up, for app.py. Loaded only for that."""

from . import heap, sequences
from .measuring.air import Air
from .measuring.pacer import Pacer
from .measuring.scanner import Scanner
from .motion.fixtures import Fixtures
from .motion.lamp import Lamp
from .rig.operator import Operator
from .rig.progress import Progress
from .rig.recorder import Recorder
from .rig.rig import Rig
from .timing.sun import Sun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from .drivers.ads1263 import Ads1263
    from .drivers.board import Board
    from .measuring.bus import Bus
    from .motion.sun_sensor import SunSensor
    from .rig.details import Details
    from .rig.legacy import Legacy
    from .sequences.base import Base
    from .storage.events import Report
    from .storage.gains import Gains
    from .storage.journal import Journal
    from .storage.setup import Quadrants, Setup
    from .timing.clock import Clock
    from .timing.deadlines import Deadlines
    from .timing.gate import Gate
    from .timing.gps import Gps


def _demands(setup: "Setup") -> list:
    """The method, and how many it has of each thing that takes heap. shortage.py has their names."""
    instruments = setup.instruments
    return [
        setup.method,
        len(instruments),
        len([entry for entry in instruments if entry.node]),
        len([entry for entry in instruments if entry.body]),
    ] + [bool(part) for part in (setup.tracker, setup.shade, setup.turntable, setup.gps)]


class Assembly:
    def __init__(
        self,
        board: "Board",
        chips: "list[Ads1263]",
        gains: "Gains",
        journal: "Journal",
        clock: "Clock",
        gate: "Gate",
        deadlines: "Deadlines",
        cleaning: "Callable[[], bool]",
        set_clock: "Callable[[int, int, str], Awaitable[None]]",
        report: "Report",
    ) -> None:
        self._board, self._chips, self._gains, self._journal = board, chips, gains, journal
        self._clock, self._gate, self._deadlines = clock, gate, deadlines
        self._cleaning, self._set_clock, self._report = cleaning, set_clock, report

    def _parse(self, number: int, fresh: bool, text: list[bytes]) -> "Setup":
        from .storage import configuration, fields

        heap.unload(configuration)
        heap.unload(fields)
        return configuration.read(number, fresh, text, len(self._chips))

    def equip(self, number: int, fresh: bool, text: list[bytes], legacy: "Legacy | None", demands: list) -> "Base":
        """The sequence for a configuration, with its rig. It raises Refused where the board cannot run it.

        It first fills `demands` with what takes heap, so that a MemoryError can be explained.
        The heap is settled between the steps, so that what lasts fills the holes of what does not.
        """
        setup = self._parse(number, fresh, text)
        demands += _demands(setup)
        heap.settle(True)
        method = sequences.load(setup.method)
        method.check(setup)
        sun = Sun(setup.latitude, setup.longitude, setup.altitude)
        progress = Progress(setup, method.needs(setup), self._journal, sun)
        if legacy:
            legacy.hand_to(setup, progress)
        heap.settle(True)
        rig = self._rig(setup, sun, progress)
        if legacy:
            legacy.hand_zero_to(rig.zero)
        return method(rig)

    def _rig(self, setup: "Setup", sun: Sun, progress: Progress) -> Rig:
        clock, journal, report = self._clock, self._journal, self._report
        lamp = Lamp(self._board.output("lamp", 0) if setup.lamp_relay else None, clock)
        operator = Operator(journal, clock, self._deadlines, report, lamp)
        fixtures = self._fixtures(setup, sun, lamp, operator, progress.homed)
        heap.settle(True)
        scanner = Scanner(self._chips, [instrument.input for instrument in setup.instruments], report)
        for chip in self._chips:
            chip.bias_common(not setup.bipolar)
        bus = self._bus(setup)
        rig = Rig(
            setup=setup,
            sun=sun,
            clock=clock,
            pacer=Pacer(scanner, bus, clock, self._gate, self._deadlines),
            gains=self._gains,
            air=Air(setup, self._chips, self._board.one_wire, self._gate, report),
            details=self._details(setup, bus),
            recorder=Recorder(journal, setup, self._gains),
            progress=progress,
            fixtures=fixtures,
            operator=operator,
            cleaning=self._cleaning,
            report=report,
        )
        rig.gps = self._gps(rig) if setup.gps else None
        return rig

    def _bus(self, setup: "Setup") -> "Bus | None":
        if not (setup.line and any([instrument.node for instrument in setup.instruments])):
            return None
        from .drivers.rs485 import Rs485
        from .measuring import bus

        line = Rs485(self._board, setup.gps, setup.line.baud, setup.line.parity, setup.line.stop_bits)
        return bus.Bus(line, setup.line.timeout, setup.instruments, self._gate, self._report)

    def _details(self, setup: "Setup", bus: "Bus | None") -> "Details | None":
        if not (bus or any([instrument.body for instrument in setup.instruments])):
            return None
        from .rig import details

        return details.Details(setup, self._chips, bus, self._gate, self._report)

    def _fixtures(
        self, setup: "Setup", sun: Sun, lamp: Lamp, operator: Operator, homed: "Callable[[bool], None]"
    ) -> Fixtures:
        board = self._board
        fixtures = Fixtures(board, setup, self._gate, lamp, operator.ask)
        if setup.tracker and fixtures.motors:
            from .motion.mount import Mount
            from .motion.tracker import Tracker

            cells = setup.tracker.sun_sensor
            mount = Mount(board, fixtures.motors, setup.tracker, self._report, homed)
            sensor = self._sun_sensor(cells) if cells else None
            fixtures.tracker = Tracker(mount, sensor, sun, self._clock, self._gate, self._deadlines, self._report)
        return fixtures

    def _sun_sensor(self, cells: "Quadrants") -> "SunSensor":
        from .motion import sun_sensor

        return sun_sensor.SunSensor(self._chips, cells)

    def _gps(self, rig: Rig) -> "Gps":
        from .timing.gps import Gps

        return Gps(self._board.receiver(), self._clock, self._gate, self._set_clock, rig.move, self._report)
