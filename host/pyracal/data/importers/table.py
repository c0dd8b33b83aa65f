"""Reads the time and some columns of every row of one table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from ...arrays import Floats, Integers, Mask
from ...campaign import Data
from ...errors import InputError
from . import numbers
from .ahead import ahead
from .cells import has_digit, kind_of
from .layout import Layout
from .rows import Rows
from .stamps import StampReader, Stamps

Report = Callable[[str, float], None]  # what is being done, and the share of it that is finished


@dataclass
class Wanted:
    """Columns, by what their cells are to become."""

    values: Sequence[int] = ()
    states: Sequence[int] = ()
    texts: Sequence[int] = ()
    lenient: bool = False  # a cell that is no number is kept in `Parsed.unread`, where otherwise it is refused


@dataclass
class Parsed:
    lines: Integers
    stamps: Stamps
    values: dict[int, Floats]
    states: dict[int, Integers]
    texts: dict[int, pl.Series]
    unread: dict[int, pl.DataFrame] = field(default_factory=dict)  # with the columns line and text
    damaged: int = 0  # lines that were cut short


class _Column:
    """Grows in place. Joining the chunks at the end would hold a large file's numbers twice."""

    def __init__(self, kind: type) -> None:
        self._values: np.ndarray = np.empty(0, kind)
        self._count = 0

    def add(self, values: np.ndarray, expected: int) -> None:
        end = self._count + len(values)
        if end > len(self._values):
            larger = np.empty(max(end, expected), self._values.dtype)
            larger[: self._count] = self._values[: self._count]
            self._values = larger
        self._values[self._count : end] = values
        self._count = end

    def taken(self, keep: Mask | None = None) -> np.ndarray:
        values, self._values = self._values[: self._count], np.empty(0)
        return values if keep is None or keep.all() else values[keep]


class _Cells:
    """Converts and collects the wanted columns."""

    def __init__(self, layout: Layout, keys: Data, wanted: Wanted) -> None:
        self._layout, self._keys, self._lenient = layout, keys, wanted.lenient
        self._decimal: str | None = layout.decimal or keys.decimal
        self._flags = {index: layout.flags[index] for index in wanted.values if index in layout.flags}
        self._numeric = sorted({*wanted.values, *(flag.column for flag in self._flags.values())})
        self.columns = [*self._numeric, *wanted.states, *wanted.texts]
        self.values = {index: _Column(np.float64) for index in wanted.values}
        self.states = {index: _Column(np.int8) for index in wanted.states}
        self.texts: dict[int, list[pl.Series]] = {index: [] for index in wanted.texts}
        self.unread: dict[int, list[pl.DataFrame]] = {}
        self.over_range = dict.fromkeys(self._numeric, 0)

    def floats(self) -> list[int]:
        """The columns whose text is of no further use, once the decimal point is settled."""
        as_text = {*self._layout.time, *self.states, *self.texts}
        return self._numeric if self._decimal == "." and as_text.isdisjoint(self._numeric) else []

    def add(self, cells: dict[int, pl.Series], lines: Integers, expected: int) -> None:
        found = self._numbers(cells, lines)
        for index, column in self.values.items():
            if flag := self._flags.get(index):
                found[index][~np.isin(found[flag.column], flag.good)] = np.nan
            column.add(found[index], expected)
        for index, column in self.states.items():
            states, unread = numbers.to_states(cells[index])
            self._refuse(cells[index], index, lines, unread, "is not lit, shaded or dark")
            column.add(states, expected)
        for index, parts in self.texts.items():
            parts.append(numbers.cleaned(cells[index]))

    def _numbers(self, cells: dict[int, pl.Series], lines: Integers) -> dict[int, Floats]:
        layout, own = self._layout, {index: cells[index] for index in self._numeric}
        if own and not self._decimal:
            others = [cell for row in layout.sample[:60] for cell in row if kind_of(cell) == "number"]
            self._decimal = numbers.decimal_mark(list(own.values()), others, layout.delimiter, layout.where)
        found, decimal = {}, self._decimal or "."
        for index, plain in numbers.plain_numbers(own, decimal).items():
            found[index], over_range, unread = numbers.to_numbers(cells[index], plain, decimal, self._keys.missing)
            self.over_range[index] += over_range
            if not self._lenient:
                problem = 'is not a number; if it stands for none, list it in missing = ["..."]'
                self._refuse(cells[index], index, lines, unread, problem)
            elif len(unread):
                text = numbers.cleaned(cells[index].gather(unread))
                self.unread.setdefault(index, []).append(pl.DataFrame({"line": lines[unread], "text": text}))
        return found

    def _refuse(self, cells: pl.Series, index: int, lines: Integers, rows: Integers, problem: str) -> None:
        if len(rows):
            text = numbers.cleaned(cells)[int(rows[0])][:40]
            raise InputError(
                f"{self._layout.at(lines[rows[0]])}, column {self._layout.label(index)}: {text!r} {problem}"
            )


