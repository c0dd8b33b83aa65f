"""The self-test, and plain voltage measurements.

It changes the chips' settings and drives current through the sensors, so the campaign must be
paused. Each chip is set up afresh afterwards.
"""

import asyncio
from math import sqrt

from ..drivers import faults
from ..drivers.ads1263 import CONVERSION_MS
from ..errors import DeviceError, Refused
from ..measuring.scanner import MICROVOLTS
from ..storage import diagnostics
from ..storage.inputs import Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263
    from ..measuring.air import Air
    from ..storage.gains import Gains
    from ..storage.journal import Journal
    from ..storage.setup import Instrument
    from ..timing.clock import Clock

    Check = tuple[str, str, str]

_PER_CODE = MICROVOLTS / 16  # the driver's codes have 28 bits


def _verdict(name: str, good: bool, found: str, advice: str) -> "Check":
    return (name, "ok", found) if good else (name, "FAIL", found + "; " + advice)


async def _convert(chip: "Ads1263", mux: int) -> tuple[int, int]:
    """A code and its faults."""
    chip.convert(mux)
    await asyncio.sleep_ms(CONVERSION_MS + 2)
    fault = chip.collect()
    chip.park()
    return chip.code, fault


async def measure(chips: "list[Ads1263]", wiring: Wiring | None, channel: int) -> dict[str, int]:
    """The mean and range of 16 conversions in nV, without any gain correction."""
    wired = (wiring or Wiring(True, len(chips))).input(channel)
    await chips[wired.chip].configure()
    codes = []
    for _ in range(16):
        code, fault = await _convert(chips[wired.chip], wired.mux)
        if fault:
            raise Refused("channel %d: %s; check the source and its bias resistor" % (channel, faults.describe(fault)))
        codes.append(code)
    # In integers, as a float has too few digits: 78.125 mV is 2**27 codes.
    return {
        "chip": wired.chip + 1,
        "nV": sum(codes) * 78125000 >> 31,
        "range": (max(codes) - min(codes)) * 78125000 >> 27,
    }


async def _check_chip(name: str, chip: "Ads1263") -> "list[Check]":
    analog = await chip.read_auxiliary(0xCC, False) * 10
    digital = await chip.read_auxiliary(0xDD, False) * 10
    shorted = []
    for _ in range(8):
        shorted.append((await _convert(chip, 0x00))[0] * _PER_CODE)
    mean = sum(shorted) / 8
    noise = 1000 * sqrt(sum([(value - mean) ** 2 for value in shorted]) / 7)
    chip.diagnose(test_dac=True)
    code, fault = await _convert(chip, 0xEE)
    error = 100 * (code * _PER_CODE / (15625 * analog / 5) - 1) if analog > 1 else 100
    await chip.configure()
    return [
        (name, "ok", "an ADS1263"),
        _verdict(name + " AVDD", 4.75 <= analog <= 5.25, "%.2f V" % analog, "feed AVDD with 4.75 to 5.25 V"),
        _verdict(name + " DVDD", 3.0 <= digital <= 3.6, "%.2f V" % digital, "feed DVDD with 3.3 V"),
        _verdict(name + " test DAC", not fault and abs(error) < 2, "%+.2f %%" % error, "check REFOUT's capacitor"),
        _verdict(name + " noise", noise < 100, "%d nV rms" % noise, "check the supply, CAPP/CAPN and the ground"),
    ]


async def _check_channel(name: str, chip: "Ads1263", mux: int) -> "Check":
    plain, fault = await _convert(chip, mux)
    chip.diagnose(sensor_bias=True)
    await _convert(chip, mux)  # time for the current to charge a cable
    biased, biased_fault = await _convert(chip, mux)
    await chip.configure()
    microvolts = plain * _PER_CODE
    if biased_fault & faults.OVERLOAD and biased > 0:
        return name, "FAIL", "open wire, or more than 78 mV; check both leads and their terminals"
    if fault:
        return name, "FAIL", faults.describe(fault) + "; take the COM jumper off, and check that no lead is earthed"
    found = "%.0f uV, about %d ohm" % (microvolts, max(0, (biased - plain) * _PER_CODE / 2))
    if microvolts < -300:  # no thermal offset is that large
        return name, "FAIL", found + "; reversed: exchange its leads"
    return (name, "ok", found) if microvolts > 300 else (name, "note", found + "; too dark to tell the polarity")


def _check_gain(name: str, correction: str) -> "Check":
    if correction:
        return name + " gain", "ok", correction
    return name + " gain", "note", "not calibrated, which matters between chips: `pyracal voltage`"


async def check_chips(chips: "list[Ads1263]", gains: "Gains", instruments: "list[Instrument]") -> "list[Check]":
    """Only a chip that has an instrument must be there; with none configured, the first."""
    checks = []
    for number, chip in enumerate(chips):
        name, own = "chip %d" % (number + 1), [entry for entry in instruments if entry.input.chip == number]
        try:
            await chip.configure()
            checks += await _check_chip(name, chip)
            for entry in own:
                label = "channel %d, %s" % (entry.input.channel, entry.serial)
                checks.append(await _check_channel(label, chip, entry.input.mux))
        except DeviceError as error:
            chip.ready = False
            if own or not instruments and not number:
                checks.append((name, "FAIL", str(error)))
        if chip.ready:
            checks.append(_check_gain(name, gains.describe(number)))
    return checks if instruments else checks + [("channels", "note", "not checked until a campaign is configured")]


async def check_thermometer(air: "Air | None") -> "list[Check]":
    if not (air and air.sensor):
        return []
    await air.update()
    value = air.value()
    return [("thermometer", "FAIL", air.problem) if value is None else ("thermometer", "ok", "%.1f C" % (value / 100))]


async def check_clock(clock: "Clock") -> "Check":
    await clock.discipline()
    if clock.known and not clock.problem:
        return "clock", "ok", "set, and ticking"
    if "never set" in clock.problem:
        return "clock", "note", clock.problem + ", and run `pyracal clock --set`"
    return "clock", "FAIL", clock.problem


def check_storage(journal: "Journal") -> "list[Check]":
    space, missing = journal.space() // 1024, diagnostics.missing()
    checks = [_verdict("flash", space >= 100, "%d kB free" % space, "pull the records, so that they can be freed")]
    if missing:
        checks.append(("libraries", "note", "%s missing; it measures without" % " and ".join(missing)))
    return checks
