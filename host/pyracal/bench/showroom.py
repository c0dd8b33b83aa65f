"""The demo as `--serve` shows it: with a trouble to find, a laboratory that can issue, and a station that goes on."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..campaign.write import to_toml
from . import demo
from .instruments import Exposure
from .scenario import Scenario
from .serve import Endpoint, serve

_PARTIES = {
    "laboratory": {"name": "Modelled laboratory", "address": "On the bench", "signatory": "Nobody", "prefix": "DEMO-"},
    "customer": {"name": "Modelled customer", "address": "On the bench"},
}
_TRACEABILITY = 'traceability = "WRR, modelled"\n'
_MORNING_S = 10 * 3600  # it runs on into the next day, so that the station has sun to show
_DEW, _DRYING_S, _DRY_S = 0.06, 900, 8 * 3600  # the share of the light that it takes, and when in the day it has gone
_SPEED = 20


def _with_dew(exposure: Callable[[float], Exposure]) -> Callable[[float], Exposure]:
    def dimmed(time: float) -> Exposure:
        beam, cosine, diffuse = exposure(time)
        wet = min(1.0, max(0.0, (_DRY_S - (time - demo.START) % 86400) / _DRYING_S))
        return Exposure(beam * (1 - _DEW * wet), cosine, diffuse * (1 - _DEW * wet))

    return dimmed


def _issuable(text: str) -> str:
    return re.sub(r"(?m)^uncertainty = .*\n", rf"\g<0>{_TRACEABILITY}", text) + to_toml(_PARTIES)


@contextmanager
def staged(
    out: Path, method: str, sky: str, runtime: str, report: demo.Report, ideal: bool, mixed: bool
) -> Iterator[tuple[Scenario, str]]:
    """The scenario, and the port of its station. Outdoors, the first test instrument has dew each morning."""
    scenario, seconds = demo.planned(out, method, sky, runtime, ideal, mixed, _issuable)
    if not scenario.campaign.indoor:
        pile = scenario.thermopiles[scenario.campaign.tests[0].serial]
        pile.exposure, seconds = _with_dew(pile.exposure), seconds + _MORNING_S
    with demo.measured(scenario, seconds, runtime, out, report) as (board, link), closing(Endpoint(0)) as endpoint:
        if not scenario.campaign.indoor:
            link.ask("start")
        stop = threading.Event()
        thread = threading.Thread(target=serve, args=(board, endpoint, _SPEED, stop))
        thread.start()
        try:
            yield scenario, endpoint.name
        finally:
            stop.set()
            thread.join()
