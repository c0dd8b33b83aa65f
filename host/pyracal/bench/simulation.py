"""The station that `pyracal simulate` serves."""

import random
import re
import time
from pathlib import Path

from .. import campaign as campaigns
from ..campaign.template import TEMPLATE
from . import scenario as scenarios
from .runtime import Runtime, make_runtime
from .scenario import Scenario


class Attended:
    """A runtime with a modelled operator, who has done whatever the user confirms or commands."""

    def __init__(self, scenario: Scenario, runtime: Runtime) -> None:
        self._scenario, self._runtime = scenario, runtime
        self.bench = runtime.bench
        self._heard = b""
        self._asked = ""
        self._capped_until = 0.0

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

    def send(self, data: bytes) -> None:
        if b" proceed" in data:
            self._scenario.obey(self._asked)
            self._asked = ""
        elif b" zero " in data:
            self._capped_until = self.bench.time + 70
            self._cover(0)
        self._runtime.send(data)

    def run(self, seconds: float, until_output: bool = False) -> None:
        self._runtime.run(seconds, until_output)
        if 0 < self._capped_until < self.bench.time:
            self._capped_until = 0
            self._cover(1)

    def receive(self) -> bytes:
        data = self._runtime.receive()
        self._heard = self._heard[-40:] + data
        if asked := re.findall(rb'"code": "([\w-]+)"', self._heard):
            self._asked = asked[-1].decode()
        return data


def prepare(campaign: Path | None, board: str, kind: str) -> tuple[Scenario, Runtime]:
    """A powered station that is new: not configured, and with its clock not set."""
    loaded = campaigns.load(campaign) if campaign else campaigns.parse(TEMPLATE, Path("campaign.toml"))
    scenario = scenarios.build(loaded, time.time(), board=board)
    bench = scenario.bench

    def follow(seconds: float) -> None:
        # The model runs ahead of the host's clock, so the sky goes to whatever time is set.
        bench.time = seconds
        bench.rtc.set(seconds, seconds)
        for pile in scenario.thermopiles.values():
            pile.forget()

    bench.rtc.on_set = follow
    runtime = make_runtime(kind, bench, random.randrange(1 << 32))  # a journal unlike any that was pulled before
    runtime.power_on()
    runtime.run(3)
    return scenario, Attended(scenario, runtime)
