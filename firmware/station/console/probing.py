"""The commands that measure for a builder. Nothing that they read goes into the journal."""

from .. import heap
from ..drivers import faults
from ..drivers.ads1263 import AINCOM
from ..errors import Refused
from ..storage.inputs import Wiring
from . import single
from .commands import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..drivers.ads1263 import Ads1263
    from ..drivers.board import Board
    from ..storage.inputs import Input

heap.unload(single)

_BYPASS = 0xD000  # in a mux
_IDAC = 0x0D
_NOWHERE = b"\xbb\x00"


def _nanovolts(codes: int, count: int, step: int) -> int:
    """Of the mean of that many codes. In integers, as a float has too few digits: 78.125 mV is 2**27 codes."""
    return (codes * step * 78125000 >> 27) // count


class Probing:
    USAGE = {
        "measure": (1, 1, "measure CHANNEL: its voltage in nV, while stopped"),
        "probe": (0, 0, "probe: one scan in nV, while stopped"),
        "crosstalk": (2, 2, "crosstalk CHANNEL OTHER: what driving the other does to it, while stopped"),
        "bus": (0, 0, "bus: the Modbus addresses that answer"),
    }

    def __init__(self, campaign: "Campaign", chips: "list[Ads1263]", board: "Board") -> None:
        self._campaign, self._chips, self._board = campaign, chips, board

    def _input(self, channel: str) -> "tuple[Input, int]":
        """With the range of the instrument that is on it, if any."""
        self._campaign.idle()
        rig, number = self._campaign.rig(), whole(channel, 1, 40)
        for instrument in rig.instruments if rig else ():
            if instrument.input.channel == number:
                return instrument.input, instrument.step
        return (rig.setup.wiring if rig else Wiring(True, len(self._chips))).input(number), 1

    async def _codes(self, wired: "Input", count: int) -> list[int]:
        codes = []
        for _ in range(count):
            code, fault = await single.convert(self._chips[wired.chip], wired.mux)
            if fault:
                text = faults.describe(fault)
                raise Refused("channel %d: %s; check the source and its bias resistor" % (wired.channel, text))
            codes.append(code)
        return codes

    async def do_measure(self, channel: str) -> dict[str, int]:
        """The mean and range of 16 conversions, without any gain correction."""
        wired, step = self._input(channel)
        await self._chips[wired.chip].configure()
        codes = await self._codes(wired, 16)
        mean, spread = _nanovolts(sum(codes), 16, step), _nanovolts(max(codes) - min(codes), 1, step)
        return {"chip": wired.chip + 1, "nV": mean, "range": spread}

    async def do_probe(self) -> dict[str, object]:
        """`count` begins again with each boot, and so shows a reset."""
        rig = self._campaign.timed()
        self._campaign.idle()
        pacer, bus = rig.pacer, rig.pacer.bus
        time = pacer.next_slot(1)
        if bus:
            await bus.identify(time)
            time = pacer.next_slot(1)
        try:
            await pacer.scan(time)
        finally:
            self._campaign.dismiss()
        pacer.probes += 1
        return {
            "count": pacer.probes,
            "nV": [_nanovolts(16 * code, 1, entry.step) for code, entry in zip(rig.codes, rig.instruments)],
            "faults": list(rig.faults),
            "late_ms": pacer.late_ms,
            "scan_ms": pacer.scan_ms,
            "bus": bus.counts() if bus else None,
        }

    async def do_crosstalk(self, channel: str, other: str) -> dict[str, int]:
        """50 µA go into the other channel's first pin, and lift its leads. Off, on and off again."""
        (wired, step), driven = self._input(channel), self._input(other)[0]
        source, pin, sums, lifted = self._chips[driven.chip], driven.mux >> 4 & 15, [], []
        for number in {wired.chip, driven.chip}:
            await self._chips[number].configure()
        try:
            for setting in (_NOWHERE, bytes((0xB0 | pin, 1)), _NOWHERE):
                source.write(_IDAC, setting)
                lifted.append((await single.convert(source, pin << 4 | AINCOM | _BYPASS))[0])
                sums.append(sum(await self._codes(wired, 4)))
        finally:
            source.ready = False  # so that it is set up afresh, whatever came of this
            source.park()
            source.write(_IDAC, _NOWHERE)
        change = _nanovolts(2 * sums[1] - sums[0] - sums[2], 8, step)
        return {"nV": change, "driven_mV": _nanovolts(lifted[1] - lifted[0], 1, 32) // 1000000}

    async def do_bus(self) -> dict[str, object]:
        from . import survey

        heap.unload(survey)
        rig = self._campaign.rig()
        self._campaign.pause()
        try:
            return await survey.answering(self._board, rig.setup if rig else None, rig.pacer.bus if rig else None)
        finally:
            self._campaign.restart()
