"""The running mean over series, which survives a reboot."""

from math import sqrt

from . import records, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .journal import Journal
    from .sun import Sun

_NOON_DEGREES = 7.5  # half an hour of hour angle


class Tally:
    """One test instrument's series so far."""

    def __init__(self, saved: list | None = None) -> None:
        saved = saved or [0, 0.0, 0.0, 0, 0, 0]
        self.count: int = saved[0]
        self.mean: float = saved[1]
        self._squares: float = saved[2]
        self.days: int = saved[3]
        self._last_day: int = saved[4]
        self._parts: int = saved[5]  # bits: morning, noon, afternoon

    def saved(self) -> list:
        return [self.count, self.mean, self._squares, self.days, self._last_day, self._parts]

    def add(self, factor: float, day: int, hour_angle: float) -> None:
        self.count += 1
        step = factor - self.mean
        self.mean += step / self.count
        self._squares += step * (factor - self.mean)
        if day != self._last_day:
            self.days += 1
            self._last_day = day
        self._parts |= 1 if hour_angle < -_NOON_DEGREES else 4 if hour_angle > _NOON_DEGREES else 2

    def deviation(self) -> float:
        """Relative sample standard deviation of F(j)."""
        return sqrt(max(0.0, self._squares) / (self.count - 1)) / self.mean if self.count > 1 else 0.0

    def lacks(self, series: int, days: int, parts: int) -> list[str]:
        """What is still needed to reach those minima; `parts` as bits: morning, noon, afternoon."""
        lacking = []
        if self.count < series:
            lacking.append("%d more series" % (series - self.count))
        if self.days < days:
            lacking.append("%d more day%s" % (days - self.days, "s" if days - self.days > 1 else ""))
        for bit, name in enumerate(("morning", "noon", "afternoon")):
            if (parts & ~self._parts) >> bit & 1:
                lacking.append(name)
        return lacking


class Progress:
    """A checkpoint, brought up to date at boot from any series record written after it."""

    def __init__(self, setup: int, tests: int, journal: "Journal", sun: "Sun") -> None:
        self._setup = setup
        self._sun = sun
        saved = store.load("progress")
        if saved and saved["setup"] == setup and saved["journal"] == journal.identity:
            self.tallies = [Tally(entry) for entry in saved["tallies"]]
            self._number = saved["number"]
        else:
            self.tallies = [Tally() for _ in range(tests)]
            self._number = 0
        self._journal = journal.identity
        for number, time, payload in journal.since(self._number, records.SERIES):
            if payload[0] == setup & 0xFF and payload[7] == tests:
                self.add(number, time, payload)

    def add(self, number: int, time: int, payload: bytes) -> None:
        """Count a series record."""
        hour_angle = self._sun.position(time)[2]
        for tally, factor in zip(self.tallies, records.series_factors(payload)):
            if factor:
                tally.add(factor, self._sun.day(time), hour_angle)
        self._number = number

    def save(self) -> None:
        tallies = [tally.saved() for tally in self.tallies]
        store.save(
            "progress",
            {"setup": self._setup, "journal": self._journal, "number": self._number, "tallies": tallies},
        )
