"""The zero that the station subtracts: the mean of the last night, or of a capped spell."""

from . import store


class Zero:
    """Collects readings with `add`; `adopt` makes their mean the zero in force."""

    def __init__(self, setup: int, channels: int) -> None:
        self._setup = setup
        saved = store.load("zero")
        if not saved or saved["setup"] != setup:
            saved = {"codes": [0] * channels, "kind": "none"}
        self.codes: list[int] = saved["codes"]
        self.kind: str = saved["kind"]
        self.discard()

    def discard(self) -> None:
        self._sums = [0] * len(self.codes)
        self._counts = [0] * len(self.codes)

    def add(self, codes: list[int], faults: list[int]) -> None:
        for index, code in enumerate(codes):
            if not faults[index]:
                self._sums[index] += code
                self._counts[index] += 1

    def adopt(self, kind: str) -> bool:
        """False where nothing was collected. A channel with no good reading keeps its zero."""
        if not any(self._counts):
            return False
        for index, count in enumerate(self._counts):
            if count:
                self.codes[index] = (2 * self._sums[index] + count) // (2 * count)
        self.kind = kind
        self.discard()
        store.save("zero", {"setup": self._setup, "codes": self.codes, "kind": kind})
        return True
