"""The station that `pyracal simulate` serves."""

import random
import re
import time
from pathlib import Path

from .. import loading
from ..campaign.template import TEMPLATE
from . import scenario as scenarios
from .runtime import Runtime, make_runtime
from .scenario import Scenario

_LINE = 80
_SETTING_S = 10  # a station sets its clock once no scan is near


class Attended:
    """A runtime with a modelled operator, who has done whatever the user confirms or commands.

    The model runs ahead of the host's clock, so the sky goes to whatever time the station's clock is set to.
    """

    def __init__(self, scenario: Scenario, runtime: Runtime) -> None:
        self._scenario, self._runtime = scenario, runtime
        self.bench = runtime.bench
        self._heard = b""
        self._asked = ""
        self._capped_until = 0.0
        self._typed = b""
        self._setting_until = 0.0  # till then the clock may be about to be set
        self._jump = 0.0  # the seconds by which the sky has yet to move
        self.bench.rtc.on_set = self._note_setting

    def power_on(self) -> None:
        self._runtime.power_on()

    def power_off(self) -> None:
        self._runtime.power_off()

    def close(self) -> None:
        self._runtime.close()

    def _cover(self, cover: float) -> None:
        for pile in self._scenario.thermopiles.values():
            pile.cover = cover
            pile.forget()

    def _note_setting(self, seconds: float) -> None:
        # Not now: a runtime that is running towards a moment must not see time move away from it.
        self._jump = seconds - self.bench.time

    def _move_sky(self) -> None:
        bench = self.bench
        reads = bench.rtc.reads(bench.time)
        bench.time += self._jump
        bench.rtc.set(reads, bench.time)
        if self._capped_until:
            self._capped_until += self._jump
        self._jump = self._setting_until = 0.0
        for pile in self._scenario.thermopiles.values():
            pile.forget()

    def send(self, data: bytes) -> None:
        self._typed = self._typed[-_LINE:] + data
        if re.search(rb"clock [\dTZ:. +-]+(\*\w+)?[\r\n]$", self._typed):
            self._setting_until = self.bench.time + _SETTING_S
        if re.search(rb"@\d+ proceed", data):
            self._scenario.obey(self._asked)
            self._asked = ""
        elif re.search(rb"@\d+ zero ", data):
            self._capped_until = self.bench.time + 70
            self._cover(0)
        self._runtime.send(data)

    def run(self, seconds: float, until_output: bool = False) -> None:
        """It may return early, so that the sky follows a new time within a second."""
        soon = self._jump or self.bench.time < self._setting_until
        self._runtime.run(min(seconds, 0.9) if soon else seconds, until_output)
        if self._jump and not any(chip.converting for chip in self.bench.chips.values()):
            self._move_sky()
        if 0 < self._capped_until < self.bench.time:
            self._capped_until = 0
            self._cover(1)

    def receive(self) -> bytes:
        data = self._runtime.receive()
        self._heard = self._heard[-40:] + data
        if asked := re.findall(rb'"code": "([\w-]+)"', self._heard):
            self._asked = asked[-1].decode()
        return data


def prepare(campaign: Path | None, board: str, kind: str, ideal: bool = False) -> tuple[Scenario, Runtime]:
    """A powered station that is new: not configured, and with its clock not set."""
    loaded = loading.load(campaign) if campaign else loading.parse(TEMPLATE, Path("campaign.toml"))
    scenario = scenarios.build(loaded, time.time(), ideal=ideal, board=board)
    runtime = make_runtime(kind, scenario.bench, random.randrange(1 << 32))  # a journal unlike any pulled before
    runtime.power_on()
    runtime.run(3)
    return scenario, Attended(scenario, runtime)
