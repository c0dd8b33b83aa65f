"""Forgan's method. The test instruments pair off in order, and the first of a pair starts shaded.

The first period leaves a table of means by solar elevation, for each half of the day. In the
second, each reading is solved with the table's nearest entry. The host interpolates instead.
"""

from ..errors import Refused
from ..rig.minimum import AFTERNOON, MORNING, Needs
from ..storage import flags
from .base import need_roles
from .beam import Beam

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..rig.rig import Rig
    from ..storage.setup import Setup
    from .outdoor import Position

_LOWEST_DNI = 300
_BIN = 3  # degrees of elevation
_ENOUGH = 4  # entries in each half of the day, before the exchange


class Sequence(Beam):
    @staticmethod
    def check(setup: "Setup") -> None:
        need_roles(setup, "pyrheliometer")
        if len(setup.with_role("test")) % 2:
            raise Refused("forgan needs test instruments in pairs")

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        self.state = flags.SECOND if rig.memory.get("second") else 0
        self._sums: list[float] = []
        self._sun = self._first_sun = (0.0, 0.0, 0.0)  # of the last reading, and of its series' first
        self._before: tuple[int, Position] = (0, self._sun)  # the end of the series before

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        needs = Needs(6, days=1, parts=MORNING | AFTERNOON)
        needs.half_way = False
        return needs

    def inherit(self, memory: dict, places: list[int]) -> None:
        """The period stays. A newcomer, or one on the other side of its pair, has nothing from the first."""
        columns = [2 + place if place >= 0 and (place - test) % 2 == 0 else 0 for test, place in enumerate(places)]
        if any(columns):
            table = memory.get("table", {})
            for entry in table.values():
                entry[2:] = [entry[column] if column else 0 for column in columns]
            self.rig.memory.remember("table", table, "second", memory.get("second"), "due", memory.get("due"))
            self.rig.memory.remember("spans", memory.get("spans"))
            self.state = flags.SECOND if memory.get("second") else 0

    def growth(self) -> int:
        """The table gets an entry for each bin above 18°, before noon and after it."""
        return super().growth() + 2 * 72 // _BIN * (112 + 4 * len(self.rig.tests))

    async def run(self) -> None:
        if self.rig.fixtures.disc:
            await self.rig.fixtures.shade(True)
        self._ask()
        await super().run()

    def _ask(self) -> None:
        rig = self.rig
        if rig.memory.get("due") and not rig.operator.prompt:
            serials = [rig.instruments[index].serial for index in rig.tests]
            pairs = "; ".join(["%s with %s" % (serials[at], serials[at + 1]) for at in range(0, len(serials), 2)])
            rig.operator.request(
                "exchange", "Exchange the places of %s. Each keeps its cable." % pairs, self._exchanged
            )

    def _exchanged(self) -> None:
        self.rig.memory.remember("second", True, "due", False)
        self.state = flags.SECOND

    def sun_is_low(self) -> None:
        super().sun_is_low()
        halves = [key[0] for key in self.rig.memory.get("table", ())]
        if not self.state and not self.rig.memory.get("due") and min(halves.count("a"), halves.count("p")) >= _ENOUGH:
            self.rig.memory.remember("due", True)
        self._ask()

    def _key(self, offset: int = 0) -> str:
        return "%s%d" % ("p" if self._sun[2] > 0 else "a", self._sun[0] // _BIN + offset)

    def _entry(self) -> "list[float] | None":
        table = self.rig.memory.get("table", {})
        near = [table[self._key(offset)] for offset in (0, -1, 1) if self._key(offset) in table]
        return min(near, key=lambda entry: abs(entry[0] - self._sun[0])) if near else None

    def reference(self, sun: "Position") -> float | None:
        rig, dni = self.rig, self.dni()
        self._sun = sun
        if rig.operator.prompt:  # nobody knows which instrument is where
            rig.state |= flags.MAINTENANCE
            return None
        if dni < _LOWEST_DNI or any([rig.faulty(index) for index in rig.tests]):
            return None
        counts, shaded = [rig.net(index) for index in rig.tests], 1 if self.state else 0
        if dni > 2 * _LOWEST_DNI:
            rig.check_shade(
                all([counts[at + shaded] < 0.7 * counts[at + 1 - shaded] for at in range(0, len(counts), 2)])
            )
        return None if rig.state or self.state and not self._entry() else dni * self.cosine(sun)

    def add(self, reference: float) -> None:
        counts = [self.rig.net(index) for index in self.rig.tests]
        entry = self._entry() if self.state else None
        if not self.series[0].taken():
            self._first_sun = self._sun
        if not entry:
            row = [self._sun[0], reference] + counts
            self._sums = [total + value for total, value in zip(self._sums, row)] if self.series[0].taken() else row
            for test in range(len(counts)):
                self.add_responsivity(test, 0, 0)
            return
        for at in range(0, len(counts), 2):
            beam, one, two = entry[1], entry[2 + at], entry[3 + at]
            determinant = two * counts[at] - one * counts[at + 1]
            self.add_responsivity(at, determinant, reference * two + beam * counts[at + 1])
            self.add_responsivity(at + 1, determinant, beam * counts[at] + reference * one)

    def running(self, test: int) -> dict[str, float | None]:
        return super().running(test) if self.state else {}

    def _span(self, first: "Position") -> list[int]:
        """From there to the last reading, in hundredths of a degree of elevation; negative before noon."""
        if (first[2] > 0) != (self._sun[2] > 0):
            return []
        return sorted([round(100 * sun[0]) * (1 if sun[2] > 0 else -1) for sun in (first, self._sun)])

    def _spans(self) -> list[list[int]]:
        """The elevations that the first period has passed through without a break, with the series in hand."""
        (ended, sun), spans = self._before, self.rig.memory.get("spans") or []
        self._before = (self.rig.time, self._sun)
        new = self._span(sun if self.began - ended == self.rig.interval else self._first_sun)
        if not new:
            return spans
        touching = [span for span in spans if span[0] <= new[1] and new[0] <= span[1]] + [new]
        joined = [min([span[0] for span in touching]), max([span[1] for span in touching])]
        return [span for span in spans if span not in touching] + [joined]

    def _matched(self) -> bool:
        """The host pairs only readings whose elevation the first period has passed through."""
        own, spans = self._span(self._first_sun), self.rig.memory.get("spans")
        return spans is None or bool(own) and any([low <= own[0] and own[1] <= high for low, high in spans])

    def close_series(self, failed: "list[bool] | None" = None) -> None:
        if self.state:
            self.counts = self._matched()
            super().close_series()
            return
        table = self.rig.memory.get("table", {})
        means = [total / self.series[0].taken() for total in self._sums]
        table[self._key()] = means[:2] + [round(counts) for counts in means[2:]]  # integers take a fifth of the heap
        self.rig.memory.remember("table", table, "spans", self._spans())
        self.abandon()
