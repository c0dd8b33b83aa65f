"""The self-test, as a command."""

import gc

from .. import heap
from ..errors import DeviceError
from . import selftest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..campaign.campaign import Campaign
    from ..drivers.ads1263 import Ads1263
    from ..rig.rig import Rig
    from ..storage.events import Report
    from ..storage.gains import Gains
    from ..storage.journal import Journal
    from ..timing.clock import Clock
    from .selftest import Check


class Checking:
    USAGE = {"selftest": (0, 0, "selftest: check chips, wiring, clock and flash")}

    def __init__(
        self,
        campaign: "Campaign",
        chips: "list[Ads1263]",
        gains: "Gains",
        clock: "Clock",
        box_celsius: "Callable[[], float | None]",
        journal: "Journal",
        report: "Report",
    ) -> None:
        heap.unload(selftest)  # it goes when this group does
        self._campaign, self._chips, self._gains = campaign, chips, gains
        self._clock, self._box_celsius, self._journal, self._report = clock, box_celsius, journal, report

    async def do_selftest(self) -> "list[Check]":
        rig = self._campaign.rig()
        self._campaign.pause()
        self._report("selftest", "")
        try:
            checks = await self._check_chips(rig)
            checks += await self._check_details(rig) if rig else []
            checks += await selftest.check_thermometer(rig.air if rig else None)
            return checks + [await selftest.check_clock(self._clock)] + selftest.check_storage(self._journal)
        finally:
            self._campaign.restart()

    async def _check_chips(self, rig: "Rig | None") -> "list[Check]":
        """Only a chip that has an instrument must be there; with none configured, the first."""
        checks: list[Check] = []
        supplies: list[float] = []
        for number, chip in enumerate(self._chips):
            name = "chip %d" % (number + 1)
            try:
                await chip.configure()
                checks += await selftest.check_chip(name, chip, self._box_celsius(), supplies)
                checks += await self._check_channels(rig, number) if rig else []
            except DeviceError as error:
                chip.ready = False
                if number in rig.pacer.scanner.chip_of if rig else not number:
                    checks.append((name, "FAIL", str(error)))
            if chip.ready:
                checks.append(selftest.check_gain(name, self._gains.describe(number)))
        return checks if rig else checks + [("channels", "note", "not checked until a campaign is configured")]

    async def _check_channels(self, rig: "Rig", chip: int) -> "list[Check]":
        gc.collect()
        from . import channels

        heap.unload(channels)
        checks = []
        for entry, scale in zip(rig.instruments, rig.scales):
            if entry.input.chip == chip:
                found = await channels.check(
                    self._chips[chip], rig.setup, entry, scale, selftest.convert, selftest.alarms
                )
                checks.append(("channel %d, %s" % (entry.input.channel, entry.serial), found[0], found[1]))
        return checks

    async def _check_details(self, rig: "Rig") -> "list[Check]":
        if not rig.details:
            return []
        from . import detailing

        heap.unload(detailing)
        return await detailing.check(rig.details, rig.pacer.bus, rig.instruments, self._clock.now())
