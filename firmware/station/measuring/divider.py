"""Measures the fixed resistor above each thermistor. Loaded for each use, and never run during a scan.

A divider's voltage cannot show a wrong `series`. But a test current meets both resistors in parallel, and that
resistance is the fixed one times the share of the supply that lies across the thermistor.
"""

import asyncio

from ..drivers.thermistor import wrong_resistors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..drivers.ads1263 import Ads1263
    from ..storage.setup import Divider, Setup
    from .resistance import Biased

_BYPASS = 0xD000  # in a mux
_WRITE_REFMUX = 0x4F
_SUPPLY_AS_REFERENCE = 0x24
_TWO_MICROAMPERES = 2
_REVERSE = 8  # added to a current's code
_CONVERSION_MS = 120
_SWITCH_OHMS = 500  # at most; the data sheet gives none
_DRAWN_LEAD_OHMS = 1100  # allowed for even where the campaign states none
_WRONG_FACTOR = 4  # the current has no stated tolerance, so only a gross mistake counts


async def _measure(biased: "Biased", chip: "Ads1263", spec: "Divider", lead_ohms: float) -> None:
    """Enter what is wrong with it in `wrong_resistors`. The thermistor itself reports an open or shorted one."""
    mux = spec.input.pair_mux()
    chip.busy += 1  # ADC2 must not read it while the current flows
    try:
        chip.command(_WRITE_REFMUX, 0, _SUPPLY_AS_REFERENCE)  # full scale is then 5 V, so `biased` gives half the volts
        up = await biased(chip, mux | _BYPASS, _TWO_MICROAMPERES, _CONVERSION_MS)
        down = await biased(chip, mux | _BYPASS, _TWO_MICROAMPERES | _REVERSE, _CONVERSION_MS)
    finally:
        chip.command(_WRITE_REFMUX, 0, 0)
        chip.busy -= 1
    if up is None or down is None or not 0.004 < (share := (up + down) / 5) < 0.97 or up - down < 0.0002:
        return
    ohms, expected = (up - down) / 2e-6, share * spec.series
    least = ohms - 2 * max(lead_ohms, _DRAWN_LEAD_OHMS) - _SWITCH_OHMS
    wrong_resistors.pop((chip, mux, spec.series), None)
    if least > expected * _WRONG_FACTOR or ohms < expected / _WRONG_FACTOR:
        wrong_resistors[chip, mux, spec.series] = (
            "the thermistor's series resistor measures about %d kohm, not %g; correct series, or series_resistance"
            % (round(max(ohms - 2 * lead_ohms, 0) / share / 1000), spec.series / 1000)
        )


async def check(
    biased: "Biased", chips: "list[Ads1263]", setup: "Setup", count: int, free: "Callable[[], bool]"
) -> int:
    """Go on after the first `count` thermistors while there is `free` time. Return how many are done, or -1 for all."""
    specs = [setup.thermistor, setup.wall] + [instrument.body for instrument in setup.instruments]
    for spec in [spec for spec in specs if spec and len(spec.curve) > 1][count:]:  # a Pt100 is too small to tell
        chip = chips[spec.input.chip]
        while chip.busy and free():
            await asyncio.sleep_ms(20)
        if not free():
            return count
        await _measure(biased, chip, spec, setup.series_ohms)
        count += 1
    return -1
