"""Turns the text of the time columns into seconds on the logger's own clock."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...arrays import Floats, Integers, Mask
from ...campaign import Data
from ...errors import InputError
from . import days, garbled
from .cells import INTERVAL, kind_of
from .layout import Layout, folded
from .numbers import cleaned
from .parts import TIME_OF_DAY, from_parts, full_year, named_parts
from .written import Written, as_numbers, with_months

_BY_COUNT = {3: ("year", "doy", "hhmm"), 4: ("year", "doy", "hour", "minute")}
_DATED = {"year", "doy", "year and doy"}
_EXCEL_EPOCH = 25569  # 1970-01-01 as a spreadsheet's day number
_EARLIEST, _LATEST = -631152000, 4102444800  # 1950 and 2100
_ASK_ORDER = 'set date_order = "dmy", "mdy" or "ymd"'


@dataclass
class Stamps:
    wall: Floats  # seconds since 1970 as the stamps read, before any zone
    offset: Floats | None = None  # seconds east of UTC, where the stamps state it

    @property
    def order(self) -> Floats:
        """Seconds that rise with time."""
        return self.wall if self.offset is None else self.wall - self.offset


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


class StampReader:
    """Takes the rows a chunk at a time. What only the whole table can show is settled in `finish`."""

    def __init__(self, layout: Layout, columns: list[int], keys: Data) -> None:
        self._layout, self._columns, self._keys = layout, columns, keys
        self._given = keys.date_order or layout.date_order
        known = layout.parts if set(columns) <= set(layout.parts) else named_parts(layout.names)
        self._parts = [known.get(index) for index in columns]
        self._typical: list[str] = []  # a cell of each column
        self._orders: list[str] = []  # that the dates may be in; the first is the likelier
        self._short_year = False
        self._walls: list[list[Floats]] = []  # for each chunk, by each order
        self._offsets: list[Floats | None] = []
        self._zoned: bool | None = None
        self._first = (0, "")  # the line and the text of the first row
        self._left_out = garbled.Tally(layout)

    def add(self, cells: list[pl.Series], lines: Integers) -> Mask:
        """Which of the rows have a time. The others are forgotten."""
        self._typical = self._typical or [_typical(column) for column in cells]
        self._first = self._first if self._first[0] else (int(lines[0]), _text_of(cells, 0))
        walls, offset = self._read(cells)
        keep = np.zeros(len(lines), bool)
        for wall in walls:
            keep |= (wall >= _EARLIEST) & (wall < _LATEST)
        if not keep.all():
            row = int(keep.argmin())
            problem = "is not a time from 1950 to 2099" if np.isfinite(walls[0][row]) else "is not a date and time"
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
        return keep

    def finish(self, lines: Integers) -> tuple[Stamps, Mask]:
        """`lines` are those of the rows that `add` kept. The stamps are of the rows that the mask keeps in turn."""
        self._left_out.check(len(lines))
        if not len(lines):
            raise InputError(f"{self._layout.where}: no complete rows of data")
        walls = [np.concatenate(parts) for parts in zip(*self._walls, strict=True)]
        self._walls.clear()
        wall = walls[0] if len(walls) == 1 else self._in_order(walls)
        offset = np.concatenate([part for part in self._offsets if part is not None]) if self._zoned else None
        if self._is_time_of_day:
            wall = days.dated(wall, lines, self._layout, self._keys)
        elif "doy" in self._parts and "year" not in self._parts:
            days.check_one_year(wall, lines, self._layout)
        elif self._is_day_number:
            wall = self._rounded(wall, lines)
        keep = np.isfinite(wall) & ~garbled.strays(wall)
        if not keep.all():
            self._left_out.add(lines[~keep], "its time does not fit those around it")
            self._left_out.check(int(keep.sum()))
            wall, offset = wall[keep], None if offset is None else offset[keep]
        self._left_out.report()
        return Stamps(wall, offset), keep

    def _refusal(self, problem: str) -> InputError:
        return InputError(f"{self._layout.at(self._first[0])}: {self._first[1]!r} {problem}")

    @property
    def _is_time_of_day(self) -> bool:
        if all(part in TIME_OF_DAY for part in self._parts) and re.fullmatch(r"\d{1,6}", self._typical[0]):
            return True
        return kind_of(self._typical[0]) == "clock" and not any(map(str.isdigit, "".join(self._typical[1:])))

    @property
    def _is_split(self) -> bool:
        if kind_of(self._typical[0]) == "date" or re.fullmatch(r"\d{8}", self._typical[0]):
            return False
        numeric = len(self._typical) > 2 and all(kind_of(cell) == "number" for cell in self._typical)
        return numeric or bool(_DATED & set(self._parts))

    @property
    def _is_number(self) -> bool:
        first = self._typical[0]
        if self._is_split or self._is_time_of_day:
            return False
        if re.fullmatch(r"(\d{5}|\d{10})[.,]\d+|\d[.,]\d+[eE]\+?\d+", first):
            return True
        return all(re.fullmatch(r"\d+([.,]\d+)?", cell) for cell in self._typical) and len(first) not in (8, 12, 14)

    @property
    def _is_day_number(self) -> bool:
        return self._is_number and not as_numbers(pl.Series(self._typical[:1]))[0] > 1e8

    def _read(self, cells: list[pl.Series]) -> tuple[list[Floats], Floats | None]:
        """The times by each order that is possible, and the offsets; NaN where a row has none."""
        if len(cells) == 1 and re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d", self._typical[0]):
            form = f"%Y-%m-%d{self._typical[0][10]}%H:%M:%S"
            quick = cells[0].str.to_datetime(form, strict=False, time_unit="ms", cache=False)
            if not quick.null_count():
                return [quick.dt.epoch("ms").to_numpy() / 1000], None
        cells = [cleaned(column) for column in cells]
        if self._is_time_of_day:
            return self._from_text("1970-01-01 " + self._clock_text(cells, 0))
        if self._is_split:
            return [self._from_parts(cells)], None
        if self._is_number:
            return self._from_numbers(cells)
        if len(cells) == 1:
            return self._from_text(cells[0].str.replace(f"^{INTERVAL.pattern}$", "$1"))
        if re.fullmatch(r"\d{5}", self._typical[0]):  # a spreadsheet's day number, beside a time of day
            walls, offset = self._from_text("1970-01-01 " + self._clock_text(cells, 1))
            return [walls[0] + (as_numbers(cells[0]) - _EXCEL_EPOCH) * 86400], offset
        return self._from_text(cells[0].str.strip_suffix(" 00:00:00") + " " + self._clock_text(cells, 1))

    def _clock_text(self, cells: list[pl.Series], start: int) -> pl.Series:
        """Of the columns from `start` on."""
        cells, part = cells[start:], self._parts[start]
        if ":" in self._typical[start] or not self._typical[start].isdigit():
            return _joined(cells, " ")
        if part == "hour":
            return _joined([column.str.zfill(2) for column in cells], ":") + (":00" if len(cells) == 1 else "")
        if part == "hhmm" or len(cells) == 1:
            digits = 6 if max(len(row[self._columns[start]]) for row in self._layout.sample) > 4 else 4
            return _joined([cells[0].str.zfill(digits), *(column.str.zfill(2) for column in cells[1:])], "")
        return _joined(cells, " ")

    def _from_numbers(self, cells: list[pl.Series]) -> tuple[list[Floats], Floats | None]:
        """A spreadsheet's day numbers, or Unix seconds or their thousandths, millionths or billionths."""
        value = np.sum([as_numbers(column) for column in cells], axis=0)
        if self._is_day_number:
            return [(value - _EXCEL_EPOCH) * 86400], None
        typical = as_numbers(pl.Series(self._typical[:1]))[0]
        return [value / next((unit for unit in (1e9, 1e6, 1e3) if typical > 1e8 * unit), 1)], np.zeros(len(value))

    def _rounded(self, seconds: Floats, lines: Integers) -> Floats:
        """Day numbers are printed short, so a whole second comes back a little off."""
        if (
            np.abs(seconds / 86400 - np.round(seconds / 86400, 3)).max() < 1e-9
            and (odd := np.round(seconds) % 60).any()
        ):
            raise InputError(
                f"{self._layout.at(lines[np.flatnonzero(odd)[0]])}: its time is a day number rounded to minutes or"
                " worse; export the times as dates, or with six decimals"
            )
        whole = len(seconds) < 2 or np.median(np.abs(np.diff(seconds))) > 0.9
        return np.round(seconds, 0 if whole else 3)

    def _from_parts(self, cells: list[pl.Series]) -> Floats:
        parts = self._parts
        found: dict[str, Floats] = {}
        if not _DATED & set(parts):
            parts = [*_BY_COUNT.get(len(parts), ("year", "month", "day", "hour", "minute", "second"))]
        for part, column, typical in zip(parts, cells, self._typical, strict=False):
            if ":" in typical:
                seconds = self._from_text("1970-01-01 " + column)[0][0]
                found |= {"hour": seconds // 3600, "minute": seconds % 3600 // 60, "second": seconds % 60}
            elif part == "month" and kind_of(typical) == "text":
                found[part] = as_numbers(with_months(column.str.to_lowercase()).str.strip_chars("m"))
            elif part or "doy" in parts and len(parts) == 3:
                found[part or "hhmm"] = as_numbers(column)
        if "doy" in found and "year" not in found:
            found["year"] = np.full(len(cells[0]), days.day_of(self._layout, self._keys, "year").year, float)
        elif "year" in found and len(self._typical[parts.index("year")]) < 3:
            if not self._given and named_parts(self._layout.names).get(self._columns[parts.index("year")]) != "year":
                raise self._refusal('has a year of two digits, if it is one; set date_order = "ymd" to confirm that')
            found["year"] = full_year(found["year"])
        if not set(found) & set(TIME_OF_DAY) and not any(np.any(values % 1 > 0) for values in found.values()):
            raise self._refusal("has no time of day; list all its columns in time = [...]")
        return from_parts(found)

    def _from_text(self, text: pl.Series) -> tuple[list[Floats], Floats | None]:
        written = Written(text)
        if not self._orders and written.has_dates:
            if not written.has_times:
                raise self._refusal("has no time of day; list both columns in time = [...]")
            self._orders = self._possible_orders(*written.usual_date)
        return written.walls(self._orders or ["ymd"]), written.offsets

    def _possible_orders(self, first: str, second: str, third: str) -> list[str]:
        self._short_year = len(third) != 4
        if first.startswith("m"):
            return ["mdy"]
        if len(first) == 4:
            return ["ymd"]
        if second.startswith("m") or self._given == "ymd":
            return [self._given or "dmy"]
        return ["mdy", "dmy"] if self._given == "mdy" else ["dmy", "mdy"]

    def _in_order(self, walls: list[Floats]) -> Floats:
        """Of day first and month first, the reading that more rows fit. A few stray rows prove nothing."""
        by_order = dict(zip(self._orders, walls, strict=True))
        proof = {
            order: garbled.proof(wall, other) for order, wall, other in zip(by_order, walls, walls[::-1], strict=True)
        }
        best = max(proof, key=lambda order: proof[order])
        if self._given:
            if best != self._given:
                raise self._refusal(f'begins dates that do not all fit date_order = "{self._given}"; they fit "{best}"')
            return walls[0]
        if proof[best] and (best == "mdy" or not self._short_year):
            return by_order[best]
        header = folded(self._layout.name(self._columns[0]))
        stated = "dmy" if re.search(r"dd\Wmm", header) else "mdy" if re.search(r"mm\Wdd", header) else None
        if not self._short_year and (stated or not (np.abs(walls[0] - walls[1]) > 0).any()):
            return by_order[stated or "dmy"]
        raise self._refusal(f"can be read two ways; {_ASK_ORDER}")


def _text_of(cells: list[pl.Series], row: int) -> str:
    return " ".join((column[row] or "").strip(' "') for column in cells)[:60]
