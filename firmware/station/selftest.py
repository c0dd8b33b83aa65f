"""The self-test, and plain voltage measurements. Loaded only when asked for.

It changes the chips' settings and drives current through the sensors, so the campaign must be
paused. Each chip is set up afresh afterwards.
"""

import asyncio
from math import sqrt

from . import diagnostics, flags
from .drivers.ads1263 import CONVERSION_MS
from .errors import DeviceError, Refused
from .inputs import Wiring
from .sampling import MICROVOLTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .app import App
    from .drivers.ads1263 import Ads1263

    Check = tuple[str, str, str]

_PER_CODE = MICROVOLTS / 16  # the driver's codes have 28 bits


def _verdict(name: str, good: bool, found: str, advice: str) -> "Check":
    return (name, "ok", found) if good else (name, "FAIL", found + "; " + advice)


async def _convert(chip: "Ads1263", mux: int) -> tuple[int, int]:
    """A code and its flags."""
    chip.convert(mux)
    await asyncio.sleep_ms(CONVERSION_MS + 2)
    fault = chip.collect()
    chip.park()
    return chip.code, fault


async def measure(app: "App", channel: int) -> "dict[str, int]":
    """The mean and range of 16 conversions in nV, without any gain correction."""
    wired = (app.rig.setup.wiring if app.rig else Wiring(True, len(app.chips))).input(channel)
    await app.chips[wired.chip].configure()
    codes = []
    for _ in range(16):
        code, fault = await _convert(app.chips[wired.chip], wired.mux)
        if fault:
            raise Refused("channel %d: %s; check the source and its bias resistor" % (channel, flags.describe(fault)))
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
    if biased_fault & flags.OVERLOAD and biased > 0:
        return name, "FAIL", "open wire, or more than 78 mV; check both leads and their terminals"
    if fault:
        return name, "FAIL", flags.describe(fault) + "; take the COM jumper off, and check that no lead is earthed"
    found = "%.0f uV, about %d ohm" % (microvolts, max(0, (biased - plain) * _PER_CODE / 2))
    if microvolts < -300:  # no thermal offset is that large
        return name, "FAIL", found + "; reversed: exchange its leads"
    return (name, "ok", found) if microvolts > 300 else (name, "note", found + "; too dark to tell the polarity")


async def _check_chips(app: "App") -> "list[Check]":
    rig, checks = app.rig, []
    for number, chip in enumerate(app.chips):
        name, needed = "chip %d" % (number + 1), number in (rig.scanner.chip_of if rig else (0,))
        try:
            await chip.configure()
            checks += await _check_chip(name, chip)
            for entry in rig.instruments if rig else []:
                if entry.input.chip == number:
                    label = "channel %d, %s" % (entry.input.channel, entry.serial)
                    checks.append(await _check_channel(label, chip, entry.input.mux))
        except DeviceError as error:
            chip.ready = False
            if needed:
                checks.append((name, "FAIL", str(error)))
        if chip.ready:
            gain = app.gains.describe(number)
            if gain:
                checks.append((name + " gain", "ok", gain))
            else:
                checks.append(
                    (name + " gain", "note", "not calibrated, which matters between chips: `pyracal voltage`")
                )
    return checks


async def run(app: "App") -> "list[Check]":
    checks = await _check_chips(app)
    rig, clock = app.rig, app.clock
    if not rig:
        checks.append(("channels", "note", "not checked until a campaign is configured"))
    elif rig.air.sensor:
        await rig.air.update()
        air = rig.air.value()
        checks.append(
            ("thermometer", "FAIL", rig.air.problem) if air is None else ("thermometer", "ok", "%.1f C" % (air / 100))
        )
    await clock.discipline()
    if clock.known and not clock.problem:
        checks.append(("clock", "ok", "set, and ticking"))
    elif "never set" in clock.problem:
        checks.append(("clock", "note", clock.problem + ", and run `pyracal clock --set`"))
    else:
        checks.append(("clock", "FAIL", clock.problem))
    space = app.journal.space() // 1024
    checks.append(_verdict("flash", space >= 100, "%d kB free" % space, "pull the records, so that they can be freed"))
    if diagnostics.missing():
        checks.append(("libraries", "note", "%s missing; it measures without" % " and ".join(diagnostics.missing())))
    return checks
