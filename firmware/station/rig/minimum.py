"""How far one test instrument is from its method's minimum.

The host has the last word, and may leave out a series that the station kept. So each count has a margin.
"""

from micropython import const

MORNING = const(1)
NOON = const(2)
AFTERNOON = const(4)
_PARTS = ("morning", "noon", "afternoon")
_TWICE = const(2)  # series that make a day, or a part of one, count
_NEAR_MINUTES = const(2040)  # the host wants a zero within 36 h of each series

# Places in `Coverage._counts`. Morning, noon and afternoon come first.
_SERIES = const(3)
_DAYS = const(4)
_DAY = const(5)
_ON_THAT_DAY = const(6)
_LOWEST = const(7)
_HIGHEST = const(8)
_ROTATIONS = const(9)
_WARM = const(10)
_NOTHING = (0, 0, 0, 0, 0, 0, 0, 90, 0, 0, 0)


class Needs:
    """A method's minimum. `parts` has the bits of the parts of the day; `heights` is a range of elevations."""

    __made_later__ = True

    def __init__(self, series: int, days: int = 0, parts: int = 0, heights: int = 0, zero: bool = False) -> None:
        self.series = series + (1 + series // 10 if days else 0)  # an indoor run has a fixed length
        self.days = days
        self.parts = parts
        self.heights = heights
        self.zero = zero
        self.half_way = True  # morning and afternoon begin half-way from noon to the lowest usable sun
        self.integrals = False  # the host rejects among them
        self.shorter_interval = False  # no number of series will do at this one
        self.rotations = False  # of black-and-white detectors


class Taken:
    """The circumstances of one series."""

    __made_later__ = True

    def __init__(self, time: int, day: int, elevation: float, parts: int, warm: bool, rotation: int) -> None:
        self.time = time
        self.day = day
        self.elevation = round(elevation)
        self.parts = parts
        self.warm = warm  # it has an air temperature
        self.rotation = rotation  # a bit for its step of 60°; none where that is not known


class Coverage:
    __made_later__ = True

    def __init__(self, saved: "list[list[int]] | None" = None) -> None:
        self._counts = list(saved[0] if saved else _NOTHING)  # a copy has no spare places
        self._at_homing = tuple(saved[1]) if saved else ()
        # For the night's zero, then the capped one, in minutes: the last, and the first series that lacks one.
        self._zeros = saved[2] if saved else [0, 0, 0, 0]

    def saved(self) -> list:
        return [self._counts, self._at_homing, self._zeros]

    def assume(self, series: int, days: int, last_day: int) -> None:
        """Begin from the counts of an older firmware, which kept no more."""
        self._counts[_SERIES : _ON_THAT_DAY + 1] = [series, days, last_day, _TWICE]

    def add(self, taken: Taken) -> None:
        # Where some series have a temperature, the host can correct only those.
        if taken.warm and not self._counts[_WARM]:
            self._counts = list(_NOTHING[:_WARM]) + [1]
        if taken.warm or not self._counts[_WARM]:
            self._count(taken)

    def _count(self, taken: Taken) -> None:
        counts = self._counts
        counts[_SERIES] += 1
        counts[_ON_THAT_DAY] = counts[_ON_THAT_DAY] + 1 if taken.day == counts[_DAY] else 1
        counts[_DAY] = taken.day
        counts[_DAYS] += counts[_ON_THAT_DAY] == _TWICE
        counts[_LOWEST] = min(counts[_LOWEST], taken.elevation)
        counts[_HIGHEST] = max(counts[_HIGHEST], taken.elevation)
        counts[_ROTATIONS] |= taken.rotation
        for part in range(3):
            counts[part] += taken.parts >> part & 1

    def need_zero(self, time: int) -> None:
        """A series was taken then."""
        for at in (0, 2):
            if not self._zeros[at + 1] and abs(time // 60 - self._zeros[at]) > _NEAR_MINUTES:
                self._zeros[at + 1] = time // 60

    def zeroed(self, kind: str, time: int) -> None:
        at = 0 if kind == "night" else 2
        self._zeros[at] = time // 60
        if time // 60 - self._zeros[at + 1] <= _NEAR_MINUTES:
            self._zeros[at + 1] = 0

    def homed(self, slipped: bool) -> None:
        """The host leaves out everything between the last good homing and a slip."""
        if slipped:
            self._counts = list(self._at_homing or _NOTHING)
        self._at_homing = tuple(self._counts)

    def lacks_zero(self, wanted: str, now: int) -> str:
        """`wanted` is the campaign's kind of zero. Given the choice, the host takes the nights."""
        dark = wanted == "dark" or wanted == "any" and not self._zeros[0]
        last, waiting = self._zeros[2:] if dark else self._zeros[:2]
        if last and not waiting and wanted != "none":
            return ""
        if waiting and now // 60 - waiting > _NEAR_MINUTES:
            return "a zero near each series (to leave out those without, set start under [[data]])"
        return "a zero"

    def awaits_dark(self, wanted: str, now: int) -> bool:
        """Whether a zero is lacking, and none was taken under the caps within a day."""
        return now // 60 - self._zeros[2] > 1440 and bool(self.lacks_zero(wanted, now))

    def lacks(self, needs: Needs, rotating: bool, zero: str, now: int) -> list[str]:
        counts, lacking = self._counts, ["a shorter interval"] if needs.shorter_interval else []
        if counts[_SERIES] < needs.series:
            lacking.append("%d more series" % (needs.series - counts[_SERIES]))
        if (days := needs.days - counts[_DAYS]) > 0:
            lacking.append("%d more day%s" % (days, "s" if days > 1 else ""))
        lacking += [name for part, name in enumerate(_PARTS) if needs.parts >> part & 1 and counts[part] < _TWICE]
        if needs.heights and counts[_HIGHEST] - counts[_LOWEST] < needs.heights + 2:
            lacking.append("other solar elevations")
        if needs.rotations and rotating and counts[_ROTATIONS] != 63:
            lacking.append("all six rotations")
        if needs.zero and (text := self.lacks_zero(zero, now)):
            lacking.append(text)
        return lacking
