"""Ties the parts together: boot, the campaign's state, and the tasks that keep it alive."""

import asyncio
import io
import json
import sys

from . import VERSION, config, diagnostics, records, sequences, store
from .clock import Clock
from .console import Console
from .drivers.ads1263 import Ads1263
from .drivers.ds3231 import Ds3231
from .errors import Refused
from .gate import Gate
from .journal import Journal
from .rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from .drivers.board import Board

_BEAT_MS = 4000  # half the watchdog's period
_FLUSH_MS = 35000  # with a beat and a scan on top, a power cut still loses under 60 s
_DISCIPLINE_MS = 900000
_DARK_READINGS = 10


class App:
    """The station. Commands call it only between scans."""

    def __init__(self, board: "Board") -> None:
        self.board = board
        self.gate = Gate()
        self.chips = [Ads1263(board.spi, select) for select in board.selects]
        self.journal = Journal(board.entropy())
        self.clock = Clock(Ds3231(board.i2c), self.gate, self.event)
        self.clock.begin(self.journal.last_time)
        self.settings: dict[str, Any] = store.load("campaign") or {
            "setup": self.journal.next,  # unlike that of any lost settings, most likely
            "config": "",
            "running": False,
        }
        self.gains: dict[str, dict[str, Any]] = store.load("gains") or {}
        self.rig: Rig | None = None
        self.sequence: Any = None
        self.problem = ""
        self.zeroing = False
        self._tasks: list[Any] = []
        self._crashed = False

    def gain(self, chip: int) -> float:
        """The factor that corrects the readings of a chip, counted from 0."""
        entry = self.gains.get(str(chip + 1))
        return 1 + entry["ppm"] / 1000000 if entry else 1.0

    def event(self, code: str, text: str = "") -> None:
        """Note something in the journal. Time 0 says that the clock was not set."""
        diagnostics.log(code + " " + text, code.endswith("fault"))
        payload = json.dumps({"code": code, "text": text[-1000:]}).encode()
        self.journal.append(records.EVENT, self.clock.now() if self.clock.known else 0, payload)

    def configured(self) -> Rig:
        if not self.rig:
            raise Refused("no campaign is configured; run `pyracal configure`")
        return self.rig

    def idle(self) -> None:
        if self.settings["running"] or self.zeroing:
            raise Refused("the station is measuring; stop it first")

    def _save(self, **changes: object) -> None:
        settings = dict(self.settings)
        settings.update(changes)
        store.save("campaign", settings)
        self.settings = settings

    def _load(self) -> None:
        self.rig = self.sequence = None
        self.problem = ""
        if self.settings["config"]:
            try:
                self.rig = Rig(self, config.parse(self.settings["config"], len(self.chips)))
                self.sequence = sequences.load(self.rig.config["method"])(self.rig)
            except Refused as error:
                self.rig = None
                self.problem = "the stored campaign cannot run: %s" % error

    def configure(self, text: str) -> None:
        """Adopt a campaign. Sending the one in force changes nothing, and keeps its progress."""
        if text == self.settings["config"] and self.rig:
            return
        if self.rig:
            self.idle()
        config.parse(text, len(self.chips))
        self._save(setup=self.settings["setup"] + 1, config=text, running=False)
        self.event("configured", "set-up %d" % self.settings["setup"])
        self._load()

    def set_gain(self, chip: int, entry: "dict[str, Any]") -> None:
        """Store a chip's gain correction. Later readings belong to a new set-up."""
        self.idle()
        self._save(setup=self.settings["setup"] + 1)
        self.gains[str(chip)] = entry
        store.save("gains", self.gains)
        self.event("gain", "chip %d: %d ppm" % (chip, entry["ppm"]))
        self._load()

    def _timed(self) -> None:
        self.configured()
        if not self.clock.known:
            raise Refused("the clock is not set (%s); run `pyracal clock --set`" % self.clock.problem)

    def start(self) -> None:
        self._timed()
        if not self.settings["running"]:
            self._save(running=True)
            self.event("started")
            if not self.zeroing:
                self.restart()

    def stop(self) -> None:
        if self.settings["running"]:
            self._save(running=False)
            self.event("stopped")
        self.zeroing = False
        self.restart()

    def take_zero(self) -> None:
        """Interrupt the campaign for a zero of capped instruments."""
        self._timed()
        self.zeroing = True
        self.restart()

    def pause(self) -> None:
        """End the campaign's tasks and the series in hand, until `restart`."""
        for task in self._tasks:
            task.cancel()
        self._tasks = []
        if self.rig:
            self.sequence.abandon()

    def restart(self) -> None:
        """Begin the tasks that the campaign's state calls for."""
        self.pause()
        if self.rig and self.clock.known and (self.settings["running"] or self.zeroing):
            self._tasks = [self._spawn(self.rig.air.run), self._spawn(self._measure)]

    async def _measure(self) -> None:
        if self.zeroing:
            await self.configured().take_dark(_DARK_READINGS)
            self.zeroing = False
        if self.settings["running"]:
            await self.sequence.run()
        else:
            self._tasks.pop(0).cancel()
            self._tasks = []

    def _spawn(self, work: "Callable[[], Awaitable[None]]") -> "Any":
        return asyncio.create_task(self._guard(work))

    async def _guard(self, work: "Callable[[], Awaitable[None]]") -> None:
        try:
            await work()
        except Exception as error:  # noqa: BLE001 - whatever it was, record it and reboot
            trace = io.StringIO()
            sys.print_exception(error, trace)
            self._crashed = True
            self.event("task-fault", trace.getvalue())

    async def _keep_time(self) -> None:
        while True:
            await self.clock.discipline()
            await asyncio.sleep_ms(_DISCIPLINE_MS)

    async def _keep_journal(self) -> None:
        while True:
            await asyncio.sleep_ms(max(_BEAT_MS, _FLUSH_MS - self.journal.waiting_ms()))
            if self.journal.waiting_ms() >= _FLUSH_MS:
                await self.gate.wait()
                self.journal.flush()

    async def main(self) -> None:
        """Resume the campaign, and feed the watchdog for as long as no task has crashed."""
        watchdog = self.board.watchdog()
        self._load()
        self.event("boot", "firmware %s, %s" % (VERSION, self.board.reset_cause()))
        for name in store.damaged + (["journal"] if self.journal.damaged else []):
            self.event("storage-fault", "the %s file is damaged" % name)
        self.journal.flush()
        for work in (Console(self).run, self._keep_time, self._keep_journal):
            self._spawn(work)
        self.restart()
        while not self._crashed:
            watchdog.feed()
            self.clock.now()
            await asyncio.sleep_ms(_BEAT_MS)
        self.shut_down()
        self.board.reset()

    def shut_down(self) -> None:
        self.journal.flush()
