"""Stamps that a glitch has spoilt. A few cost their rows; more mean that the column was misunderstood."""

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...errors import InputError
from .layout import Layout

_DAY = 86400
_LONGEST_RUN = 3  # of stray rows


def few(rows: int) -> float:
    """How many of so many rows may be garbled."""
    return min(rows / 10, max(5, rows / 100))


class Tally:
    """The rows of one table that were left out for their stamps."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._count = 0
        self._first = (0, "")

    def add(self, lines: Integers, problem: str) -> None:
        """`problem` is that of the first of them."""
        self._first = min(self._first, (int(lines[0]), problem)) if self._count else (int(lines[0]), problem)
        self._count += len(lines)

    def check(self, kept: int) -> None:
        if self._count > few(kept + self._count):
            others = f", and {self._count - 1} more rows are no better" if self._count > 1 else ""
            remedy = (
                "; mend or delete those lines" if kept > self._count else '; is the time elsewhere? Set time = "..."'
            )
            raise InputError(f"{self._layout.at(self._first[0])}: {self._first[1]}{others}{remedy}")

    def report(self) -> None:
        if self._count:
            place = f"{self._layout.counted} {self._first[0]}"
            text = f"{self._count} rows with a garbled time were left out; the first is {place}."
            self._layout.remark("garbled-stamps", text)


def strays(wall: Floats) -> Mask:
    """Rows that leap by days from a record which then goes on where it was. Where many do, it is merely unsorted."""
    found = np.zeros(len(wall), bool)
    leaps = np.flatnonzero(np.abs(np.diff(wall)) >= 0.9 * _DAY)
    if len(leaps) > 2 * _LONGEST_RUN * few(len(wall)):
        return found
    for count in range(1, _LONGEST_RUN + 1):
        for out, back in zip(leaps, leaps[count:], strict=False):
            if back - out <= _LONGEST_RUN and abs(wall[back + 1] - wall[out]) < _DAY / 4 and not found[out]:
                found[out + 1 : back + 1] = True
    return found if found.sum() <= few(len(wall)) else np.zeros(len(wall), bool)


def proof(wall: Floats, other: Floats) -> int:
    """How many rows have a date when read one way, and none the `other` way. A few count if they join up with more."""
    only = np.isfinite(wall) & np.isnan(other)
    if only.sum() > few(len(wall)):
        return int(only.sum())
    near = np.abs(np.diff(wall)) < _DAY / 2
    return int((only & (np.append(near, False) | np.append(False, near))).sum())
