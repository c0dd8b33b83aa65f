"""Finds the delimiter and the first row of any delimited text."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial

import polars as pl

from ...campaign import Data
from ...campaign.time_format import TimeFormat
from ...errors import InputError
from .cells import has_digit, is_comment, is_time, kind_of, split
from .content import Text
from .formatted import joined, matching_columns
from .garbled import ASK_FORMAT
from .header import name_columns
from .layout import Layout, check_width, folded
from .numbers import OVER_RANGE

_WINDOWS = (400, 800, 1600, 3200, 6400)  # lines to look through, until the last of them are data
_TAIL = 60
_SHORT_TAILS = (20, 8, 3, 1)  # for a file with few rows below many titles
_ANY_STAMP = "2000-01-01T00:00:00"


@dataclass
class _Window:
    """The first lines of a text, split. The last `tail_length` of them show what rows of data look like."""

    text: Text
    delimiter: str
    lines: list[str]
    keys: Data
    tail_length: int = _TAIL

    def cells(self, number: int) -> list[str]:
        line = self.lines[number]
        return [] if is_comment(line) else self._split(line)

    @property
    def tail(self) -> list[list[str]]:
        return [self._split(line) for line in _tail(self.lines, self.tail_length)]

    @cached_property
    def _formatted(self) -> tuple[re.Pattern[str], slice] | None:
        """The pattern of `time_format` and the columns that fit it, unless they are plain numbers."""
        if not self.keys.time_format:
            return None
        form = TimeFormat(self.keys.time_format)
        rows = [split(line, self.delimiter) for line in _tail(self.lines, self.tail_length)]
        runs = [slice(run[0], run[-1] + 1) for run in matching_columns(form, rows)]
        runs = [run for run in runs if not "".join(rows[len(rows) // 2][run]).isdigit()]
        return (re.compile(form.pattern), runs[0]) if runs else None

    def _split(self, line: str) -> list[str]:
        """A time that fits `time_format` is replaced by one that is recognised."""
        row = split(line, self.delimiter)
        if self._formatted:
            pattern, columns = self._formatted
            if (cells := row[columns]) and pattern.fullmatch(text := joined(cells)):
                row[columns] = [f"{_ANY_STAMP}.{re.sub('[^0-9]', '', text)}"] * len(cells)
        return row


def _tail(lines: list[str], length: int) -> list[str]:
    return [line for line in lines if line.strip(" \t,;|") and not is_comment(line)][-length:]


def _fit(lines: list[str], delimiter: str) -> float:
    """The share of the characters that fall into values when split that way."""
    rows = [split(line, delimiter) for line in lines]
    good = sum(len(cell) for row in rows if len(row) > 1 for cell in row if kind_of(cell) != "text")
    return good / max(1, sum(len(cell) for row in rows for cell in row))


def _spaces_to_tabs(text: bytes, join_times: bool) -> bytes:
    text = re.sub(rb"(?m)^ +| +$|(?<=\0) +", b"", text)
    if join_times:
        text = re.sub(rb"(\d[-/.]\d\d?[-/.]\d{1,4}) (\d\d?:\d\d?)", rb"\1T\2", text)
    return re.sub(rb'("[^"\n]*")| +', lambda match: match[1] or b"\t", text)


def _is_spaced(tail: list[str], delimiter: str) -> bool:
    better = _fit(tail, delimiter) < 0.5 * _fit([re.sub(" +", "\t", line.strip()) for line in tail], "\t")
    return better and not any(mark in tail[-1] for mark in "\t;|") and len(tail[-1].split()) > 1


def _window(text: Text, count: int, keys: Data, tail_length: int = _TAIL) -> _Window:
    lines = text.lines(0, count)
    tail = _tail(lines, tail_length)
    if stated := re.fullmatch(r'"?sep=(.)"?', "".join(lines[:1]), re.IGNORECASE):
        return _Window(text, stated[1], lines, keys, tail_length)
    if keys.time_format:  # The spaces and commas within a time are no delimiters.
        stamp = re.compile(rf'(?<![^\s,;|"]){TimeFormat(keys.time_format).pattern}(?![^\s,;|"])')
        tail = [stamp.sub(_ANY_STAMP, line, count=1) for line in tail]
    delimiter = max("\t;|,", key=lambda candidate: _fit(tail, candidate))
    if tail and _is_spaced(tail, delimiter):
        # A date and its time stay one field, unless the header names two.
        named_apart = any(re.search(r"(?i)\bdate +time\b", line) for line in lines)
        text = text.changed(partial(_spaces_to_tabs, join_times=not named_apart))
        return _Window(text, "\t", text.lines(0, count), keys, tail_length)
    return _Window(text, delimiter, lines, keys, tail_length)


def _evidence(tail: list[list[str]]) -> int:
    """That these are rows of data: 2 where times of day go by, 1 where all is numbers, and else 0."""
    times = [next(filter(is_time, row), None) for row in tail if len(row) > 1]
    if sum(map(bool, times)) >= 0.6 * len(tail) and len(set(times) - {None}) > 1:
        return 2
    numeric = [row for row in tail if len(row) > 1 and 2 * sum(kind_of(cell) != "text" for cell in row) > len(row)]
    return int(len(numeric) > 0.9 * len(tail))


def _is_table(tail: list[list[str]]) -> bool:
    """Return whether these few lines are rows of readings, and not titles or a summary with labels in front."""
    rows = [row for row in tail if has_digit(row[0]) and "number" in map(kind_of, row[1:])]
    return max(Counter(map(len, rows)).values(), default=0) > 0.6 * len(tail)


def _reaching_the_data(text: Text, keys: Data) -> _Window:
    windows = []
    for count in _WINDOWS:
        window = _window(text, count, keys)
        windows.append((_evidence(window.tail), window))
        if windows[-1][0] == 2 or len(window.lines) < count:
            break
    if windows[-1][0] < 2 and len(window.lines) < count:
        shorter = [_window(text, count, keys, length) for length in _SHORT_TAILS]
        windows += [(_evidence(each.tail), each) for each in shorter if _is_table(each.tail)]
    return max(windows, key=lambda entry: entry[0])[1]


def _is_stamped(row: list[str]) -> bool:
    return len(row) > 1 and any(kind_of(cell) == "number" or is_time(cell) for cell in row)


class _Shape:
    """What the rows of data look like, going by the last in the window."""

    def __init__(self, rows: list[list[str]], missing: list[float | str]) -> None:
        self._missing = {str(mark).strip().lower() for mark in missing}
        self.width = Counter(map(len, rows)).most_common(1)[0][0]
        self._rows = [row for row in rows if len(row) == self.width]
        columns = zip(*self._rows, strict=True)
        self._usual = [Counter(map(kind_of, column)).most_common(1)[0][0] for column in columns]
        # Serial numbers make numeric names, so the time is what tells a row from a header.
        keys = [index for index, kind in enumerate(self._usual) if kind in ("date", "clock")][:1]
        self._keys = keys or [index for index, kind in enumerate(self._usual) if kind == "number"][:3]

    def has_names(self, row: list[str]) -> bool:
        """Return whether it has names where the readings stand. Some loggers begin their header with the time."""
        numeric = [index for index, kind in enumerate(self._usual[: len(row)]) if kind == "number"]
        after_time = [index for index in numeric if {"date", "clock"} & set(self._usual[:index])]
        # The time may also be in digits alone.
        cells = [row[at] for at in after_time] or list(itertools.dropwhile(str.isdigit, (row[at] for at in numeric)))
        words = {cell for cell in cells if kind_of(cell) == "text" and cell.lower() not in self._missing}
        names = pl.Series([word for word in words if re.match(r"\W*([A-Z]|[^\W\d]{2})", word)], dtype=pl.String)
        return (~names.str.contains(OVER_RANGE)).sum() > [kind_of(cell) for cell in cells].count("number")

    def fits(self, row: list[str]) -> bool:
        if len(row) != self.width or any(kind_of(row[index]) != self._usual[index] for index in self._keys):
            return False
        if self.has_names(row):
            return False
        if len(self._keys) == 1 and any(map(is_time, self._rows[-1])) and not any(map(is_time, row)):
            return "number" in map(kind_of, row) and "text" not in map(kind_of, row)  # midnight, by its date alone
        texts = [kind_of(cell) for cell in row].count("text")
        return len(self._keys) > 1 or self.width < 3 or texts <= self._usual.count("text") + 1

    def resembles(self, row: list[str], below: list[str]) -> bool:
        """Whether a line just above the data is data too, though it is cut short or spelt oddly."""
        if not self._keys or not self._keys[0] < len(row) <= self.width or self.has_names(row):
            return False
        cell, usual = row[self._keys[0]], below[self._keys[0]]
        if kind_of(usual) == "number":
            # Serial numbers in a header are seldom as long as a stamp.
            alike = [
                at
                for at in self._keys
                if at < len(row) and kind_of(row[at]) == "number" and len(row[at]) == len(below[at])
            ]
            return len(row) == self.width and any(len(row[at]) > (3 if at == self._keys[0] else 7) for at in alike)
        if kind_of(cell) == kind_of(usual) and any(map(is_time, row)):
            return len(row) == self.width or "text" not in map(kind_of, row)
        garbled = (
            kind_of(cell) == "text" and cell[:1].isdigit() or has_digit(cell) and not re.search("[a-zA-Z]{3}", cell)
        )
        return garbled and len(row) == self.width and "number" in map(kind_of, row)


def _is_cut_row(line: str, delimiter: str, below: list[str]) -> bool:
    """Return whether a line with NUL bytes is what a power cut left of a row, and not a header."""
    cells = split(line.replace("\0", ""), delimiter)
    words = [cell for cell in cells if kind_of(cell) == "text" and re.search(r"[^\W\d_]{2}", cell)]
    return "\0" in line and any(map(has_digit, cells)) and len(words) <= [*map(kind_of, below)].count("text")


def _first_row(window: _Window, where: str) -> tuple[int, int]:
    """Its line, and the number of its fields."""
    rows = [window.cells(number) for number in range(len(window.lines))]
    check_width(max(map(len, rows), default=0), where)
    stamped = []
    for row in reversed(rows):
        stamped += [row] if _is_stamped(row) else []
        if len(stamped) == window.tail_length:
            break
    shape = _Shape(stamped[::-1], window.keys.missing) if stamped else None
    solid = next((number for number, row in enumerate(rows) if shape and shape.fits(row)), None)
    if shape is None or solid is None:
        raise InputError(
            f"{where}: found no rows of numbers with a time; is this a logger's file? If it has such rows, {ASK_FORMAT}"
        )
    first, as_written = solid, window.text.lines_with_nuls(0, solid)
    for number in range(solid - 1, -1, -1):
        if shape.resembles(rows[number], rows[solid]) or _is_cut_row(as_written[number], window.delimiter, rows[solid]):
            first = number
        elif any(rows[number]):
            break
    return first, shape.width


def _second_header(layout: Layout, above: list[list[str]]) -> int | None:
    """The line of the names that were found, if they head a later download and the first has other columns."""
    name = next((folded(name) for name in layout.names if name), "")
    headers = [number for number, row in enumerate(above) if len(row) > 1 and name in map(folded, row[:3])]
    if layout.note or len(headers) < 2:
        return None
    between = above[headers[0] + 1 : headers[-1]]
    data = [row for row in between if len(row) == len(above[headers[0]]) and has_digit(row[0]) and _is_stamped(row)]
    return headers[-1] if any("number" in map(kind_of, row[1:]) for row in data) else None


def _pass_over_restarts(layout: Layout) -> None:
    """A header that begins with a time comes again with another time whenever the logger is started."""
    timed = [at for at, name in enumerate(layout.names) if kind_of(name) in ("date", "clock")]
    timed = timed or [at for at, name in enumerate(layout.names[:2]) if name.isdigit() and layout.names[0].isdigit()]
    header = next((line for line in layout.preamble if split(line, layout.delimiter) == layout.names), None)
    if not timed or not header or not (names := header.split(layout.delimiter)[timed[-1] + 1 :]):
        return
    ending = (layout.delimiter + layout.delimiter.join(names) + "\n").encode()
    again = re.compile(rb"(?m)^.*" + re.escape(ending))
    first = (header + "\n").encode()
    layout.text = layout.text.changed(lambda chunk: again.sub(lambda _: first, chunk) if ending in chunk else chunk)


def _laid_out(window: _Window, where: str) -> Layout:
    first, width = _first_row(window, where)
    layout = Layout(where, "csv", window.text, window.delimiter, first, width, [])
    above = [split(line.lstrip("# "), window.delimiter) for line in window.lines[:first]]
    rows = [row for number in range(first, len(window.lines))[:400] if len(row := window.cells(number)) == width]
    name_columns(layout, above, rows)
    if later := _second_header(layout, above):
        return _laid_out(replace(window, lines=window.lines[:later], tail_length=_TAIL), where)
    _pass_over_restarts(layout)
    return layout


def sniff(text: Text, where: str, keys: Data) -> Layout:
    window = _reaching_the_data(text, keys)
    if not window.tail:
        raise InputError(f"{where}: the file is empty")
    return _laid_out(window, where)
