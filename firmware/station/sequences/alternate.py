"""ISO 9847 type IIc in one beam: the timetables of tables A.2 and A.3.

In position 1 the reference is in the beam, and in position 2 the test instrument.
"""

from ..storage import flags
from .indoor import Indoor, need_pair

_STEP_S = 120
_LIMIT = 0.005
_PLACES = ("Move the reference into the beam.", "Move the test instrument into the beam.")


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _scatter(values: list[float]) -> float:
    mean = _mean(values)
    return max([abs(value - mean) for value in values]) / mean if mean > 0 else 1.0


def _peaks(values: list[int]) -> list[float]:
    """Every second value, less the mean of its neighbours."""
    return [values[at] - (values[at - 1] + values[at + 1]) / 2 for at in range(1, len(values), 2)]


class Sequence(Indoor):
    check = staticmethod(need_pair)

    async def _steps(self, plan: list[tuple[bool, bool]]) -> list[list[int]]:
        """The counts after each (position 2, shaded) of the plan; nothing where one is flagged."""
        fixtures, rows = self.rig.fixtures, []
        for number, (second, shaded) in enumerate(plan):
            await fixtures.place(second, _PLACES[second])
            await fixtures.shade(shaded)
            self.activity = "reading %d of %d" % (number + 1, len(plan))
            row = await self.read(_STEP_S, (flags.SECOND if second else 0) | shaded)
            if not row:
                return []
            rows.append(row)
        return rows

    async def attempt(self) -> str:
        await self.light()
        if self.rig.setup.table == "A.3":
            rows = await self._steps([(step % 2 == 0, False) for step in range(11)])
            if not rows:
                return self.conclude(0, 0, "a reading was flagged")
            references, tests = _peaks([row[0] for row in rows]), _peaks([-row[1] for row in rows])
            ratios = [test / (reference or 1) for reference, test in zip(references, tests)]
            reference, test, worst = _mean(references), _mean(references) * _mean(ratios), _scatter(ratios)
        else:
            turns = ((False, 5), (True, 7), (False, 5))
            rows = await self._steps([(second, step % 2 == 0) for second, count in turns for step in range(count)])
            if not rows:
                return self.conclude(0, 0, "a reading was flagged")
            first, last = [_mean(_peaks([row[0] for row in part])) for part in (rows[:5], rows[12:])]
            tests = _peaks([row[1] for row in rows[5:12]])
            reference, test = (first + last) / 2, _mean(tests)
            worst = max(abs(last - first) / max(first, 1), _scatter(tests))
        return self.conclude(
            reference, test, "values differ by %.2f %%, over 0.5 %%" % (100 * worst) if worst > _LIMIT else ""
        )
