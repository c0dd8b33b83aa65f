"""Series laid end to end, so that a sum over each of them is one operation."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Integers, Mask


@dataclass(frozen=True)
class Cut:
    """Which of a session's rows each series holds. It takes little memory, and equal cuts compare equal."""

    sizes: tuple[int, ...]  # of the series
    firsts: tuple[int, ...]  # of the runs of consecutive rows
    lengths: tuple[int, ...]

    @classmethod
    def of_slices(cls, slices: list[slice]) -> "Cut":
        sizes = tuple(piece.stop - piece.start for piece in slices)
        return cls(sizes, tuple(piece.start for piece in slices), sizes)

    @classmethod
    def of_rows(cls, groups: list[Integers]) -> "Cut":
        rows = [row for group in groups for row in group.tolist()]
        return cls(tuple(map(len, groups)), tuple(rows), (1,) * len(rows))

    def rows(self) -> Integers:
        """Series after series."""
        firsts, lengths = np.array(self.firsts, int), np.array(self.lengths, int)
        rows = np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths)
        rows += np.arange(len(rows))
        return rows


class Groups:
    """A cut, spread out for sums. Values and masks here have one entry for each of `rows`."""

    def __init__(self, cut: Cut) -> None:
        self.rows, self.sizes = cut.rows(), np.array(cut.sizes, int)
        self.starts = np.cumsum(self.sizes) - self.sizes

    def spread(self, of_series: np.ndarray) -> np.ndarray:
        """Each series' value, for each of its readings."""
        return np.repeat(of_series, self.sizes)

    def total(self, values: np.ndarray) -> Floats:
        return np.add.reduceat(values, self.starts, dtype=float) if len(self.starts) else np.zeros(0)

    def overall(self, column: Floats) -> Floats:
        """Each series' mean of one of the session's columns, rejected readings included."""
        return self.total(column[self.rows]) / self.sizes


class Among:
    """Means over some of each series' readings."""

    def __init__(self, laid: Groups, chosen: Mask) -> None:
        self._laid, self._chosen = laid, chosen
        self.count = laid.total(chosen)

    def mean(self, values: Floats) -> Floats:
        return self._laid.total(np.where(self._chosen, values, 0)) / self.count
