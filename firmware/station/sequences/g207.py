"""ASTM G207: dark readings, a stable lamp, thirty readings, and dark readings again."""

from .base import need_roles
from .indoor import Indoor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.setup import Setup

_READINGS = 30
_WATCHED = 12  # readings, ten seconds apart
_MOST_WATCHED = 360


def _range(values: list[int]) -> float:
    return (max(values) - min(values)) / max(values) if min(values) > 0 else 1.0


class Sequence(Indoor):
    def growth(self) -> int:
        return super().growth() + 2 * _READINGS * (32 + 4 * len(self.rig.codes))  # a run's rows, raw and net

    @staticmethod
    def check(setup: "Setup") -> None:
        need_roles(setup, "reference")

    def most_readings(self) -> int:
        return _READINGS

    async def _settles(self) -> bool:
        """Within 0.1 % for two minutes, so that the series that follows stays within 8.5's 0.5 %."""
        rig, recent = self.rig, [0]
        self.activity = "waiting for a stable lamp"
        for count in range(_MOST_WATCHED):
            await rig.scan(rig.pacer.next_slot(10))
            recent = recent[1 - _WATCHED :] + [rig.net(self.reference)]
            # A lamp that flickers gets the standard's own limit after a quarter of an hour.
            if _range(recent) <= (0.001 if count < 90 else 0.005):
                return True
        return False

    async def attempt(self) -> str:
        rig, reference = self.rig, self.reference
        await self.dark(_READINGS)
        before = list(rig.zero.codes)
        await self.light()
        if not await self._settles():
            return "the lamp did not settle within an hour"
        rows = []  # raw counts, with 0 where flagged
        for _ in range(_READINGS):
            await self.take_reading(0)
            rows.append([0 if rig.faulty(index) else code for index, code in enumerate(rig.codes)])
        await self.dark(_READINGS)
        zeros = [(first + last) // 2 for first, last in zip(before, rig.zero.codes)]
        rows = [[code - zero if code else 0 for code, zero in zip(row, zeros)] for row in rows]
        for series, index in zip(self.series, rig.tests):
            series.clear()
            for row in rows:
                series.add(row[reference], row[index])
        unstable = _range([row[reference] for row in rows if row[reference]] or [0]) > 0.01
        failed = [unstable or not series.ratio() or series.deviation() >= 0.01 for series in self.series]
        self.close_series(failed)
        if unstable:
            return "the lamp moved by more than 0.5 %"
        return "the variation is 1 % or more" if any(failed) else ""
