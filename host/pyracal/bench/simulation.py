"""The station that `pyracal simulate` serves."""

import random
import time
from pathlib import Path

from .. import campaign as campaigns
from ..campaign.template import TEMPLATE
from . import scenario as scenarios
from .runtime import Runtime, make_runtime
from .scenario import Scenario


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
    return scenario, runtime
