"""The commands that test the hardware."""

from .. import heap
from . import selftest
from .commands import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..drivers.ads1263 import Ads1263
    from ..storage.events import Report
    from ..storage.gains import Gains
    from ..storage.journal import Journal
    from ..timing.clock import Clock


class Checking:
    USAGE = {
        "selftest": (0, 0, "selftest: check chips, wiring, clock and flash"),
        "measure": (1, 1, "measure CHANNEL: its voltage in nV, while stopped"),
    }

    def __init__(
        self,
        campaign: "Campaign",
        chips: "list[Ads1263]",
        gains: "Gains",
        clock: "Clock",
        journal: "Journal",
        report: "Report",
    ) -> None:
        heap.unload(selftest)  # it goes when this group does
        self._campaign, self._chips, self._gains = campaign, chips, gains
        self._clock, self._journal, self._report = clock, journal, report

    async def do_selftest(self) -> list[tuple[str, str, str]]:
        rig = self._campaign.rig()
        self._campaign.pause()
        self._report("selftest", "")
        try:
            checks = await selftest.check_chips(self._chips, self._gains, rig.instruments if rig else [])
            checks += await selftest.check_thermometer(rig.air if rig else None)
            return checks + [await selftest.check_clock(self._clock)] + selftest.check_storage(self._journal)
        finally:
            self._campaign.restart()

    async def do_measure(self, channel: str) -> dict[str, int]:
        self._campaign.idle()
        rig = self._campaign.rig()
        return await selftest.measure(self._chips, rig.setup.wiring if rig else None, whole(channel, 1, 40))
