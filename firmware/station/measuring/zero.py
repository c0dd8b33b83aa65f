"""The zero that the station subtracts: the mean of the last night, or of a capped spell."""

from ..storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.setup import Instrument, Setup

LIT = 53687  # counts: 500 µV on the smallest range, beyond any thermal offset
_SPELL_S = 86400  # readings further from the first belong to another night
_ENOUGH = 3  # readings, before the host is sure to make a zero of them


def beyond_offset(instrument: "Instrument", size: int) -> bool:
    """Whether a code of that size must be light. The input current gives a count for every 4 Ω at most."""
    return instrument.role != "pyrgeometer" and size > LIT + instrument.ohms // 4


class Zero:
    """Collects readings with `add`; `adopt` makes their mean the zero in force. Light never enters it."""

    def __init__(self, setup: "Setup") -> None:
        self._setup = setup.number
        self._instruments = instruments = setup.instruments
        saved = store.load_for(setup, "zero") or {"codes": [0] * len(instruments), "kind": "none"}
        self.kind: str = saved["kind"]
        self._lit = self.in_light(saved["codes"], [0] * len(instruments))  # an older firmware would store them
        self.codes: list[int] = [0 if index in self._lit else code for index, code in enumerate(saved["codes"])]
        self._began = self._ended = 0
        self.discard()

    def in_light(self, codes: list[int], faults: list[int]) -> list[int]:
        """The instruments whose reading is too large for a zero."""
        return [
            index
            for index, code in enumerate(codes)
            if code > LIT and not faults[index] and beyond_offset(self._instruments[index], code)
        ]

    def problem(self) -> str:
        if not self._lit:
            return ""
        others = " and %d more" % (len(self._lit) - 1) if len(self._lit) > 1 else ""
        name = self._instruments[self._lit[0]].serial + others
        return (
            "the zero of %s was taken in light, and is not used; look for a lamp, a wet cable or a wrong shunt" % name
        )

    def discard(self) -> None:
        self._sums = [0] * len(self.codes)
        self._counts = [0] * len(self.codes)

    def add(self, time: int, codes: list[int], faults: list[int]) -> None:
        if not any(self._counts) or abs(time - self._began) > _SPELL_S:
            self.discard()
            self._began, self._lit = time, []
        self._ended = time
        self._lit += [index for index in self.in_light(codes, faults) if index not in self._lit]
        for index, code in enumerate(codes):
            if index in self._lit:
                self._counts[index] = 0
            elif not faults[index]:
                self._sums[index] += code
                self._counts[index] += 1

    def adopt(self, kind: str) -> "tuple[int, list[bool]] | None":
        """The spell's middle, and who has a sound zero from it; None where nothing was collected.

        A channel with no good reading keeps the zero that it had.
        """
        if not any(self._counts):
            return None
        for index, count in enumerate(self._counts):
            if count:
                self.codes[index] = (2 * self._sums[index] + count) // (2 * count)
        sound = [count >= _ENOUGH for count in self._counts]
        self.discard()
        self.kind = kind
        self.save()
        return (self._began + self._ended) // 2, sound

    def save(self) -> None:
        store.save("zero", {"setup": self._setup, "codes": self.codes, "kind": self.kind})
