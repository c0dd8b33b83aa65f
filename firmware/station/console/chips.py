"""The self-test of the chips.

It changes the chips' settings, so the campaign must be paused. Each chip is set up afresh afterwards.
"""

from math import sqrt

from .. import heap
from ..drivers import auxiliary
from ..drivers.ads1263 import GAIN_1, MICROVOLTS
from . import single

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263

    Check = tuple[str, str, str]

heap.unload(single)

_PER_CODE = MICROVOLTS / 16  # the driver's codes have 28 bits
_MOST_KELVIN = 8  # between two chips in one box; the clock's thermometer is good to 3


def _verdict(name: str, good: bool, found: str, advice: str) -> "Check":
    return (name, "ok", found) if good else (name, "FAIL", found + "; " + advice)


async def _check_noise(name: str, chip: "Ads1263") -> "Check":
    """On AINCOM against itself, which is the only pin that cannot float."""
    shorted = []
    for _ in range(8):
        code, fault = await single.convert(chip, 0xAA)
        if fault:
            return name, "FAIL", single.alarms(fault)
        shorted.append(code * _PER_CODE)
    mean = sum(shorted) / 8
    noise = 1000 * sqrt(sum([(value - mean) ** 2 for value in shorted]) / 7)
    return _verdict(name, noise < 100, "%d nV rms" % noise, "check the supply, CAPP/CAPN and the ground")


async def _check_reference(name: str, chip: "Ads1263", celsius: float | None) -> "Check":
    """The die's thermometer is the only voltage on the chip that does not come from the supply or the reference."""
    code, fault = await single.convert(chip, 0xBB | GAIN_1)
    die = 25 + (32 * code * _PER_CODE - 122400) / 420
    if celsius is None:
        return name, "note", "not checked, as that needs the clock's thermometer"
    error = 100 * 420 * (celsius - die) / (122400 + 420 * (die - 25))
    found = "%+.1f %%, going by its die at %.0f C and the clock at %.0f C" % (error, die, celsius)
    return _verdict(name, not fault and abs(celsius - die) < _MOST_KELVIN, found, "check REFOUT's capacitor and load")


async def check_chip(name: str, chip: "Ads1263", celsius: float | None, supplies: list[float]) -> "list[Check]":
    """`celsius` is that of the box. `supplies` has AVDD as the chips before it read it, and gains its own."""
    analog = await auxiliary.read(chip, 0xCC, False) * 10
    digital = await auxiliary.read(chip, 0xDD, False) * 10
    noise = await _check_noise(name + " noise", chip)
    chip.write(0x03, b"\0")  # MODE0: no chop
    chip.write(0x10, b"\2\0")  # the test DAC puts out 15.625 mV, on a 5 V supply
    code, fault = await single.convert(chip, 0xEE)
    error = 100 * (code * _PER_CODE / (15625 * analog / 5) - 1) if analog > 1 else 100
    reference = await _check_reference(name + " reference", chip, celsius)
    await chip.configure()
    supplies.append(analog)
    if abs(analog - supplies[0]) > 0.05:
        found = "it reads AVDD as %.2f V, and the first chip as %.2f V" % (analog, supplies[0])
        reference = (reference[0], "FAIL", found + "; on one supply, a reference is wrong: check each REFOUT")
    return [
        (name, "ok", "an ADS1263"),
        _verdict(name + " AVDD", 4.75 <= analog <= 5.25, "%.2f V" % analog, "feed AVDD with 4.75 to 5.25 V"),
        _verdict(name + " DVDD", 3.0 <= digital <= 3.6, "%.2f V" % digital, "feed DVDD with 3.3 V"),
        reference,
        _verdict(name + " test DAC", not fault and abs(error) < 2, "%+.2f %%" % error, "its amplifier is faulty"),
        noise,
    ]


def check_gain(name: str, correction: str) -> "Check":
    if correction:
        return name + " gain", "ok", correction
    return name + " gain", "note", "not calibrated, which matters between chips: `pyracal voltage`"
