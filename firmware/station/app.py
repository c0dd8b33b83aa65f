"""Ties the parts together: boot, the campaign's state, and the tasks that carry it out."""

import asyncio
import json

from . import VERSION, diagnostics, heap, records, sequences, status, store
from .clock import Clock
from .console import Console
from .drivers.ads1263 import Ads1263
from .drivers.ds3231 import Ds3231
from .errors import DeviceError, Refused
from .gains import Gains
from .gate import Gate
from .journal import Journal
from .legacy import Legacy
from .operator import Operator
from .panel import Panel
from .rig import Rig
from .setup import Setup
from .supervisor import BEAT_MS, Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from .drivers.board import Board

_FLUSH_MS = 35000  # with a wait for a scan on top, a power cut still loses under 60 s
_DARK_READINGS = 10
_RETRY_S = 600
_SUN_STEP_MS = 600000  # a setting of the clock that may explain sunshine at night
_ZERO_SHOWN_S = 3600
_TOO_LARGE = "this board has too little memory for it; use fewer instruments, a longer interval or a shorter integral"


def _refusal(error: BaseException) -> Refused:
    if isinstance(error, Refused):
        return error
    return Refused(_TOO_LARGE if isinstance(error, MemoryError) else "the configuration cannot run: %r" % error)


class App:
    """The station. Commands call it only between scans."""

    def __init__(self, board: "Board") -> None:
        self.board = board
        self.rig: Rig | None = None
        self.sequence: Any = None
        self.gps: Any = None
        self.gate = Gate()
        self.supervisor = Supervisor(self)
        self.chips = [Ads1263(board.spi, select) for select in board.selects]
        self.journal = Journal(board.entropy())
        self.clock = Clock(Ds3231(board.i2c), self.gate, self.event)
        self.clock.begin(self.journal.last_time)
        # A new station's first set-up number is unlike that of any lost settings, most likely.
        blank = {"setup": self.journal.next, "config": "", "running": False}
        self.settings: dict[str, Any] = store.load("campaign") or store.load("campaign-copy") or blank
        self.gains = Gains(len(self.chips))
        self.operator = Operator(self)
        self.panel = Panel(self)
        self.problem = ""  # why the campaign, or a command by hand, could not go on
        self.zeroing = False
        self.by_hand = ""  # the command by hand that is being carried out
        self._tasks: list[Any] = []
        self._gps_task: Any = None
        self._zero_refused = (0, "")  # when and why; the campaign goes on, so it is a problem for a while only

    def event(self, code: str, text: str = "") -> None:
        """Note something in the journal. Time 0 says that the clock was not set."""
        diagnostics.log(code + " " + text[-100:], code.endswith("fault"))
        payload = json.dumps({"code": code, "text": text[-600:]}).encode()
        self.journal.append(records.EVENT, self.clock.now() if self.clock.known else 0, payload)

    # What commands require.

    def configured(self) -> Rig:
        if self.supervisor.safe_mode:
            raise Refused("the station is in safe mode; read the cause with `pyracal status`, then `start`")
        if not self.rig:
            raise Refused(self.problem or "no campaign is configured; run `pyracal configure`")
        return self.rig

    def idle(self) -> None:
        if self.rig and (self.settings["running"] or self.zeroing):
            raise Refused("the station is measuring; stop it first")

    def timed(self) -> None:
        self.configured()
        if not self.clock.known:
            raise Refused("the clock is not set (%s); run `pyracal clock --set`" % self.clock.problem)

    # The set-up.

    def _save(self, **changes: object) -> None:
        settings = dict(self.settings)
        settings.update(changes)
        store.save("campaign", settings)
        self.settings = settings
        store.save("campaign-copy", settings)  # one bad block must not cost the weeks until the next visit

    def _build(self, text: str) -> None:
        self.pause()
        self.make_safe()
        if self._gps_task:
            self._gps_task.cancel()
        self.rig = self.sequence = self.gps = self._gps_task = None
        heap.settle(True)
        setup = Setup(self.settings["setup"], text, len(self.chips))
        method = sequences.load(setup.method)
        method.check(setup)
        rig = Rig(self, setup, method.needs(setup))
        self.sequence = method(rig)
        self.sequence.reserve()
        if setup.gps:
            from .gps import Gps

            self.gps = Gps(self)
            self._gps_task = self.supervisor.spawn(self.gps.run)
        self.rig = rig
        heap.settle(False)

    def _load(self) -> None:
        self.problem = ""
        if self.settings["config"] and not self.supervisor.safe_mode:
            try:
                self._build(self.settings["config"])
            except (Refused, MemoryError) as error:
                self.problem = "the stored campaign cannot run: %s" % _refusal(error)

    def configure(self, text: str) -> None:
        """Adopt a campaign. Sending the one in force changes nothing, and keeps its progress."""
        if text == self.settings["config"] and self.rig:
            return
        self.idle()
        before, legacy = self.settings, Legacy(self.rig) if self.rig else None
        try:  # only building it shows whether the board has the pins for it
            self.settings = {"setup": before["setup"] + 1, "config": text, "running": False}
            self._build(text)
            heap.need_spare()
            self._save()
        except Exception as error:  # noqa: BLE001 - whatever is wrong with it, the old one stays
            self.settings, self.rig = before, None
            self._load()
            raise _refusal(error)
        self.problem = ""
        self._inherit(legacy)
        self.supervisor.forgive()
        self.event("configured", "set-up %d" % self.settings["setup"])

    def _inherit(self, legacy: "Legacy | None") -> None:
        if legacy and self.rig and (places := legacy.hand_to(self.rig)):
            self.sequence.inherit(legacy.memory, places)

    def _renumber(self) -> None:
        self._save(setup=self.settings["setup"] + 1)
        self._load()

    def set_gain(self, text: str) -> None:
        """Store a chip's gain correction. Later readings belong to a new set-up."""
        self.idle()
        self.event("gain", self.gains.adopt(text))
        legacy = Legacy(self.rig) if self.rig else None
        self._renumber()
        self._inherit(legacy)

    def erase(self, identity: str) -> None:
        """Begin a new journal, with a new identity."""
        self.idle()
        if identity != self.journal.identity:
            raise Refused("to erase every record, quote the journal: erase " + self.journal.identity)
        self.journal.erase(self.board.watchdog.feed)
        self.journal = Journal(self.board.entropy())
        self.event("erased", identity)
        self._renumber()

    async def set_clock(self, millis: int, tick: int, source: str) -> None:
        await self.gate.wait(1500)
        ahead = self.clock.set(millis, tick)
        self.event("clock-set", "%s by %s" % ("was unset," if ahead is None else "%d ms ahead, set" % ahead, source))
        if ahead is None or abs(ahead) > 1000:  # a smaller step need not cost a series
            self.restart()
        if self.rig and abs(ahead or 0) > _SUN_STEP_MS:
            self.rig.daylight.forget()
        await self.clock.store()

    # The campaign's tasks.

    def start(self) -> None:
        resumed = self.supervisor.safe_mode
        if resumed:
            self.supervisor.forgive()
            self._load()
        self.timed()
        motors = self.configured().fixtures.motors
        if resumed or not self.settings["running"] or motors and motors.stopped:
            if motors:
                motors.stopped = False
            self.configured().progress.expire(self.clock.now())
            self._save(running=True)
            self.event("started")
            self.problem = ""
            if not self.zeroing:
                self.restart()

    def stop(self) -> None:
        self.zeroing = False
        self.pause()
        self.make_safe()  # first, in case the flash fails
        if self.settings["running"]:
            self._save(running=False)
            self.event("stopped")

    def take_zero(self) -> None:
        """Interrupt the campaign for a zero of capped instruments."""
        self.timed()
        self.zeroing, self.problem = True, ""
        self.restart()

    def make_safe(self) -> None:
        if self.rig:
            self.rig.fixtures.safe()

    def pause(self) -> None:
        """End the campaign's tasks and the series in hand, until `restart`."""
        for task in self._tasks:
            task.cancel()
        self._tasks = []
        self.gate.due = None
        self.supervisor.dismiss("sequence")
        self.supervisor.dismiss("tracker")
        self.operator.prompt = None
        self.by_hand = ""
        if self.rig:
            self.sequence.abandon()

    def run_alone(self, work: "Callable[[], Awaitable[None]]") -> None:
        self.pause()
        self._tasks = [self.supervisor.spawn(work)]

    def restart(self) -> None:
        """Begin the tasks that the campaign's state calls for."""
        self.pause()
        rig = self.rig
        if not (rig and self.clock.known and (self.settings["running"] or self.zeroing)):
            self.make_safe()
            return
        work = [rig.air.run]
        if rig.fixtures.tracker and self.settings["running"]:
            work.append(rig.fixtures.tracker.run)
        self._tasks = [self.supervisor.spawn(task) for task in work + [self._measure]]

    async def _measure(self) -> None:
        if self.zeroing:
            try:
                await self.configured().take_dark(_DARK_READINGS)
            except DeviceError as error:
                self.problem = str(error)
                self.event("zero-fault", self.problem)
                self._zero_refused = (self.clock.now(), self.problem)
            self.zeroing = False
        while self.settings["running"]:
            self.supervisor.expect("sequence")
            try:
                await self.sequence.run()
                self.event("finished")
            except DeviceError as error:
                self.make_safe()
                self.sequence.abandon()
                if str(error) != self.sequence.activity:
                    self.event("motion-fault", str(error))
                self.problem = self.sequence.activity = str(error)
                if self.sequence.outdoors:
                    self.supervisor.expect("sequence", _RETRY_S)
                    await asyncio.sleep_ms(_RETRY_S * 1000)
                    self.problem = ""
                    continue
            self._save(running=False)
        self._tasks.pop()  # this task, which cannot cancel itself
        self.restart()

    # Boot and housekeeping.

    async def _keep_journal(self) -> None:
        while True:
            await asyncio.sleep_ms(max(BEAT_MS, _FLUSH_MS - self.journal.waiting_ms()))
            if self.journal.waiting_ms() >= _FLUSH_MS:
                await self.gate.wait()
                self.journal.flush()
            if self.journal.dropped and not self.journal.full:
                dropped, self.journal.dropped = self.journal.dropped, 0
                self.event("records-dropped", "%d, while the flash was full" % dropped)

    async def _resume(self) -> None:
        cause = "power on" if self.board.powered_on() else self.supervisor.cause
        self.event("safe-mode" if self.supervisor.safe_mode else "boot", "firmware %s, after %s" % (VERSION, cause))
        if self.journal.in_series:
            self.event("series-broken")
        self._load()
        for name in store.damaged + (["journal"] if self.journal.damaged else []):
            self.event("storage-fault", "the %s file is damaged" % name)
        if "campaign" in store.damaged or "campaign-copy" in store.damaged:
            self._save()
        self.journal.flush()
        self.restart()

    def _beat(self) -> None:
        when, why = self._zero_refused
        if self.clock.now() - when > _ZERO_SHOWN_S and self.problem is why:
            self.problem = ""
        if self.gate.clear():
            self.panel.beat(status.flashes(self))

    async def main(self) -> None:
        for work in (self._resume, Console(self).run, self.clock.run, self._keep_journal):
            self.supervisor.spawn(work)
        await self.supervisor.run(self._beat)
        self.shut_down()
        self.board.reset()

    def shut_down(self) -> None:
        self.make_safe()
        self.journal.flush()
