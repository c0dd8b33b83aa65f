"""One conversion outside a scan, for the commands that test."""

import asyncio

from ..drivers import faults
from ..drivers.ads1263 import CONVERSION_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263

_NO_BIAS = "take the COM jumper off, and check that no lead is earthed"


async def convert(chip: "Ads1263", mux: int) -> tuple[int, int]:
    """A code and its faults."""
    chip.convert(mux)
    await asyncio.sleep_ms(CONVERSION_MS + 2)
    fault = chip.collect()
    chip.park()
    return chip.code, fault


def alarms(fault: int) -> str:
    return faults.describe(fault) + "; " + (_NO_BIAS if fault & faults.RANGE else "check the chip's supply and wires")
