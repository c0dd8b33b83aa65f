"""ISO 9847 type IIc with exchanged places: the timetable of table A.1."""

from ..storage import flags
from .indoor import SETTLE_S, Indoor, need_pair

_PLACES = (
    "Put the reference in place 1 and the test instrument in place 2.",
    "Exchange the places of the two instruments. Each keeps its cable.",
)


class Sequence(Indoor):
    check = staticmethod(need_pair)

    async def attempt(self) -> str:
        fixtures, nets = self.rig.fixtures, []
        await self.light()
        for second in (False, True):
            await fixtures.place(second, _PLACES[second])
            state, phases = flags.SECOND if second else 0, []
            for shaded in (False, True):
                await fixtures.shade(shaded)
                self.activity = "position %d, %s" % (second + 1, "shaded" if shaded else "lit")
                phases.append(await self.read(SETTLE_S, state | shaded))
            lit, dim = phases
            if not lit or not dim:
                return self.conclude(0, 0, "a reading was flagged")
            nets.append((lit[0] - dim[0], lit[1] - dim[1]))
        (reference, test), (reference2, test2) = nets
        change = abs(reference * test - reference2 * test2) / max(1, abs(reference2 * test2))
        failure = "the products differ by %.2f %%, over 0.5 %%" % (100 * change) if change >= 0.005 else ""
        return self.conclude(reference + reference2, test + test2, failure)
