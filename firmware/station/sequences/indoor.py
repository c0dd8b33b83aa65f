"""What indoor methods share: the lamp, timed readings, and the offer to repeat a failed run."""

from ..errors import Refused
from ..storage import flags
from .base import Base, need_roles

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..rig.rig import Rig
    from ..storage.setup import Setup

SETTLE_S = 90


def need_pair(setup: "Setup") -> None:
    need_roles(setup, "reference")
    if len(setup.instruments) != 2:
        raise Refused("%s takes one test instrument at a time" % setup.method)


class Indoor(Base):
    """A subclass supplies `attempt`: one run, which returns what failed, or nothing."""

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        self.reference = rig.setup.with_role("reference")[0]
        self.per_count = rig.per_count(self.reference)

    async def attempt(self) -> str:
        raise NotImplementedError

    async def run(self) -> None:
        while True:
            failure = await self.attempt()
            if not failure:
                return
            self.activity = "the run failed"
            self.rig.report("run-failed", failure)
            await self.rig.operator.ask("repeat", "The run gave no value: %s. Proceed to repeat it, or stop." % failure)

    async def light(self) -> None:
        """Have the lamp on, unshaded and warm."""
        rig = self.rig
        await rig.fixtures.light(True)
        if rig.fixtures.disc:
            await rig.fixtures.shade(False)
        self.activity = "warming the lamp"
        warm = (rig.fixtures.lamp.lit_at or 0) + rig.setup.warm_up
        await rig.scan_after(max(SETTLE_S, warm - rig.clock.now()))

    async def dark(self, readings: int) -> None:
        """Measure the zero behind the shutter, or else with the lamp off."""
        rig = self.rig
        await (rig.fixtures.shade(True) if rig.fixtures.disc else rig.fixtures.light(False))
        self.activity = "taking dark readings"
        await rig.scan_after(SETTLE_S)
        await rig.take_dark(readings)

    async def read(self, seconds: int, state: int) -> "list[int] | None":
        """The raw counts of the reference and the one test instrument after a wait; None where flagged."""
        rig = self.rig
        await rig.scan_after(seconds)
        rig.record(state | flags.IN_SERIES)
        if not self.series:
            self.begin_series()
        pair = (self.reference, rig.tests[0])
        return None if rig.faulty(pair[0]) or rig.faulty(pair[1]) else [rig.codes[index] for index in pair]

    async def take_reading(self, state: int) -> None:
        """One more for the series in hand, at the campaign's interval."""
        rig = self.rig
        self.activity = "measuring"
        await rig.scan(rig.pacer.next_slot(rig.interval))
        rig.record(state | flags.IN_SERIES)
        if not self.series:
            self.begin_series()
        for series, index in zip(self.series, rig.tests):
            series.add(rig.net(self.reference), rig.net(index))

    def conclude(self, reference: float, test: float, failure: str) -> str:
        """Record a run's one ratio of net counts."""
        if not failure and (reference <= 0 or test <= 0):
            failure = "there was no signal"
        self.series[0].add(round(16 * reference), round(16 * test))
        self.close_series([bool(failure)])
        return failure
