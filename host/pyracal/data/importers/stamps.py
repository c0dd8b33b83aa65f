"""Turns the text of the time columns into seconds on the logger's own clock."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from ...arrays import Floats, Integers, Mask
from ...campaign import Data
from ...campaign.values import parse_zone
from ...errors import InputError
from . import counted_times, days, garbled
from .cells import INTERVAL, kind_of
from .clock_numbers import H_MM, HHMM, HHMMSS, clock_seconds, named_notation, notation_of
from .date_order import DateOrder
from .formatted import Formatted, joined
from .layout import Layout, folded
from .numbers import cleaned
from .parts import TIME_OF_DAY, completed, from_parts, full_year, listed_parts, named_parts
from .written import Written, as_numbers, dates_by_order, with_months

DATE_AND_HOUR = r"(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])([01]\d|2[0-4])"  # as long as a Unix time
# A last time column that refines the one before it: its name, that one's cells, its unit in seconds, and its range.
_FINER = (
    (r"ms|msecs?|millisec(ond)?s?", r".*", 0.001, 1000),
    (r"sec(ond)?s?|ss", r"([^:]*[ T])?\d\d?:\d\d", 1, 61),
    (r"min(ute)?s?", DATE_AND_HOUR, 60, 60),
)
_DATED = {"year", "doy", "year and doy"}
_EARLIEST, _LATEST = -631152000, 4102444800  # 1950 and 2100


@dataclass
class Stamps:
    wall: Floats  # seconds since 1970 as the stamps read, before any zone
    offset: Floats | None = None  # seconds east of UTC, where the stamps state it

    @property
    def order(self) -> Floats:
        """Seconds that rise with time."""
        return self.wall if self.offset is None else self.wall - self.offset


class _Chunk(NamedTuple):
    """The times of some rows, with NaN where a row has none."""

    walls: list[Floats]  # by each order of the date that is possible
    offset: Floats | None = None
    clock: Floats | None = None  # a time of day in one number, which is yet to be added to the walls


def _joined(columns: list[pl.Series], separator: str) -> pl.Series:
    text = columns[0]
    for column in columns[1:]:
        text = text + separator + column
    return text


def _typical(cells: pl.Series) -> str:
    """A cell of the commonest form, so that a garbled first row decides nothing."""
    some = [cell for cell in cleaned(cells.head(50)) if cell] or [""]
    forms = [(kind_of(cell), len(cell) if cell.isdigit() and len(cell) > 5 else 0) for cell in some]
    return some[forms.index(Counter(forms).most_common(1)[0][0])]


def _several_a_day(text: pl.Series, order: str) -> bool:
    """Return whether those cells are times in that order of the date, and less than a day apart."""
    wall = Written(text).walls([order])[0]
    return bool(np.isfinite(wall).mean() > 0.9 and np.nanmedian(np.abs(np.diff(wall, prepend=0))) < 86400)


def finer_unit(layout: Layout, columns: list[int]) -> tuple[float, int] | None:
    """Return the unit in seconds and the range of the last of those columns, if it only refines the one before it."""
    if len(columns) > 1 and layout.sample:
        name, before = folded(layout.name(columns[-1])), layout.sample[len(layout.sample) // 2][columns[-2]]
        for names, cells, unit, limit in _FINER:
            if re.fullmatch(names, name) and re.fullmatch(cells, before):
                return unit, limit
    return None


class StampReader:
    """Takes the rows a chunk at a time. What only the whole table can show is settled in `finish`."""

    def __init__(self, layout: Layout, columns: list[int], keys: Data) -> None:
        self._layout, self._keys = layout, keys
        self._given = keys.date_order or layout.date_order
        self._format = layout.time_format
        self._finer = None if self._format else finer_unit(layout, columns)
        self._columns = columns = columns[:-1] if self._finer else columns
        self._by_names = not set(columns) <= set(layout.parts)
        known = named_parts(layout.names) if self._by_names else layout.parts
        self._parts = [known.get(index) for index in columns]
        self._typical: list[str] = []  # a cell of each column
        self._order = DateOrder(self._given, layout.name(columns[0]), self._refusal)
        self._walls: list[list[Floats]] = []  # for each chunk, by each order
        self._offsets: list[Floats | None] = []
        self._clocks: list[Floats] = []
        self._zone_names: set[str] = set()
        self._zoned: bool | None = None
        self._first = (0, "")  # the line and the text of the first row
        self._left_out = garbled.Tally(layout)

    def add(self, cells: list[pl.Series], lines: Integers) -> Mask:
        """Which of the rows have a time. The others are forgotten."""
        own = cells[: len(self._columns)]
        self._typical = self._typical or [_typical(column) for column in own]
        self._first = self._first if self._first[0] else (int(lines[0]), _text_of(cells, 0))
        walls, offset, clock = self._read(own)
        if clock is not None:
            walls = [wall + 0 * clock for wall in walls]
        if self._finer:
            (unit, limit), counts = self._finer, as_numbers(cleaned(cells[-1]))
            walls = [wall + np.where(counts < limit, counts * unit, np.nan) for wall in walls]
        keep = np.zeros(len(lines), bool)
        for wall in walls:
            keep |= (wall >= _EARLIEST) & (wall < _LATEST)
        if not keep.all():
            row = int(keep.argmin())
            unread = f"does not fit time_format {self._format.text!r}" if self._format else "is not a date and time"
            problem = "is not a time from 1950 to 2099" if np.isfinite(walls[0][row]) else unread
            self._left_out.add(lines[~keep], f"{_text_of(cells, row)!r} {problem}")
        if self._zoned is None and keep.any():
            self._zoned = offset is not None and 2 * np.isfinite(offset[keep]).sum() >= keep.sum()
        stated = np.zeros(len(keep), bool) if offset is None else np.isfinite(offset)
        if (unlike := keep & (stated != bool(self._zoned))).any():
            problem = "has no zone, unlike other rows" if self._zoned else "has a zone, unlike other rows"
            self._left_out.add(lines[unlike], f"{_text_of(cells, int(unlike.argmax()))!r} {problem}")
            keep &= ~unlike
        if keep.any():
            self._walls.append([wall[keep] for wall in walls])
            self._offsets.append(offset[keep] if offset is not None and self._zoned else None)
            self._clocks += [] if clock is None else [clock[keep]]
        return keep

    def finish(self, lines: Integers) -> tuple[Stamps, Mask]:
        """`lines` are those of the rows that `add` kept. The stamps are of the rows that the mask keeps in turn."""
        self._left_out.check(len(lines))
        if not len(lines):
            raise InputError(f"{self._layout.where}: no complete rows of data")
        walls = [np.concatenate(parts) for parts in zip(*self._walls, strict=True)]
        self._walls.clear()
        wall = walls[0] if len(walls) == 1 else self._order.choose(walls)
        offset = np.concatenate([part for part in self._offsets if part is not None]) if self._zoned else None
        if self._clocks:
            wall = wall + self._clock_seconds(np.concatenate(self._clocks), wall, lines)
        timed = np.isfinite(wall)
        if self._lacks == "date":
            wall[timed] = days.dated(wall[timed], lines[timed], self._layout, self._keys)
        elif self._lacks == "year":
            days.check_one_year(wall, lines, self._layout)
        elif self._is_number:
            if problem := counted_times.why_no_count(wall, self._is_day_number):
                raise self._refusal(f"{problem}; {garbled.ASK_FORMAT}")
            wall = counted_times.rounded_day_numbers(wall, lines, self._layout) if self._is_day_number else wall
        self._check_zone_names()
        stray = np.zeros(len(wall), bool)
        stray[timed] = garbled.strays(wall if timed.all() else wall[timed])
        keep = timed & ~stray
        if stray.any():
            self._left_out.add(lines[stray], "its time does not fit those around it")
        if not keep.all():
            self._left_out.check(int(keep.sum()))
            wall, offset = wall[keep], None if offset is None else offset[keep]
        self._left_out.report()
        self._note_unused_keys()
        return Stamps(wall, offset), keep

    def _refusal(self, problem: str) -> InputError:
        return InputError(f"{self._layout.at(self._first[0])}: {self._first[1]!r} {problem}")

    def _note_unused_keys(self) -> None:
        layout, order = self._layout, self._keys.date_order
        if layout.times_rewritten or self._lacks:
            return
        if self._keys.date:
            layout.note_unused("date", "its rows have dates of their own")
        if order and order != (self._order.possible or ["ymd"])[0] and not (self._format and self._format.has("d")):
            layout.note_unused("date_order", f"a date such as {self._first[1]!r} shows its own order")

    def _check_zone_names(self) -> None:
        """Abbreviations give no offset, but a change from one to another shows daylight saving."""
        zone = self._keys.timezone or self._layout.zone
        if len(self._zone_names) > 1 and zone and parse_zone(zone).utcoffset(None) is not None:
            raise InputError(
                f"{self._layout.where}: its stamps change between {' and '.join(sorted(self._zone_names)[:4])}, so one"
                ' offset cannot be right; give an IANA name, such as timezone = "Europe/Berlin"'
            )

    def _notation(self, numbers: Floats, midnights: Floats) -> str:
        """Return the notation of a time of day in one number, with a note where it is a guess."""
        layout = self._layout
        if self._has_clock_pair:
            first = layout.sample[0]
            campbell = layout.format == "cr10x" and len(first[0]) == 3 and self._parts[-1] == "second"
            beyond_a_day = (numbers > 2400).sum() > garbled.few(len(numbers))
            has_seconds = campbell or beyond_a_day or first[self._columns[-2]][:3] == "000" or (numbers % 1).any()
            return HHMMSS if has_seconds else HHMM
        column = self._columns[self._parts.index("hhmm") if "hhmm" in self._parts else -1]
        padded = [row[column] for row in layout.sample if re.fullmatch(r"0\d+", row[column])]
        digits, named = max(map(len, padded), default=0), named_notation(layout.name(column))
        notation = notation_of(numbers, midnights, digits)
        if named and not (named == HHMM and notation == HHMMSS):
            return named
        if notation not in (HHMM, HHMMSS, H_MM):
            layout.remark_aside(f"column {layout.label(column)} was taken to count {notation}.")
        elif notation == HHMM and digits < 3 and 0 < numbers.max() <= 24:
            advice = "If it counts hours, say so with %H in time_format."
            layout.remark_aside(f"column {layout.label(column)} was taken as HHMM, just after midnight.", advice)
        return notation

    def _clock_seconds(self, numbers: Floats, midnights: Floats, lines: Integers) -> Floats:
        """Return the seconds since midnight of a time of day in one number."""
        if len(self._columns) == 3 and numbers.max() <= 31 and 10 * len(np.unique(midnights + numbers)) < len(numbers):
            raise self._refusal("has no time of day; list all its columns in time = [...]")  # a year, month and day
        notation = self._notation(numbers, midnights)
        seconds = clock_seconds(numbers, notation)
        if (unread := np.isnan(seconds)).any():
            self._left_out.add(lines[unread], f"{numbers[unread][0]:g} is not a time of day in {notation}")
            self._left_out.check(int((~unread).sum()))
        return seconds

    @property
    def _lacks(self) -> str | None:
        """What the key `date` or a title must supply: the "date", the "year", or nothing."""
        if self._format:
            return None if self._format.has("Yys") else "year" if self._format.has("dj") else "date"
        return (
            "date" if self._is_time_of_day else "year" if "doy" in self._parts and "year" not in self._parts else None
        )

    @property
    def _is_time_of_day(self) -> bool:
        if all(part in TIME_OF_DAY for part in self._parts) and re.fullmatch(r"\d{1,6}", self._typical[0]):
            return True
        return kind_of(self._typical[0]) == "clock" and not any(map(str.isdigit, "".join(self._typical[1:])))

    @property
    def _is_split(self) -> bool:
        if kind_of(self._typical[0]) == "date" or re.fullmatch(r"\d{6}|\d{8}", self._typical[0]):
            return False
        kinds = [kind_of(cell) for cell in self._typical]
        numeric = len(kinds) > 2 and set(kinds) == {"number"} or kinds == ["number", "number", "clock"]
        return numeric or bool(_DATED & set(self._parts))

    @cached_property
    def _date_in_digits(self) -> tuple[str, str] | None:
        """A pattern and its replacement that set date and time apart, for digits that would be taken otherwise.

        Ten would be taken for a Unix time, and twelve for a time to the minute, with its year in full.
        """
        if len(self._columns) > 1 or not re.fullmatch(r"\d{10}(\d\d)?", self._typical[0]):
            return None
        if re.search("unix|epoch", folded(self._layout.name(self._columns[0]))):
            return None
        cells = pl.Series([row[self._columns[0]] for row in self._layout.sample], dtype=pl.String)
        order, short = self._keys.date_order, (r"^(\d{6})(\d{4,6})$", "$1 $2")
        if order and _several_a_day(cells.str.replace(*short), order):
            return None if len(self._typical[0]) == 12 and _several_a_day(cells, "ymd") else short
        by_the_hour = cells.str.contains(f"^{DATE_AND_HOUR}$").sum() > 0.9 * len(cells)
        return (r"^(\d{8})(\d\d)$", "$1 $2:00") if by_the_hour else None

    @property
    def _is_number(self) -> bool:
        first = self._typical[0]
        if self._format or self._is_split or self._is_time_of_day or self._date_in_digits:
            return False
        if re.fullmatch(r"(\d{5}|\d{10})[.,]\d+|\d[.,]\d+[eE]\+?\d+", first):
            return True
        return all(re.fullmatch(r"\d+([.,]\d+)?", cell) for cell in self._typical) and len(first) not in (6, 8, 12, 14)

    @property
    def _is_day_number(self) -> bool:
        return self._is_number and not as_numbers(pl.Series(self._typical[:1]))[0] > counted_times.LEAST_UNIX

    def _read(self, cells: list[pl.Series]) -> _Chunk:
        if self._format:
            stamps = Formatted(self._format, [cleaned(column) for column in cells])
            self._zone_names |= stamps.zone_names
            return _Chunk([stamps.seconds(self._stated_year if self._lacks == "year" else 1970)], stamps.offsets)
        if len(cells) == 1 and re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d", self._typical[0]):
            form = f"%Y-%m-%d{self._typical[0][10]}%H:%M:%S"
            quick = cells[0].str.to_datetime(form, strict=False, time_unit="ms", cache=False)
            if not quick.null_count():
                return _Chunk([quick.dt.epoch("ms").to_numpy() / 1000])
        cells = [cleaned(column) for column in cells]
        if self._is_time_of_day:
            return self._with_clock("1970-01-01", cells, 0)
        if self._is_split:
            return self._from_parts(cells)
        if self._is_number:
            return self._from_count(np.sum([as_numbers(column) for column in cells], axis=0))
        if self._date_in_digits:
            return self._from_text(cells[0].str.replace(*self._date_in_digits))
        if len(cells) == 1:
            return self._from_text(cells[0].str.replace(f"^{INTERVAL.pattern}$", "$1"))
        if re.fullmatch(r"\d{5}", self._typical[0]):  # a spreadsheet's day number, beside a time of day
            chunk = self._with_clock("1970-01-01", cells, 1)
            return chunk._replace(walls=[chunk.walls[0] + (as_numbers(cells[0]) - counted_times.EXCEL_EPOCH) * 86400])
        return self._with_clock(cells[0].str.strip_suffix(" 00:00:00"), cells, 1)

    @cached_property
    def _stated_year(self) -> int:
        return days.day_of(self._layout, self._keys, "year").year

    @cached_property
    def _has_decimal_clock(self) -> bool:
        """Whether the last time column holds fractions of an hour or a day, unlike 10.30 for half past ten."""
        cells = [row[self._columns[-1]] for row in self._layout.sample]
        decimals = [cell for cell in cells if re.fullmatch(r"\d\d?[.,]\d+", cell)]
        return sum(not re.fullmatch(r"\d+[.,][0-5]\d", cell) for cell in decimals) > garbled.few(len(cells))

    def _with_clock(self, date: pl.Series | str, cells: list[pl.Series], start: int) -> _Chunk:
        """Read a date, and the time of day in the columns from `start` on."""
        cells, part = cells[start:], self._parts[start]
        dates = pl.repeat(date, len(cells[0]), eager=True) if isinstance(date, str) else date
        in_digits = self._typical[start].isdigit()
        if len(cells) == 1 and (in_digits and part != "hour" or self._has_decimal_clock):
            numbers = as_numbers(self._ungrouped(cells[0], self._columns[-1]))
            return self._from_text(dates + " 00:00")._replace(clock=numbers)
        if not in_digits:
            clock = _joined(cells, " ")
        elif part == "hour":
            clock = _joined([column.str.zfill(2) for column in cells], ":") + (":00" if len(cells) == 1 else "")
        elif part == "hhmm":
            clock = _joined([cells[0].str.zfill(4), *(column.str.zfill(2) for column in cells[1:])], "")
        elif len(self._typical[0]) > 5 and all(map(str.isdigit, self._typical[1:])):  # a whole date, hour and minute
            clock = _joined([column.str.zfill(2) for column in cells], ":")
        else:
            clock = _joined(cells, " ")
        return self._from_text(dates + " " + clock)

    def _from_count(self, counts: Floats) -> _Chunk:
        if self._is_day_number:
            return _Chunk([(counts - counted_times.EXCEL_EPOCH) * 86400])
        typical = as_numbers(pl.Series(self._typical[:1]))[0]
        return _Chunk([counted_times.unix_seconds(counts, typical)], np.zeros(len(counts)))

    def _settle_parts(self) -> None:
        """Give a part to each of the time columns whose name does not."""
        if not _DATED & set(self._parts):
            self._parts, self._by_names = listed_parts(self._layout, self._columns, self._given), False
        elif None in self._parts and not any(":" in cell for cell in self._typical):
            self._parts = completed(self._parts)
        for column, part, typical in zip(self._columns, self._parts, self._typical, strict=True):
            if not part and ":" not in typical:
                self._layout.remark_aside(f"column {self._layout.label(column)} was not needed for the time.")

    @property
    def _has_clock_pair(self) -> bool:
        """Whether two unnamed columns are hour and minute, or HHMM and second. Only the whole table shows which."""
        return not self._by_names and self._parts[-2:] in (["hour", "minute"], ["hhmm", "second"])

    def _ungrouped(self, cells: pl.Series, index: int) -> pl.Series:
        """A spreadsheet may have put its thousands separator into a year or an HHMM, as in 1,140."""
        grouped = r"([12])[., \xa0\u202f'’](\d\d\d)"
        if all(re.fullmatch(rf"\d{{0,3}}|{grouped}", row[index]) for row in self._layout.sample):
            return cells.str.replace(f"^{grouped}$", "$1$2")
        return cells

    def _from_parts(self, cells: list[pl.Series]) -> _Chunk:
        self._settle_parts()
        found: dict[str, Floats] = {}
        for index, part, column, typical in zip(self._columns, self._parts, cells, self._typical, strict=True):
            if ":" in typical:
                seconds = Written("1970-01-01 " + column).walls(["ymd"])[0]
                found |= {"hour": seconds // 3600, "minute": seconds % 3600 // 60, "second": seconds % 60}
            elif part == "month" and kind_of(typical) == "text":
                found[part] = as_numbers(with_months(column.str.to_lowercase()).str.strip_chars("m"))
            elif part:
                found[part] = as_numbers(self._ungrouped(column, index) if part in ("year", "hhmm") else column)
        if not set(found) & set(TIME_OF_DAY) and not any(np.any(values % 1 > 0) for values in found.values()):
            raise self._refusal("has no time of day; list all its columns in time = [...]")
        if self._has_clock_pair:
            larger, smaller = (found.pop(part or "") for part in self._parts[-2:])
            found["hhmm"] = np.where(smaller < 61, 100 * larger + smaller, np.nan)
        clock, date = found.pop("hhmm", None), [part for part in self._parts if part in ("year", "month", "day")]
        if len(date) == 3 and "doy" not in found:
            numbers = [found.pop(part or "") for part in date]
            if not self._order.possible and self._by_names:
                self._order.narrow_by_names(numbers, "".join(str(part)[0] for part in date))
            elif not self._order.possible:  # without names, it is like a date in one column
                self._order.narrow_by_date(*(re.sub(r"[.,]0*$", "", cell) for cell in self._typical[:3]))
            seconds = from_parts(found | {"year": np.full(len(cells[0]), 1970.0), "doy": np.ones(len(cells[0]))})
            return _Chunk([day + seconds for day in dates_by_order(numbers, self._order.possible)], clock=clock)
        if "doy" in found and "year" not in found:
            found["year"] = np.full(len(cells[0]), float(self._stated_year))
        elif "year" in found and len(self._typical[self._parts.index("year")]) < 3:
            if not self._given and not self._by_names:
                raise self._refusal(
                    'has a year of two digits, if it is one; set date_order = "ymd" to confirm that, or "dmy" or "mdy"'
                    " if the row begins with such a date"
                )
            found["year"] = full_year(found["year"])
        return _Chunk([from_parts(found)], clock=clock)

    def _from_text(self, text: pl.Series) -> _Chunk:
        written = Written(text)
        if not self._order.possible and written.has_dates:
            if not written.has_times:
                raise self._refusal(f"has no time of day; list both columns in time = [...], or {garbled.ASK_FORMAT}")
            self._order.narrow_by_date(*written.usual_date)
        return _Chunk(written.walls(self._order.possible or ["ymd"]), written.offsets)


def _text_of(cells: list[pl.Series], row: int) -> str:
    return joined([(column[row] or "").strip(' "') for column in cells])[:60]
