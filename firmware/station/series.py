"""One series of ratios with worst-first rejection (ISO 9847 5.4.1), in exact integers."""

from math import sqrt


class RatioSeries:
    """Sum of reference over sum of test counts, for one test instrument.

    The reading furthest from that ratio is always the lowest or the highest that remains. So the
    readings are kept sorted, and rejection only moves the two ends inwards. It starts afresh with
    each reading, so an early outlier cannot condemn the good readings that follow it.
    """

    def __init__(self, limit_percent: int = 2) -> None:
        self._limit = limit_percent
        self._reference: list[int] = []
        self._test: list[int] = []
        self._order: list[int] = []  # indices of the valid readings, by rising ratio
        self._all_reference = self._all_test = 0
        self._kept_reference = self._kept_test = 0
        self._low = self._high = 0  # `_order[_low:_high]` are kept

    def add(self, reference: int, test: int) -> None:
        """Add zero-corrected counts. A count of 0 or less is rejected outright."""
        references, tests, order = self._reference, self._test, self._order
        index = len(tests)
        references.append(reference)
        tests.append(test)
        if reference <= 0 or test <= 0:
            return
        low, high = 0, len(order)
        while low < high:
            middle = (low + high) >> 1
            other = order[middle]
            if reference * tests[other] < references[other] * test:
                high = middle
            else:
                low = middle + 1
        order.insert(low, index)
        self._all_reference += reference
        self._all_test += test
        self._reject()

    def _reject(self) -> None:
        references, tests, order = self._reference, self._test, self._order
        low, high = 0, len(order)
        sum_r, sum_t = self._all_reference, self._all_test
        # Where the two ends are within the limit of each other, all are within it of their mean.
        close = references[order[-1]] * tests[order[0]] * 100 <= references[order[0]] * tests[order[-1]] * (
            100 + self._limit
        )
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
        return len(self._test)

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
