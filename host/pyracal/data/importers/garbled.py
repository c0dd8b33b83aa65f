"""Stamps that a glitch has spoilt. A few cost their rows; more mean that the column was misunderstood."""

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...errors import InputError
from .layout import Layout

ASK_FORMAT = 'say how the time is written, as in time_format = "%d.%m.%Y %H:%M:%S"'
_IN_A_WORKBOOK = ". A workbook's date cells are read as %Y-%m-%d, so a column cannot mix them with dates as text"
_DAY = 86400
_LEAST_LEAP_S = 300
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
            remedy = "; mend or delete those lines" if kept > self._count else f"; {self._other_reading()}"
            raise InputError(f"{self._layout.at(self._first[0])}: {self._first[1]}{others}{remedy}")

    def _other_reading(self) -> str:
        cells = _IN_A_WORKBOOK if self._layout.format == "xlsx" else ""
        if self._layout.time_format:
            return f'it must describe all the time columns, joined by spaces. Or set time = "..."{cells}'
        return f'is the time elsewhere? Set time = "...". Or {ASK_FORMAT}{cells}'

    def report(self) -> None:
        if self._count:
            place = f"{self._layout.counted} {self._first[0]}"
            text = f"rows with a garbled time were left out: {self._count}, from {place}."
            self._layout.remark("garbled-stamps", text)


def _at_the_ends(wall: Floats, leaps: Integers) -> list[slice]:
    """Rows from before the clock was set, or a last row from another year."""
    far = leaps[np.abs(wall[leaps + 1] - wall[leaps]) > 300 * _DAY]
    early = [slice(0, at + 1) for at in far if at < _LONGEST_RUN]
    return early + [slice(at + 1, len(wall)) for at in far if at + _LONGEST_RUN + 1 >= len(wall)]


def _within(wall: Floats, leaps: Integers, step: float) -> list[slice]:
    """Rows that leap from a record which then goes on where it was.

    By less than a day, they must stand where rows are missing; otherwise they were only written late.
    """
    found: list[slice] = []
    for at, out in enumerate(leaps):
        for back in leaps[at + 1 : at + 1 + _LONGEST_RUN]:
            across, by_days = abs(wall[back + 1] - wall[out]), abs(wall[out + 1] - wall[out]) >= 0.9 * _DAY
            resumes = across < _DAY / 4 if by_days else abs(across - (back - out + 1) * step) < step / 2
            if back - out <= _LONGEST_RUN and resumes and not (found and found[-1].stop > out):
                found.append(slice(out + 1, back + 1))
    return found


def strays(wall: Floats) -> Mask:
    """Rows whose time does not fit those around it. Where there are many, the table is merely unsorted."""
    found, steps = np.zeros(len(wall), bool), np.abs(np.diff(wall))
    usual = float(np.median(np.nan_to_num(steps[:10000]))) if len(steps) else 0
    leaps = np.flatnonzero(steps >= min(max(_LEAST_LEAP_S, 5 * usual), 0.9 * _DAY))
    if len(leaps) < len(wall) / 2:
        inner = _within(wall, leaps, usual)
        loose = leaps[~np.isin(leaps, [edge for rows in inner for edge in (rows.start - 1, rows.stop - 1)])]
        for rows in inner + _at_the_ends(wall, loose):
            found[rows] = True
    return found if found.sum() <= few(len(wall)) else np.zeros(len(wall), bool)


def proof(wall: Floats, other: Floats) -> int:
    """How many rows have a date when read one way, and none the `other` way. A few count if they join up with more."""
    only = np.isfinite(wall) & np.isnan(other)
    if only.sum() > few(len(wall)):
        return int(only.sum())
    near = np.abs(np.diff(wall)) < _DAY / 2
    return int((only & (np.append(near, False) | np.append(False, near))).sum())
