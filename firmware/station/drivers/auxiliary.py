"""The ADS1263's second converter, for housekeeping. It runs beside the first, and disturbs no scan."""

import asyncio

from micropython import const

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .ads1263 import Ads1263

_START2 = const(0x0C)
_STOP2 = const(0x0E)
_RDATA2 = const(0x14)
_ADC2CFG = const(0x15)
_NEW2 = const(0x80)
_CHECKSUM_OFFSET = const(0x9B)


async def read(chip: "Ads1263", mux: int, supply_reference: bool) -> float:
    """One result at gain 1, as a fraction of the supply or of the 2.5 V reference."""
    while chip.busy:
        await asyncio.sleep_ms(20)
    chip.busy += 1
    try:
        if not chip.ready:
            await chip.configure()
        chip.write(_ADC2CFG, bytes((0x20 if supply_reference else 0x00, mux)))
        chip.command(_STOP2, _RDATA2, 0, 0, 0, 0, 0, 0, _START2)  # reading drops an old result
        await asyncio.sleep_ms(130)
    finally:
        chip.busy -= 1
    frame = chip.command(_RDATA2, 0, 0, 0, 0, 0, 0, _STOP2)
    if frame[1] & 1:
        chip.fail("it reset itself; check its supply")
    if frame[1] & (_NEW2 | 1) != _NEW2 or (sum(frame[2:5]) + _CHECKSUM_OFFSET) & 0xFF != frame[6]:
        raise DeviceError("ADC2 gave no good result")
    code = frame[2] << 16 | frame[3] << 8 | frame[4]
    return (code - 0x1000000 if frame[2] & 0x80 else code) / 0x800000


async def read_both_ways(chip: "Ads1263", mux: int, supply_reference: bool) -> float:
    """The second time with the inputs exchanged, which takes out an offset of up to 500 µV."""
    forwards = await read(chip, mux, supply_reference)
    return (forwards - await read(chip, mux >> 4 | mux << 4 & 0xF0, supply_reference)) / 2
