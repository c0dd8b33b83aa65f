"""One series of ratios with worst-first rejection (ISO 9847 5.4.1), in exact integers."""

from array import array
from math import sqrt

_LARGEST = (1 << 30) - 1


def column(readings: int) -> array:
    return array("i", bytes(4 * readings))


class RatioSeries:
    """Sum of reference over sum of test counts, for one test instrument.

    The reading furthest from that ratio is always the lowest or the highest that remains. So the
    readings are kept sorted, and rejection only moves the two ends inwards. It starts afresh with
    each reading, so an early outlier cannot condemn the good readings that follow it.
    """

    __made_later__ = True

    def __init__(self, references: array, tests: array, limit_percent: int = 2) -> None:
        """It keeps its readings in those two columns. Series that are given the same values can share one."""
        self._limit = limit_percent
        self._reference = references
        self._test = tests
        self._order = array("H", bytes(2 * len(tests)))  # indices of the valid readings, by rising ratio
        self.clear()

    def clear(self) -> None:
        self._taken = self._valid = 0
        self._all_reference = self._all_test = 0
        self._kept_reference = self._kept_test = 0
        self._low = self._high = 0  # `_order[_low:_high]` are kept

    def add(self, reference: int, test: int) -> None:
        """Add zero-corrected counts. A count of 0 or less is rejected outright."""
        index, valid = self._taken, self._valid
        self._taken = index + 1
        if not (0 < reference <= _LARGEST and test > 0):
            return
        references, tests, order = self._reference, self._test, self._order
        references[index] = reference
        tests[index] = test
        low, high, ratio = 0, valid, reference / test
        while low < high:
            middle = (low + high) >> 1
            other = order[middle]
            its = references[other] / tests[other]  # far quicker than products, which only a tie needs
            if ratio < its or ratio == its and reference * tests[other] < references[other] * test:
                high = middle
            else:
                low = middle + 1
        if low < valid:
            order[low + 1 : valid + 1] = order[low:valid]
        order[low] = index
        self._valid = valid + 1
        self._all_reference += reference
        self._all_test += test
        self._reject()

    def _reject(self) -> None:
        references, tests, order = self._reference, self._test, self._order
        low, high = 0, self._valid
        first, last = order[0], order[high - 1]
        sum_r, sum_t = self._all_reference, self._all_test
        # Where the two ends are well within the limit of each other, all are within it of their mean.
        close = references[last] / tests[last] < references[first] / tests[first] * (1 + self._limit / 101)
        while not close and high - low > 1:
            first, last = order[low], order[high - 1]
            # Each deviation is its numerator over (test * sum_r). A tie drops the high one.
            below = tests[first] * sum_r - references[first] * sum_t
            above = references[last] * sum_t - tests[last] * sum_r
            drop_low = below * tests[last] > above * tests[first]
            worst = first if drop_low else last
            if (below if drop_low else above) * 100 <= self._limit * tests[worst] * sum_r:
                break
            sum_r -= references[worst]
            sum_t -= tests[worst]
            if drop_low:
                low += 1
            else:
                high -= 1
        self._low, self._high = low, high
        self._kept_reference, self._kept_test = sum_r, sum_t

    def taken(self) -> int:
        return self._taken

    def kept(self) -> int:
        return self._high - self._low

    def ratio(self) -> float:
        """Of the kept readings; 0 where there is none, or more than half were rejected."""
        if not self.kept() or 2 * self.kept() < self.taken():
            return 0.0
        return self._kept_reference / self._kept_test

    def mean_reference(self) -> float:
        return self._kept_reference / max(1, self.kept())

    def deviation(self) -> float:
        """Relative sample standard deviation of the kept readings' ratios."""
        count, ratio = self.kept(), self.ratio()
        if count < 2 or not ratio:
            return 0.0
        references, tests = self._reference, self._test
        total = squares = 0.0
        for index in self._order[self._low : self._high]:
            offset = references[index] / tests[index] - ratio
            total += offset
            squares += offset * offset
        return sqrt(max(0.0, squares - total * total / count) / (count - 1)) / ratio

    def rejected(self) -> bytes:
        """One bit per reading taken, the first in bit 0 of byte 0; set where it was rejected."""
        taken = self.taken()
        mask = bytearray((taken + 7) // 8)
        if self.kept() < taken:
            for index in range(taken):
                mask[index >> 3] |= 1 << (index & 7)
            for index in self._order[self._low : self._high]:
                mask[index >> 3] ^= 1 << (index & 7)
        return bytes(mask)
