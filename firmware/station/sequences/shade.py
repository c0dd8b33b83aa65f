"""ASTM G167 alternating shade, with the response time of 9.2 and the rotations of 6.3.2."""

from math import log

from ..rig.minimum import Needs
from ..storage import flags
from ..timing.sun import LOWEST_USABLE
from .base import need_roles
from .beam import BEAM_SHARE, Beam

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.setup import Setup
    from .outdoor import Position

_LONGEST_S = 2100  # G167's 36 minutes, less the time that the shade takes to move
_START_DNI = 400


class Sequence(Beam):
    @staticmethod
    def check(setup: "Setup") -> None:
        need_roles(setup)

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        needs = Needs(6, days=2)
        needs.rotations = True
        return needs

    def inherit(self, memory: dict, places: list[int]) -> None:
        """A newcomer has the response times measured again."""
        known = memory.get("response")
        responses = [known[place] for place in places] if known and min(places) >= 0 else []
        self.rig.memory.remember("response", responses, "rotation", memory.get("rotation", 0), "due", memory.get("due"))

    def growth(self) -> int:
        return super().growth() + 42 * (64 + 4 * len(self.rig.tests))  # the scans that show the response times

    def most_readings(self) -> int:
        return _LONGEST_S // 120

    def _rotating(self) -> bool:
        return any([self.rig.instruments[index].black_and_white for index in self.rig.tests])

    def _timing(self) -> tuple[int, int]:
        """Seconds shaded and lit, by the slowest instrument (8.2 and 10.2.3)."""
        response = max(self.rig.memory.get("response"))
        if self.rig.setup.unequal_timing:
            shaded = min(max(60, int(30 * response) + 1), _LONGEST_S // 2)
            return shaded, min(max(2 * shaded, int(100 * response)), _LONGEST_S - shaded)
        seconds = min(max(120, int(20 * response) + 1), _LONGEST_S // 2)
        return seconds, seconds

    async def _phase(self, shaded: bool, seconds: int) -> list[int]:
        """The test instruments' counts at its end; 0 where flagged."""
        rig = self.rig
        await rig.fixtures.shade(shaded)
        await rig.scan_after(seconds)
        return [0 if rig.faulty(index) else rig.net(index) or 1 for index in rig.tests]

    def _fell(self, lit: list[int], shaded: list[int]) -> bool:
        """Whether the shade took light away. Only a pyrheliometer can tell a failure from a cloud."""
        fell = all([low < 0.8 * high for low, high in zip(shaded, lit) if low and high])
        if self.dni() > _START_DNI:
            self.rig.check_shade(fell)
        return fell

    async def _measure_response(self) -> None:
        """The time to 95 % of the step from shaded to lit. It is tried again until the sky allows it."""
        rig = self.rig
        self.activity = "measuring the response time"
        before = await self._phase(False, 600)
        low = await self._phase(True, 60)
        if not (self._fell(before, low) and all(low) and all(before)):
            return
        await rig.fixtures.shade(False)
        opened = rig.clock.now()
        trace: list[tuple[float, list[int]]] = []
        while rig.time < opened + 150:
            await rig.scan_after(0 if rig.time < opened + 40 else 5)
            trace.append((rig.time - opened, [rig.net(index) for index in rig.tests]))
        responses = []
        for test, final in enumerate(trace[-1][1]):
            if abs(final / before[test] - 1) > 0.08:
                return
            then, left = -1.0, 1.0  # the shade was moving for about a second
            for seconds, counts in trace:
                rest = max((final - counts[test]) / (final - low[test]), 0.001)
                if rest <= 0.05:
                    responses.append(max(0.1, then + (seconds - then) * log(left / 0.05) / log(left / rest)))
                    break
                then, left = seconds, rest
        rig.memory.remember("response", responses)
        for index, seconds in zip(rig.tests, responses):
            rig.report("response-time", "%.1f s for %s" % (seconds, rig.instruments[index].serial))

    def _rotated(self) -> None:
        self.rig.memory.remember("rotation", (self.rig.memory.get("rotation", 0) + 1) % 6, "due", False)

    async def measure(self, time: int, sun: "Position") -> None:
        rig = self.rig
        if rig.memory.get("due") and not rig.operator.prompt:
            angle = (rig.memory.get("rotation", 0) + 1) % 6 * 60
            text = "Turn each test instrument 60 degrees clockwise, to %d, and level it again." % angle
            rig.operator.request("rotate", text, self._rotated)
        await rig.scan(time)
        dni = self.dni()
        if rig.operator.prompt or rig.state or self.pyrheliometer >= 0 and dni < _START_DNI or self.cosine(sun) < 0.1:
            self.activity = "waiting for the operator" if rig.operator.prompt else "waiting for a better sky"
            rig.record()
        elif not rig.memory.get("response"):
            await self._measure_response()
        else:
            await self._series()

    async def _series(self) -> None:
        rig, (shaded_s, lit_s) = self.rig, self._timing()
        state = flags.IN_SERIES | rig.memory.get("rotation", 0) << flags.ROTATION_SHIFT
        self.activity = "measuring"
        before = await self._phase(True, shaded_s)
        rig.record(state | flags.SHADED)
        self.begin_series()
        began = then = rig.time
        while rig.clock.now() + lit_s + shaded_s - began <= _LONGEST_S + 40:
            sun = rig.sun.position(rig.clock.now() + lit_s)
            if sun[0] <= LOWEST_USABLE:
                break
            lit = await self._phase(False, lit_s)
            rig.record(state)
            beam, middle = self.dni() * self.cosine(rig.sun.position(rig.time)), rig.time
            after = await self._phase(True, shaded_s)
            self._fell(lit, after)
            rig.record(state | flags.SHADED)
            share = (middle - then) / (rig.time - then)
            for test, counts in enumerate(lit):
                direct = counts - before[test] * (1 - share) - after[test] * share
                good = counts and before[test] and after[test] and direct >= BEAM_SHARE * counts
                self.add_responsivity(test, direct if good else 0, beam)
            before, then = after, rig.time
        if self.series[0].taken():
            usable = self.pyrheliometer < 0 or any([series.ratio() for series in self.series])
            self.close_series()
            if usable and self._rotating():
                rig.memory.remember("due", True)
        self.abandon()
        if rig.fixtures.disc:
            await rig.fixtures.shade(False)
