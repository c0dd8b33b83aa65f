"""What a journal's log of clock settings says about its stamps.

A setting logs how far ahead the clock was of the time that it was given. Either may have been the
wrong one. The last word is believed, and each step is then taken back in turn, so a wrong setting
that was undone touches only the records between. At a reboot, or where records are missing, the
clock may have stepped unlogged, so an error found later may or may not reach back beyond it.
"""

import math
import re
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from .journal import Event

LIMIT_S = 60
_DRIFT = 10e-6  # five times the clock chip's specification
_UNLOGGED = ("boot", "safe-mode", "records-dropped")
_NO_BOOT_DROPPED = "; every boot was logged"


@dataclass(frozen=True)
class Error:
    """By how many seconds a clock was ahead."""

    possible: tuple[float, ...] = (0.0,)
    presumed: bool = False  # two settings agree on the first of those

    def allows(self, ahead: float) -> bool:
        return any(abs(value - ahead) <= LIMIT_S for value in self.possible)

    def must_be(self, ahead: float) -> bool:
        return all(abs(value - ahead) <= LIMIT_S for value in self.possible)

    def is_likely(self, ahead: float) -> bool:
        return self.must_be(ahead) or (self.presumed and abs(self.possible[0] - ahead) <= LIMIT_S)

    @property
    def worst(self) -> float:
        return max(self.possible, key=abs)


@dataclass(frozen=True)
class Span:
    """The records from number `first` up to, but not including, `end`."""

    first: int
    end: float
    error: Error
    refuted: bool = False  # the clock was right before it was set wrong, so no single setting is relied on


@dataclass
class _Setting:
    number: int
    time: int
    ahead: float | None  # None where the clock was unset
    by_gps: bool
    breaks: list[int] = field(default_factory=list)  # where it may have stepped unlogged before the next


def _settings(events: list[Event], gaps: list[int]) -> list[_Setting]:
    """The first stands for whatever set the clock before the journal began."""
    settings = [_Setting(0, 0, None, False)]
    for event in sorted([*events, *(Event(number, 0, "boot", "") for number in gaps)]):
        if event.code == "clock-set":
            found = re.match(r"(-?\d+) ms", event.text)
            ahead = int(found[1]) / 1000 if found else None
            settings.append(_Setting(event.number, event.time, ahead, event.text.endswith("GPS")))
        elif event.code in _UNLOGGED and not event.text.endswith(_NO_BOOT_DROPPED):
            settings[-1].breaks.append(event.number)
    return settings


def _undone(error: float, settings: list[_Setting]) -> bool:
    """Whether taking back the last few steps leaves no error, which shows that they made it."""
    steps = [setting.ahead or 0 for setting in reversed(settings)]
    return any(abs(error + total) <= min(LIMIT_S, abs(error) / 4) for total in accumulate(steps))


def _either(*values: float) -> tuple[float, ...]:
    return tuple(dict.fromkeys(values))


def _at_setting(error: Error, settings: list[_Setting], elapsed: float) -> Error:
    """The error just after the last of those settings, from the error `elapsed` seconds later."""
    setting = settings[-1]
    drift = _DRIFT * elapsed
    if error.must_be(0):
        return Error() if setting.by_gps or abs(error.worst) <= 2 + drift else error
    if abs(error.worst) <= drift:
        return Error()
    if not setting.breaks:
        return error
    if made := [value for value in error.possible if abs(value) > LIMIT_S and _undone(value, settings)]:
        return Error((made[0],))
    if setting.by_gps:
        return Error()
    agreed = setting.ahead is not None and abs(setting.ahead) <= LIMIT_S
    return Error(_either(0, *error.possible), presumed=agreed or error.is_likely(0))


def _between(setting: _Setting, end: float, early: Error, late: Error, refuted: bool) -> list[Span]:
    """From a setting, where the error was `early`, to the next, where it was `late`."""
    either = Error(_either(*early.possible, *late.possible), presumed=early.is_likely(0) and late.is_likely(0))
    if not setting.breaks:
        return [Span(setting.number, end, either, refuted)]
    edges = [setting.number, setting.breaks[0], setting.breaks[-1], end]
    return [
        Span(int(first), stop, error, refuted)
        for (first, stop), error in zip(pairwise(edges), (early, either, late), strict=True)
        if first < stop
    ]


def _last_error(settings: list[_Setting]) -> Error:
    """None, unless the console has moved a clock that the GPS had set."""
    fixes = [index for index, setting in enumerate(settings) if setting.by_gps]
    since = settings[fixes[-1] :] if fixes else []
    moved = -sum(setting.ahead or 0 for setting in since[1:])
    if abs(moved) <= LIMIT_S + _DRIFT * (since[-1].time - since[0].time if since else 0):
        return Error()
    return Error((moved, 0.0) if any(setting.breaks for setting in since[:-1]) else (moved,))


def _chain(settings: list[_Setting], end: float) -> list[Span]:
    """Settings of which only the first found the clock unset."""
    spans: list[Span] = []
    late, elapsed = _last_error(settings), 0.0
    for count in range(len(settings), 0, -1):
        setting, so_far = settings[count - 1], settings[:count]
        early = _at_setting(late, so_far, elapsed)
        refuted = len(late.possible) == 1 and abs(late.worst) > LIMIT_S and _undone(late.worst, so_far)
        spans += _between(setting, end, early, late, refuted)
        step = setting.ahead or 0
        late = Error(tuple(value + step for value in early.possible), early.presumed)
        end, elapsed = setting.number, max(0, setting.time + step - settings[count - 2].time) if count > 1 else 0
        if count == 2 and not settings[0].number:
            elapsed = 0  # nobody knows when the clock was set before the journal began
    return spans


def spans_of(events: list[Event], gaps: list[int]) -> list[Span]:
    """They cover every record, in order. `gaps` are numbers at which records are missing or unreadable."""
    settings = _settings(events, gaps)
    starts = [index for index, setting in enumerate(settings) if setting.ahead is None]
    spans = []
    for start, stop in pairwise([*starts, len(settings)]):
        spans += _chain(settings[start:stop], settings[stop].number if stop < len(settings) else math.inf)
    return sorted(spans, key=lambda span: span.first)
