"""The mirrored scan: A B C B A on every chip at once, all centred on one instant."""

import asyncio
from time import ticks_diff, ticks_ms

from ..drivers.ads1263 import CONVERSION_MS
from ..drivers.faults import NO_DATA, REGISTERS
from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ads1263 import Ads1263
    from ..storage.events import Report
    from ..storage.inputs import Input

_PATIENCE_MS = 6


async def _patiently(chip: "Ads1263", fault: int) -> int:
    """The flags of a result that may only be late."""
    for _ in range(_PATIENCE_MS):
        if fault != NO_DATA or not chip.ready:
            break
        await asyncio.sleep_ms(1)
        fault = chip.collect()
    return fault


class Scanner:
    """Reads a fixed list of inputs.

    After `scan`, `codes` holds the mean of each channel's two conversions, rounded to 24 bits,
    and `faults` its flags. Both lists are reused. Only one task may scan at a time.
    """

    def __init__(self, chips: "list[Ads1263]", inputs: "list[Input]", report: "Report") -> None:
        self.chips, self._report = chips, report
        self.codes = [0] * len(inputs)
        self.faults = [0] * len(inputs)
        self.chip_of = [wired.chip for wired in inputs]
        self._chips = [(number, chips[number]) for number in sorted(set(self.chip_of)) if number >= 0]
        depth = max([0] + [self.chip_of.count(number) for number, _ in self._chips])
        slots = max(2 * depth - 1, 0)
        self.duration_ms = slots * CONVERSION_MS
        # At each boundary between slots: (chip, index that ends or -1, its weight, next mux or -1).
        self._plan: list[list[tuple[Ads1263, int, int, int]]] = [[] for _ in range(slots + 1)]
        for number, chip in self._chips:
            own = [index for index in range(len(inputs)) if self.chip_of[index] == number]
            order = own + list(reversed(own[:-1]))
            ending = -1
            for step, index in enumerate(order + [-1]):
                mux = inputs[index].mux if index >= 0 else -1
                weight = 2 if ending == own[-1] else 1
                self._plan[depth - len(own) + step].append((chip, ending, weight, mux))
                ending = index

    def problems(self) -> list[str]:
        """Of the chips that it reads. Whatever another chip does is no problem."""
        return ["chip %d: %s" % (number + 1, chip.problem) for number, chip in self._chips if chip.problem]

    async def prepare(self) -> None:
        """Set up each chip that is new, or has reset or misbehaved since the last scan."""
        for number, chip in self._chips:
            while chip.busy and not chip.ready:  # a thermometer is setting it up
                await asyncio.sleep_ms(10)
            if not chip.ready:
                before = chip.problem
                try:
                    await chip.configure()
                except DeviceError as error:
                    if str(error) != before:
                        self._report("adc-fault", "chip %d: %s" % (number + 1, error))
                else:
                    if before:
                        self._report("adc-recovered", "chip %d, after: %s" % (number + 1, before))

    async def scan(self) -> None:
        """Take one reading, in `duration_ms`."""
        codes, faults = self.codes, self.faults
        codes[:] = faults[:] = [0] * len(codes)
        sleep, now, since, slot = asyncio.sleep_ms, ticks_ms, ticks_diff, CONVERSION_MS  # locals are far quicker
        began, due = now(), 0
        for boundary in self._plan:
            await sleep(due - since(now(), began))
            due += slot
            for chip, index, weight, mux in boundary:
                if index >= 0:
                    if fault := chip.collect():
                        faults[index] |= await _patiently(chip, fault)
                    codes[index] += weight * chip.code
                if mux >= 0:
                    chip.convert(mux)
        for number, chip in self._chips:
            if not chip.finish():
                for index in range(len(codes)):
                    if self.chip_of[index] == number:
                        faults[index] |= REGISTERS
        codes[:] = [code + 16 >> 5 if code < 0xFFFFFF0 else 0x7FFFFF for code in codes]
