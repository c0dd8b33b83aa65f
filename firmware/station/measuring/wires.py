"""The open-wire test, with the chip's sensor-bias current. Loaded for each use, and never run during a scan."""

import asyncio
import struct

from .. import heap
from ..drivers.ads1263 import GAIN_1
from ..drivers.faults import CHECKSUM, NO_DATA, REGISTERS, RESET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..drivers.ads1263 import Ads1263
    from ..storage.events import Report
    from ..storage.setup import Instrument, Setup
    from .leads import Leads
    from .pacer import Pacer

_VOLTS = 2.5 / (1 << 27)  # per code, at gain 1
_BYPASSED = 0x8000
_TWO_MICROAMPERES = 2
_TEN_MICROAMPERES = 3
_OPEN_VOLTS = 1.2  # a sound sensor gives 0.5 V with its current, and 0.63 V of its own
_OPEN_SWING = 1.5  # volts; an open input swings by 2.4 or more, and an output of 50 kΩ by 1.1
_REVERSE = 8  # added to a current's code
_RESISTANCE = 9  # the kind of record
_RECOVERY_MS = 450  # before a scan: 18 time constants of 250 kΩ with 100 nF


def current(instrument: "Instrument") -> tuple[int, int]:
    """The code of a current that suits it, and the ms in which that carries an open input of 100 nF away."""
    return (_TWO_MICROAMPERES, 220) if instrument.ohms > 50000 else (_TEN_MICROAMPERES, 120)


def bypassed(instrument: "Instrument") -> bool:
    """Such an instrument has an output stage of its own, or a shunt."""
    return bool(instrument.input.mux & _BYPASSED)


async def biased(chip: "Ads1263", mux: int, bias: int, ms: int) -> float | None:
    """Volts, once that current has flowed for so long; None where the chip gave no result."""
    chip.excite(bias)
    try:
        chip.convert(mux)
        await asyncio.sleep_ms(ms)
        return None if chip.collect() & (NO_DATA | CHECKSUM | RESET | REGISTERS) else chip.code * _VOLTS
    finally:
        chip.park()
        chip.excite(0)


async def is_open(chip: "Ads1263", instrument: "Instrument") -> bool | None:
    """An open lead of a grounded output stops at a rail, within its range; so there the current flows both ways."""
    mux, (bias, ms) = instrument.input.mux, current(instrument)
    if not bypassed(instrument):
        volts = await biased(chip, mux & 0xFF | GAIN_1, bias, ms)
        return None if volts is None else volts > _OPEN_VOLTS
    up = await biased(chip, mux, bias, ms)
    down = await biased(chip, mux, bias | _REVERSE, ms)
    return None if up is None or down is None else up - down > _OPEN_SWING


async def check_dividers(chips: "list[Ads1263]", setup: "Setup", count: int, free: "Callable[[], bool]") -> int:
    """This is `divider.check`, which is loaded only where a set-up has a divider."""
    if not (setup.thermistor or setup.wall or any([instrument.body for instrument in setup.instruments])):
        return -1
    from . import divider

    heap.unload(divider)
    return await divider.check(biased, chips, setup, count, free)


async def _test_one(chip: "Ads1263", leads: "Leads", index: int, instrument: "Instrument", report: "Report") -> bool:
    """Whether it is sound. The host leaves out its readings since the round before one that finds it open."""
    found = await is_open(chip, instrument)
    if found and index not in leads.open:
        leads.open.append(index)
        report("open-wire", "%d %s" % (leads.before, instrument.serial))
    elif found is False and index in leads.open:
        leads.open.remove(index)
        report("wire-mended", instrument.serial)
    return found is False


async def _weigh(chip: "Ads1263", setup: "Setup", index: int, note: "Callable[[int, bytes], None]") -> None:
    from . import resistance

    heap.unload(resistance)
    instrument = setup.instruments[index]
    if found := await resistance.measure(biased, chip, setup, instrument, *current(instrument)):
        note(_RESISTANCE, struct.pack("<BBfB", setup.number & 0xFF, index, *found))


async def test(
    setup: "Setup", pacer: "Pacer", leads: "Leads", note: "Callable[[int, bytes], None]", report: "Report"
) -> None:
    """Go on with the round in hand until the next scan is near. `note` writes a record.

    Between rounds it tests only what is open, so that a mended wire counts at once.
    """
    instruments, chips, clear = setup.instruments, pacer.scanner.chips, pacer.gate.clear
    await pacer.scanner.prepare()
    if leads.dividers >= 0:
        leads.dividers = await check_dividers(chips, setup, leads.dividers, lambda: clear(_RECOVERY_MS + 250))
    for index in [] if leads.waiting else list(leads.open):
        if clear(_RECOVERY_MS + 2 * current(instruments[index])[1]):
            await _test_one(chips[instruments[index].input.chip], leads, index, instruments[index], report)
    for index in range(len(instruments) - leads.waiting, len(instruments)):
        instrument = instruments[index]
        if not instrument.node:
            weighs = leads.weighed == leads.began and not bypassed(instrument)
            if not clear(_RECOVERY_MS + (7 if weighs else 2) * current(instrument)[1]):
                return
            chip = chips[instrument.input.chip]
            if await _test_one(chip, leads, index, instrument, report) and weighs:
                await _weigh(chip, setup, index, note)
        leads.waiting -= 1
        if heap.wanted:
            return
