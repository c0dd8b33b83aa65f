"""Each test instrument's running mean over series, and what it still lacks. Both survive a reboot."""

from math import sqrt

from .. import heap
from ..storage import records, store
from ..timing.sun import LOWEST_USABLE
from .minimum import AFTERNOON, MORNING, NOON, Coverage, Taken

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.journal import Journal
    from ..storage.setup import Setup
    from ..timing.sun import Sun
    from .minimum import Needs

_NOON_DEGREES = 14  # of hour angle; the host allows 15
_MARGIN_DEGREES = 2
_AMONG_INTEGRALS = 0.015  # the host rejects at 2 % from their mean
_PAUSE_DAYS = 44  # the host takes readings further apart for two campaigns


class Tally:
    """One test instrument's series so far."""

    __made_later__ = True

    def __init__(self, saved: list | None = None) -> None:
        saved = saved or [0, 0.0, 0.0, 0, 0, 0, None]
        self.count: int = saved[0]
        self.mean: float = saved[1]
        self._squares: float = saved[2]
        self.last_day: int = saved[4]
        self.coverage = Coverage(saved[6] if len(saved) > 6 else None)
        if len(saved) == 6:
            self.coverage.assume(self.count, saved[3], self.last_day)

    def saved(self) -> list:
        """Places 3 and 5 were an older firmware's days, and parts of the day."""
        return [self.count, self.mean, self._squares, 0, self.last_day, 0, self.coverage.saved()]

    def add(self, factor: float, taken: Taken, integral: bool, counts: bool) -> None:
        self.count += 1
        step = factor - self.mean
        self.mean += step / self.count
        self._squares += step * (factor - self.mean)
        self.last_day = taken.day
        self.coverage.need_zero(taken.time)
        if counts and (not integral or abs(factor / self.mean - 1) < _AMONG_INTEGRALS):
            self.coverage.add(taken)

    def deviation(self) -> float:
        """Relative sample standard deviation of F(j)."""
        return sqrt(max(0.0, self._squares) / (self.count - 1)) / self.mean if self.count > 1 else 0.0


class Progress:
    """A checkpoint, brought up to date at boot from any series record written after it."""

    def __init__(self, setup: "Setup", needs: "Needs", journal: "Journal", sun: "Sun") -> None:
        self._setup, self._needs, self._sun = setup, needs, sun
        self._tests = setup.with_role("test")
        saved = store.load_for(setup, "progress")
        if saved and saved["journal"] == journal.identity:
            self.tallies = [Tally(entry) for entry in saved["tallies"]]
            self._number = saved["number"]
        else:
            self.tallies = [Tally() for _ in self._tests]
            self._number = journal.stored if setup.fresh else 0
        self._journal = journal.identity
        for number, time, payload in journal.since(self._number, records.SERIES):
            if records.series_is_of(payload, setup.number, len(self._tests)):
                self.add(number, time, payload, False, 0, False)

    def _parts(self, elevation: float, azimuth: float, hour_angle: float) -> int:
        """The parts of the day that a series there stands for."""
        edge: float = _MARGIN_DEGREES
        if self._needs.half_way:
            edge += min(self._sun.half_day(elevation, azimuth, LOWEST_USABLE), 75) / 2
        side = MORNING if hour_angle < -edge else AFTERNOON if hour_angle > edge else 0
        return side | (NOON if abs(hour_angle) < _NOON_DEGREES else 0)

    def add(self, number: int, time: int, payload: bytes, warm: bool, rotation: int, counts: bool) -> None:
        """Take in a series record, which `counts` towards the minimum or not. The rest is as in `Taken`."""
        middle = time - (records.series_taken(payload) - 1) * self._setup.interval // 2
        position = self._sun.position(middle)
        taken = Taken(middle, self._sun.day(middle), position[0], self._parts(*position), warm, rotation)
        self.expire(time)
        for tally, factor in zip(self.tallies, records.series_factors(payload)):
            if factor:
                tally.add(factor, taken, self._needs.integrals, counts)
        self._number = number

    def expire(self, now: int) -> None:
        """An instrument that comes back after a long pause begins afresh."""
        oldest = self._sun.day(now) - _PAUSE_DAYS
        for test, tally in enumerate(self.tallies):
            if tally.count and tally.last_day < oldest:
                self.tallies[test] = Tally()

    def zeroed(self, kind: str, time: int, sound: list[bool]) -> None:
        """`sound` says who has that zero. A test instrument needs its references' too."""
        instruments = self._setup.instruments
        if all([good for good, instrument in zip(sound, instruments) if instrument.role != "test"]):
            for tally, index in zip(self.tallies, self._tests):
                if sound[index]:
                    tally.coverage.zeroed(kind, time)
            self.save()

    def homed(self, slipped: bool) -> None:
        for tally in self.tallies:
            tally.coverage.homed(slipped)
        if slipped:
            self.save()

    def lacks(self, test: int, now: int) -> list[str]:
        rotating = self._setup.instruments[self._tests[test]].black_and_white
        return self.tallies[test].coverage.lacks(self._needs, rotating, self._setup.zero, now)

    def zero_problem(self, now: int) -> str:
        """Where no night is dark enough, only the operator can take a zero, and must do so in time."""
        wanted = self._needs.zero and self._setup.zero in ("any", "dark") and not self._sun.has_night(now)
        if wanted and any([tally.coverage.awaits_dark(self._setup.zero, now) for tally in self.tallies]):
            return "no night here is dark enough for a zero; cap the instruments and run `pyracal zero`, every day"
        return ""

    def save(self) -> None:
        tallies = [tally.saved() for tally in self.tallies]
        store.save(
            "progress",
            {"setup": self._setup.number, "journal": self._journal, "number": self._number, "tallies": tallies},
            large=not heap.roomy(),
        )
