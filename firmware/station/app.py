"""Builds the parts, and hands each what it needs. Those of one set-up are assembly.py's."""

import asyncio

from . import heap
from .campaign import housekeeping
from .campaign.campaign import Campaign
from .campaign.resets import Resets
from .campaign.setups import Setups
from .campaign.supervisor import Supervisor
from .console.commands import Commands
from .console.session import Session
from .console.upload import Upload
from .drivers.ads1263 import Ads1263
from .drivers.ds3231 import Ds3231
from .rig.panel import Panel
from .storage.events import Events
from .storage.gains import Gains
from .storage.journal import Journal
from .storage.settings import Settings
from .timing.clock import Clock
from .timing.deadlines import Deadlines
from .timing.gate import Gate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .console.commands import Group
    from .drivers.board import Board
    from .rig.legacy import Legacy
    from .sequences.base import Base


class App:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self._resets = resets = Resets(board.powered_on())  # first, so that a crash in what follows is counted
        self._gate = gate = Gate()
        self._deadlines = Deadlines()
        self._chips = chips = [Ads1263(board.spi, select) for select in board.selects]
        self._journal = journal = Journal(board.entropy())
        self._report = report = Events(journal, lambda: self._clock.stamp()).report
        self._clock_chip = Ds3231(board.i2c)
        self._clock: Clock = Clock(self._clock_chip, gate, report)
        clock = self._clock
        clock.begin(journal.last_time)
        self._gains = Gains(len(chips))
        self._panel = Panel(board, report)
        self._setups = setups = Setups(Settings(journal.next), self._equip)
        self._supervisor = Supervisor(board.watchdog.feed, resets, self._deadlines, gate, report, setups.make_safe)
        self._campaign = Campaign(setups, resets, clock, journal, gate, self._deadlines, self._supervisor.spawn, report)
        self._upload = Upload()
        self._session = Session(board.port, gate, self._deadlines, Commands(self._commands, journal, self._campaign))

    def _commands(self, group: str) -> "Group":
        """A group of commands. Its code stays in memory only for as long as the object does."""
        campaign, clock, journal, report = self._campaign, self._clock, self._journal, self._report
        if group == "status":
            from .console import status

            heap.unload(status)
            return status.Status(campaign, clock, journal, self._resets)
        if group == "pulling":
            from .console import pulling

            heap.unload(pulling)
            return pulling.Pulling(journal, campaign, self._board, report)
        if group == "control":
            from .console import control

            heap.unload(control)
            return control.Control(campaign, clock, self._panel)
        if group == "uploading":
            from .console import uploading

            heap.unload(uploading)
            return uploading.Uploading(self._upload, campaign, self._gains, journal, report)
        if group == "checking":
            from .console import checking

            heap.unload(checking)
            celsius = self._clock_chip.celsius
            return checking.Checking(campaign, self._chips, self._gains, clock, celsius, journal, report)
        if group == "probing":
            from .console import probing

            heap.unload(probing)
            return probing.Probing(campaign, self._chips, self._board)
        from .console import manual

        heap.unload(manual)
        return manual.Manual(campaign, report)

    def _equip(self, number: int, fresh: bool, text: list[bytes], legacy: "Legacy | None", demands: list) -> "Base":
        from . import assembly

        heap.unload(assembly)
        self._board.watchdog.feed()  # after a refusal, a second set-up is built
        made = assembly.Assembly(
            self._board,
            self._chips,
            self._gains,
            self._journal,
            self._clock,
            self._gate,
            self._deadlines,
            self._panel.cleaning,
            self._campaign.set_clock,
            self._report,
        )
        try:
            return made.equip(number, fresh, text, legacy, demands)
        finally:
            heap.empty_class(assembly.Assembly)

    # Running.

    async def _resume(self) -> None:
        housekeeping.report_boot(self._resets, self._journal, self._report)
        self._campaign.load()
        housekeeping.report_damage(self._setups.settings, self._journal, self._report)
        self._campaign.restart()

    def _beat(self) -> None:
        if self._campaign.problem:
            self._campaign.expire_problem()
        if self._gate.clear():
            self._panel.beat(housekeeping.flashes(self._campaign, self._clock, self._journal, self._resets))

    async def _main(self) -> None:
        for work in (
            self._resume,
            self._session.run,
            self._clock.run,
            lambda: housekeeping.keep_journal(self._journal, self._gate, self._report),
        ):
            self._supervisor.spawn(work)
        await self._supervisor.run(self._beat)
        self._shut_down()
        self._board.reset()

    def _shut_down(self) -> None:
        self._setups.make_safe()
        self._journal.flush()

    def run(self) -> None:
        """Whatever ends the run, buffered records reach the flash."""
        try:
            asyncio.run(self._main())
        except KeyboardInterrupt:
            self._setups.make_safe()
            self._resets.forgive()  # the watchdog's reset that follows is no crash
            raise
        finally:
            self._shut_down()
