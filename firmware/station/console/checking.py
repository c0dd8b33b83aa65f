"""The self-test, as a command. The heap has room for one of its parts at a time."""

from .. import heap
from ..errors import DeviceError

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
    from .chips import Check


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
        self._campaign, self._chips, self._gains = campaign, chips, gains
        self._clock, self._box_celsius, self._journal, self._report = clock, box_celsius, journal, report

    async def do_selftest(self) -> "list[Check]":
        rig = self._campaign.rig()
        self._campaign.pause()
        self._report("selftest", "")
        try:
            checks: list[Check] = []
            for part in (
                self._check_chips,
                self._check_channels,
                self._check_dividers,
                self._check_details,
                self._check_fittings,
            ):
                heap.settle(True)
                await part(rig, checks)
            return checks
        finally:
            self._campaign.restart()

    async def _check_chips(self, rig: "Rig | None", checks: "list[Check]") -> None:
        """Only a chip that has an instrument must be there; with none configured, the first."""
        from . import chips

        heap.unload(chips)
        supplies: list[float] = []
        for number, chip in enumerate(self._chips):
            name = "chip %d" % (number + 1)
            try:
                await chip.configure()
                checks += await chips.check_chip(name, chip, self._box_celsius(), supplies)
                checks.append(chips.check_gain(name, self._gains.describe(number)))
            except DeviceError as error:
                chip.ready = False
                if number in rig.pacer.scanner.chip_of if rig else not number:
                    checks.append((name, "FAIL", str(error)))

    async def _check_channels(self, rig: "Rig | None", checks: "list[Check]") -> None:
        if not rig:
            checks.append(("channels", "note", "not checked until a campaign is configured"))
            return
        from . import channels

        heap.unload(channels)
        for entry, scale in zip(rig.instruments, rig.scales):
            if not entry.node and (chip := self._chips[entry.input.chip]).ready:
                verdict, found = await channels.check(chip, rig.setup, entry, scale)
                checks.append(("channel %d, %s" % (entry.input.channel, entry.serial), verdict, found))

    async def _check_dividers(self, rig: "Rig | None", _: "list[Check]") -> None:
        """What it finds shows when the thermistors are read."""
        if rig:
            from ..measuring import wires

            heap.unload(wires)
            await wires.check_dividers(self._chips, rig.setup, 0, lambda: True)

    async def _check_details(self, rig: "Rig | None", checks: "list[Check]") -> None:
        if rig and rig.details:
            from . import detailing

            heap.unload(detailing)
            checks += await detailing.check(rig.details, rig.pacer.bus, rig.instruments, self._clock.now())

    async def _check_fittings(self, rig: "Rig | None", checks: "list[Check]") -> None:
        from . import fittings

        heap.unload(fittings)
        checks += await fittings.check_thermometer(rig.air) + await fittings.check_wall(rig.air) if rig else []
        checks += [await fittings.check_clock(self._clock)] + fittings.check_storage(self._journal)