def _without_labels(times: pl.Series, last: bool) -> Mask:
    """Leaves out a spreadsheet's closing rows, such as "Total", whose time is a word or nothing."""
    keep = np.ones(len(times), bool)
    for row in range(len(times) - 1, max(0, len(times) - 10), -1) if last else ():
        cell = times[row] or ""
        if kind_of(cell) not in ("text", "mark") or has_digit(cell):
            break
        keep[row] = False
    return keep


def _refuse_headers(layout: Layout, cells: dict[int, pl.Series], values: Sequence[int], lines: Integers) -> None:
    """A row of words in place of a time and numbers is no glitch: the rows below it may mean something else."""
    for row, line in enumerate(lines[:1000]):
        words = [word for index in values if (word := str(cells[index][row] or "").strip(' "'))]
        names = all(kind_of(word) == "text" and word.isprintable() and "ÿ" not in word for word in words)
        time = cells[layout.time[0]][row] or ""
        if words and names and (not has_digit(time) or re.search("[A-Za-z]{3}", time)):
            raise InputError(f"{layout.at(line)}: another header begins here; split the file there, or delete the line")


def _only(keep: Mask, lines: Integers, cells: dict[int, pl.Series]) -> tuple[Integers, dict[int, pl.Series]]:
    return (lines, cells) if keep.all() else (lines[keep], {index: cell.filter(keep) for index, cell in cells.items()})


def _report_losses(layout: Layout, damaged: list[int], over_range: dict[int, int]) -> None:
    if damaged:
        text = f"incomplete lines were left out: {len(set(damaged))}, from {layout.counted} {min(damaged)}."
        layout.remark("incomplete-rows", text)
    if counts := [f"{count} in column {layout.label(index)}" for index, count in over_range.items() if count]:
        text = f"readings that are marked as over-range, faulty or doubtful were left out: {sum(over_range.values())}."
        layout.remark("over-range", text, f"There are {', '.join(counts)}.")


def parse(layout: Layout, keys: Data, wanted: Wanted, report: Report) -> Parsed:
    """The layout's `time` must have been chosen. What was left out is added to its findings."""
    collected, stamps = _Cells(layout, keys, wanted), StampReader(layout, layout.time, keys)
    rows, all_lines, count = Rows(layout, [*layout.time, *collected.columns]), _Column(np.int64), 0
    # The first of the time columns may name a weekday or a month.
    numeric_time = next((at for at in layout.time if any(has_digit(row[at]) for row in layout.sample)), layout.time[0])
    for lines, cells, done in ahead(rows):
        lines, cells = _only(_without_labels(cells[numeric_time], last=done >= 1), lines, cells)
        timed = stamps.add([cells[index] for index in layout.time], lines)
        lost, their_cells = _only(~timed, lines, cells)
        _refuse_headers(layout, their_cells, wanted.values, lost)
        lines, cells = _only(timed, lines, cells)
        count += len(lines)
        expected = int(1.02 * count / done) if done else 2 * count
        if len(lines):
            collected.add(cells, lines, expected)
            all_lines.add(lines, expected)
        rows.floats = collected.floats()
        report(f"Reading {layout.file_name}", done)
    lines = all_lines.taken()
    found, keep = stamps.finish(lines)
    _report_losses(layout, rows.damaged, collected.over_range)
    return Parsed(
        lines if keep.all() else lines[keep],
        found,
        {index: column.taken(keep) for index, column in collected.values.items()},
        {index: column.taken(keep) for index, column in collected.states.items()},
        {index: pl.concat(parts).filter(keep) for index, parts in collected.texts.items()},
        {index: pl.concat(parts) for index, parts in collected.unread.items()},
        len(set(rows.damaged)),
    )


def usual_interval(time: Floats) -> float:
    steps = np.diff(time)
    if not (steps > 0).all():
        steps = np.diff(np.unique(time))
    return float(np.median(steps, overwrite_input=True)) if len(steps) else 60.0
