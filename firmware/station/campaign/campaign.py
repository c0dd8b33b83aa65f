"""Starts, stops and resumes the tasks that carry a campaign out."""

import asyncio

from .. import heap
from ..errors import DeviceError, Refused
from ..storage.pieces import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..rig.rig import Rig
    from ..sequences.base import Base
    from ..storage.events import Report
    from ..storage.journal import Journal
    from ..timing.clock import Clock
    from ..timing.deadlines import Deadlines
    from ..timing.gate import Gate
    from .resets import Resets
    from .setups import Setups
    from .supervisor import Work

_DARK_READINGS = 10
_RETRY_S = 600
_SUN_STEP_MS = 600000  # a setting of the clock that may explain sunshine at night
_ZERO_SHOWN_S = 3600


class Campaign:
    """Commands call it only between scans."""

    def __init__(
        self,
        setups: "Setups",
        resets: "Resets",
        clock: "Clock",
        journal: "Journal",
        gate: "Gate",
        deadlines: "Deadlines",
        spawn: "Callable[[Work], asyncio.Task]",
        report: "Report",
    ) -> None:
        self._setups = setups
        self._resets = resets
        self._clock = clock
        self._journal = journal
        self._gate = gate
        self._deadlines = deadlines
        self._spawn = spawn
        self._report = report
        self.settings = setups.settings
        self.problem = ""  # why the campaign, or a command by hand, could not go on
        self.zeroing = False
        self.untidy = False  # a change has left a tight heap in small pieces, or no room to bring the old set-up back
        self.by_hand = ""  # the command by hand that is being carried out
        self._tasks: list[asyncio.Task] = []
        self._gps_task: asyncio.Task | None = None
        self._zero_refused = (0, "")  # when and why; the campaign goes on, so it is a problem for a while only

    def sequence(self) -> "Base | None":
        return self._setups.sequence

    def rig(self) -> "Rig | None":
        return self._setups.sequence.rig if self._setups.sequence else None

    # What commands require.

    def configured(self) -> "Rig":
        if self._resets.safe_mode:
            raise Refused("the station is in safe mode; read the cause with `pyracal status`, then `start`")
        rig = self.rig()
        if not rig:
            raise Refused(self.problem or "no campaign is configured; run `pyracal configure`")
        return rig

    def idle(self) -> None:
        if self.rig() and (self.settings.running or self.zeroing):
            raise Refused("the station is measuring; stop it first")

    def timed(self) -> "Rig":
        rig = self.configured()
        if not self._clock.known:
            raise Refused("the clock is not set (%s); run `pyracal clock --set`" % self._clock.problem)
        return rig

    # Changing the set-up.

    def _change(self, change: "Callable[[], None]") -> None:
        self.pause()
        self._setups.make_safe()
        if self._gps_task:
            self._gps_task.cancel()
            self._gps_task = None
        had_one = bool(self.rig())
        try:
            change()
        except (Refused, MemoryError):
            if not self._resets.safe_mode:
                self._setups.load()
            raise
        finally:
            self.problem, rig = self._setups.problem, self.rig()
            self.untidy = had_one and (heap.tight() or not rig)
            if rig and rig.gps:
                self._gps_task = self._spawn(rig.gps.run)

    def load(self) -> None:
        """Build the stored set-up, unless it is what keeps crashing."""
        if not self._resets.safe_mode:
            self._change(self._setups.load)

    def tidy(self) -> None:
        """Build the set-up once more, now that the command which changed it has let go of the heap."""
        try:
            self.load()
        finally:
            self.untidy = False

    def configure(self, text: list[bytes]) -> None:
        """Adopt a campaign. Sending the one in force changes nothing, and keeps its progress."""
        if checksum(text) == checksum(self.settings.text) and self.rig():
            return
        self.idle()
        self._change(lambda: self._setups.replace(text))
        self._resets.forgive()
        self._report("configured", "set-up %d" % self.settings.number)

    def renumber(self, afresh: bool) -> None:
        self._change(lambda: self._setups.renumber(afresh))

    async def set_clock(self, millis: int, tick: int, source: str) -> None:
        """Set the clock, but never unlogged: only the log can show that earlier readings were stamped wrong."""
        await self._gate.wait(1500)
        if self._clock.known and not self._journal.takes_vital():
            raise Refused("the flash is full, so the setting could not be logged; first pull without --no-confirm")
        ahead = self._clock.set(millis, tick)
        self._report("clock-set", "%s by %s" % ("was unset," if ahead is None else "%d ms ahead, set" % ahead, source))
        self._journal.flush()  # before the clock chip takes the time
        if ahead is None or abs(ahead) > 1000:  # a smaller step need not cost a series
            self.restart()
        if (rig := self.rig()) and abs(ahead or 0) > _SUN_STEP_MS:
            rig.daylight.forget()
        await self._clock.store()

    # The tasks.

    def start(self) -> None:
        resumed = self._resets.safe_mode
        if resumed:
            self._resets.forgive()
            self.load()
        rig = self.timed()
        motors = rig.fixtures.motors
        if resumed or not self.settings.running or motors and motors.stopped:
            if motors:
                motors.stopped = False
            rig.progress.expire(self._clock.now())
            self.settings.set_running(True)
            self._report("started", "")
            self.problem = ""
            if not self.zeroing:
                self.restart()

    def stop(self) -> None:
        self.zeroing = False
        self.pause()
        self._setups.make_safe()  # first, in case the flash fails
        if self.settings.running:
            self.settings.set_running(False)
            self._report("stopped", "")

    def take_zero(self) -> None:
        """Interrupt the campaign for a zero of capped instruments."""
        self.timed()
        self.zeroing, self.problem = True, ""
        self.restart()

    def pause(self) -> None:
        """End the campaign's tasks and the series in hand, until `restart`."""
        for task in self._tasks:
            task.cancel()
        self._tasks = []
        self.dismiss()
        self._deadlines.dismiss("tracker")
        self.by_hand = ""
        if sequence := self.sequence():
            sequence.rig.operator.prompt = None
            sequence.rig.leads.restart()
            sequence.abandon()

    def dismiss(self) -> None:
        """No scan is due any longer."""
        self._gate.due = None
        self._deadlines.dismiss("sequence")

    def run_alone(self, work: "Work") -> None:
        self.pause()
        self._tasks = [self._spawn(work)]

    def restart(self) -> None:
        """Begin the tasks that the campaign's state calls for."""
        self.pause()
        sequence = self.sequence()
        if not (sequence and self._clock.known and (self.settings.running or self.zeroing)):
            self._setups.make_safe()
            return
        self._tasks = [self._spawn(sequence.rig.air.run)]
        if sequence.rig.details:
            self._tasks.append(self._spawn(sequence.rig.details.run))
        if sequence.rig.fixtures.tracker and self.settings.running:
            self._tasks.append(self._spawn(sequence.rig.fixtures.tracker.run))
        self._tasks.append(self._spawn(lambda: self._measure(sequence)))

    def expire_problem(self) -> None:
        since, why = self._zero_refused
        if self.problem is why and self._clock.now() - since > _ZERO_SHOWN_S:
            self.problem = ""

    async def _measure(self, sequence: "Base") -> None:
        if self.zeroing:
            await self._zero(sequence.rig)
        while self.settings.running:
            if await self._attempt(sequence):
                self.settings.set_running(False)
        self._tasks.pop()  # this task, which cannot cancel itself
        self.restart()

    async def _zero(self, rig: "Rig") -> None:
        try:
            await rig.take_dark(_DARK_READINGS)
        except DeviceError as error:
            self.problem = str(error)
            self._report("zero-fault", self.problem)
            self._zero_refused = (self._clock.now(), self.problem)
        self.zeroing = False

    async def _attempt(self, sequence: "Base") -> bool:
        """Whether the campaign is over. Outdoors, a fault is followed by a wait and another attempt."""
        self._deadlines.expect("sequence")
        try:
            await sequence.run()
            self._report("finished", "")
            return True
        except DeviceError as error:
            self._setups.make_safe()
            sequence.abandon()
            if str(error) != sequence.activity:
                self._report("motion-fault", str(error))
            self.problem = sequence.activity = str(error)
        if sequence.outdoors:
            self._deadlines.expect("sequence", _RETRY_S)
            await asyncio.sleep_ms(_RETRY_S * 1000)
            self.problem = ""
        return not sequence.outdoors
