"""Monitoring by ISO/TR 9901: a sample every 3 s, and each minute's mean, extremes and deviation."""

from math import sqrt

from ..errors import Refused
from ..rig.minimum import Needs
from ..storage import flags
from .base import Base

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.setup import Setup

_SAMPLE_S = 3


def _summary(codes: list[int]) -> list[int]:
    """Mean, least, most and sample standard deviation, in counts."""
    count = len(codes)
    if not count:
        return [0, 0, 0, 0]
    total = sum(codes)
    spread = count * sum([code * code for code in codes]) - total * total
    return [
        (2 * total + count) // (2 * count),
        min(codes),
        max(codes),
        int(sqrt(spread / max(1, count * (count - 1))) + 0.5),
    ]


class Sequence(Base):
    outdoors = True

    @staticmethod
    def check(setup: "Setup") -> None:
        chips = [instrument.input.chip for instrument in setup.instruments if not instrument.node]
        if any([chips.count(chip) > 5 for chip in chips]):
            raise Refused("a sample every 3 s allows one to five instruments on a chip")

    @staticmethod
    def needs(setup: "Setup") -> Needs:
        return Needs(0)

    def growth(self) -> int:
        return 250 * len(self.rig.codes)  # a minute's samples, and their summary

    def daily_bytes(self) -> int:
        return 1440 * (17 + 13 * len(self.rig.codes)) + (self.rig.details.daily_bytes(1440) if self.rig.details else 0)

    async def run(self) -> None:
        rig = self.rig
        if rig.fixtures.disc:
            await rig.fixtures.shade(True)
        self.activity = "monitoring"
        while True:
            samples: list[list[int]] = [[] for _ in rig.codes]
            state, time = 0, rig.pacer.next_slot(_SAMPLE_S)
            end = time + -time % 60  # a minute's record is stamped with its end
            while time <= end:
                await rig.scan(time)
                state |= rig.state & flags.UNUSABLE
                for index, kept in enumerate(samples):
                    if not rig.faults[index]:
                        kept.append(rig.codes[index])
                time = rig.pacer.next_slot(_SAMPLE_S)
            rows = [(len(kept), _summary(kept)) for kept in samples]
            rig.time = end
            rig.daylight.observe(end, rig.sun.position(end)[0], rig.codes, rig.faults)
            rig.record_minute(state, rows)
