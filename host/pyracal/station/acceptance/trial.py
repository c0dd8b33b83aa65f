"""Has the station scan its dummy resistors, first at rest and then with its motors running."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ...campaign import Campaign
from ...errors import InputError
from .. import by_hand
from ..link import operations
from ..link.configuration import wired
from ..link.protocol import Link, Refusal

_AT_REST = 0.25  # of the time, where there are motors


@dataclass
class Trial:
    station: dict[str, Any]  # its reply to `hello`
    began: float
    ended: float = 0.0
    selftest: list[list[str]] = field(default_factory=list)
    crosstalk: list[dict[str, Any]] = field(default_factory=list)  # replies, with `channel` and `other`
    scans: list[dict[str, Any]] = field(default_factory=list)  # replies to `probe`, with `time` and `motors`
    moves: int = 0
    failures: list[str] = field(default_factory=list)
    interrupted: bool = False


def _moves(campaign: Campaign) -> Iterator[str]:
    """Commands by hand, without end; none where nothing can move."""
    station, turn = campaign.station, []
    if station.tracker:
        yield from ("home", "jog 10 8")
        turn += [["jog 4 2"], ["jog -4 -2"]]
    if station.shade:
        turn = [[*moves, shade] for moves, shade in zip(turn or [[], []], ("shade closed", "shade open"), strict=True)]
    yield from itertools.cycle(itertools.chain(*turn))


def _measure_crosstalk(link: Link, campaign: Campaign, trial: Trial) -> None:
    """Each channel against the next one, and the last against the one before."""
    channels = sorted(entry.channel for entry in wired(campaign) if entry.channel)
    for channel, other in zip(channels, channels[1:] + channels[-2:-1], strict=False):
        try:
            reply = link.ask(f"crosstalk {channel} {other}", timeout=10)
        except Refusal as error:
            trial.failures.append(str(error))
        else:
            trial.crosstalk.append(reply | {"channel": channel, "other": other})


def _scan(link: Link, trial: Trial, motors: bool) -> None:
    trial.scans.append(link.ask("probe", timeout=10) | {"time": link.port.now(), "motors": motors})


def _run_motors(link: Link, campaign: Campaign, trial: Trial, end: float, step: Callable[[], None]) -> None:
    """A move and then a scan, as in a campaign. After a failure, or a reset, the moves begin again."""
    moves = _moves(campaign)
    while link.port.now() < end:
        try:
            by_hand.carry_out(link, next(moves))
            trial.moves += 1
        except InputError as error:
            trial.failures.append(str(error))
            moves = _moves(campaign)
        _scan(link, trial, motors=True)
        step()


def run(link: Link, campaign: Campaign, seconds: float, report: Callable[[str, float], None]) -> Trial:
    """It refuses a station that is measuring. Ctrl-C ends it early, with what it has."""
    if link.ask("status").get("running"):
        raise InputError(f"{link.port.name}: the station is measuring; stop it first")
    if operations.clock_error(link) is None:
        operations.set_clock(link)
    operations.configure(link, campaign)
    trial = Trial(link.hello, link.port.now())
    try:
        report("Self-test", 0)
        trial.selftest = link.ask("selftest", timeout=120)
        _measure_crosstalk(link, campaign, trial)
        start, has_motors = link.port.now(), bool(campaign.station.tracker or campaign.station.shade)

        def step() -> None:
            report("Scanning", min(1, (link.port.now() - start) / seconds))

        while link.port.now() < start + seconds * (_AT_REST if has_motors else 1):
            _scan(link, trial, motors=False)
            step()
        if has_motors:
            _run_motors(link, campaign, trial, start + seconds, step)
    except KeyboardInterrupt:
        trial.interrupted = True
    except InputError as error:  # what was measured until then is worth sending in
        trial.failures.append(f"It broke off: {error}")
        trial.ended = link.port.now()
        return trial
    trial.ended = link.port.now()
    link.ask("stop")  # which switches the motors off
    return trial
