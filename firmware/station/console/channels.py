"""The self-test of each analogue instrument. It drives current through them, so the campaign must be paused."""

from .. import heap
from ..drivers import faults
from ..measuring import resistance, wires
from . import single

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263
    from ..storage.setup import Instrument, Setup

heap.unload(single)
heap.unload(wires)
heap.unload(resistance)

_LIT_MICROVOLTS = 300  # on the smallest range; no thermal offset is that large
_OPEN = "open wire; check both leads and their terminals, or give a resistance of over 100 kohm"


def _loop(instrument: "Instrument", microvolts: float, per_count: float) -> tuple[str, str]:
    milliamperes = 4 * microvolts / (instrument.live_zero * per_count)
    found = "%.2f mA" % milliamperes
    if milliamperes < 3.6:
        return "FAIL", found + "; the loop is open or reversed, or has no supply"
    return ("ok", found) if milliamperes < 20 else ("FAIL", found + "; check the shunt")


async def _resistance(chip: "Ads1263", setup: "Setup", instrument: "Instrument") -> str:
    if wires.bypassed(instrument):
        return ""
    found = await resistance.measure(wires.biased, chip, setup, instrument, *wires.current(instrument))
    return ", %s%d ohm" % ("" if found[1] else "about ", round(found[0])) if found else ""


async def check(chip: "Ads1263", setup: "Setup", instrument: "Instrument", per_count: float) -> tuple[str, str]:
    """A verdict, and what was found. `per_count` is in µV."""
    code, fault = await single.convert(chip, instrument.input.mux)
    microvolts = code / 16 * per_count
    if await wires.is_open(chip, instrument):
        return "FAIL", _OPEN
    if fault & faults.OVERLOAD:
        return "FAIL", "more than its range of %d mV; give its sensitivity or full_scale" % (78.125 * instrument.step)
    if fault:
        return "FAIL", single.alarms(fault) + (
            "; a grounded output needs grounded = true" if fault & faults.RANGE else ""
        )
    if instrument.loop:
        return _loop(instrument, microvolts, per_count)
    found = "%.0f uV" % microvolts + await _resistance(chip, setup, instrument)
    light = microvolts - instrument.live_zero * per_count
    lit = _LIT_MICROVOLTS * instrument.step + instrument.ohms / 400  # with the input current's share
    if instrument.role == "pyrgeometer" or light > lit:
        return "ok", found
    if light < -lit and not instrument.live_zero:
        return "FAIL", found + "; reversed: exchange its leads"
    return "note", found + "; too dark to tell the polarity"
