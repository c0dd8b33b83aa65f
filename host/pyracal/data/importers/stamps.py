"""Finds the time columns, and turns their text into seconds on the logger's own clock."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...arrays import Floats, Integers
from ...errors import InputError
from .delimited import head, kind_of, split
from .layout import Layout, folded
from .numbers import cleaned

_PARTS = {
    "year": ("year", "yyyy", "yr"),
    "doy": ("doy", "day of year", "day_of_year", "jday", "julian day"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "dd"),
    "hhmm": ("hhmm", "hour_minute", "hst", "akst", "pst", "mst", "cst", "est"),
    "hour": ("hour", "hh", "hr"),
    "minute": ("minute", "min"),
    "second": ("second", "sec", "ss"),
}
# English, German, French, Spanish, Italian and Dutch, by their first letters.
_MONTHS = (
    "jan|ene|gen",
    "feb|f[eé]v",
    "m[aä]r|mrz|mrt|maa",
    "apr|avr|abr",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[uû]|ago",
    "se[pt]",
    "o[ckt]t",
    "nov",
    "d[eéi][cz]",
)
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +"
_STAMP = (
    r"^(?<a>\d{1,4}|m\d+m)[-/. ]*(?<b>\d\d?|m\d+m)(?:st|nd|rd|th)?[-/., ]*(?<c>\d{4}|\d\d?)\.?"
    r"(?:[t _,]+(?<h>\d\d?)[:.]?(?<n>\d\d)(?:[:.]?(?<s>\d\d)(?:[.,:](?<f>\d+))?)?)?"
    r" ?(?<half>[ap])?(?:\.?m\.?)? ?(?<utc>z|utc|gmt)?(?:(?<sign>[+-])(?<zh>\d\d?):?(?<zm>\d\d)?)?$"
)
_EXCEL_EPOCH = 25569  # 1970-01-01 as a spreadsheet's day number
_EARLIEST, _LATEST = -631152000, 4102444800  # 1950 and 2100


@dataclass
class Stamps:
    wall: Floats  # seconds since 1970 as the stamps read, before any zone
    offset: Floats | None = None  # seconds east of UTC, where the stamps state it


def _part(name: str) -> str | None:
    return next((part for part, names in _PARTS.items() if folded(name) in names), None)


def time_columns(layout: Layout) -> list[int]:
    lines = [line for line in head(layout.text)[layout.first :] if line.strip()]
    if not lines:
        raise InputError(f"{layout.where}: no rows of data below the header")
    row = split(lines[0], layout.delimiter)
    kinds = [kind_of(cell) for cell in row]
    names = [folded(name) for name in layout.names]
    if "date" in kinds:
        date = kinds.index("date")
        midnight = row[date].endswith(" 00:00:00") and "clock" in kinds  # as a spreadsheet stores a date
        if (":" in row[date] or re.search(r"\d[T ]\d{4}", row[date])) and not midnight:
            return [date]
        if "clock" in kinds:
            clock = kinds.index("clock")
            half = [index for index in (clock + 1,) if row[index : index + 1] in (["AM"], ["PM"])]
            return [date, clock, *half]
        rest = [index for index, name in enumerate(names) if _part(name) in ("hhmm", "hour", "minute", "second")]
        return [date, *rest]
    parts = {_part(name): index for index, name in reversed(list(enumerate(names)))}
    if "year" in parts and ("doy" in parts or "day" in parts):
        found = [index for part, index in parts.items() if part]
        return sorted(found) + ([kinds.index("clock")] if "clock" in kinds else [])
    named = [index for index, name in enumerate(names) if re.match(r"(date|time|unix|epoch|datum|zeit)", name)]
    if named:
        return named[:2]
    raise InputError(f'{layout.where}: found no time column; name it with time = "..." in [[data]]')


class StampReader:
    def __init__(self, layout: Layout, columns: list[int], date_order: str | None) -> None:
        self._layout = layout
        self._columns = columns
        self._order = date_order
        self._cells: list[pl.Series] = []
        self._lines: Integers = np.zeros(0, int)

    def read(self, cells: list[pl.Series], lines: Integers) -> Stamps:
        self._cells, self._lines = cells, lines
        if len(cells) == 1 and re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d", cells[0][0] or ""):
            form = f"%Y-%m-%d{cells[0][0][10]}%H:%M:%S"
            quick = cells[0].str.to_datetime(form, strict=False, time_unit="ms", cache=False)
            if not quick.null_count():
                return self._plausible(Stamps(quick.dt.epoch("ms").to_numpy() / 1000))
        self._cells = cells = [cleaned(column) for column in cells]
        names = self._layout.names
        parts = [_part(names[index]) if index < len(names) else None for index in self._columns]
        if "year" in parts or len(cells) > 2 and all(kind_of(column[0]) == "number" for column in cells):
            return self._plausible(self._from_parts(parts))
        if (
            all(re.fullmatch(r"\d+([.,]\d+)?", column[0]) for column in cells)
            and len(cells[0][0]) not in (8, 12, 14)
            or re.fullmatch(r"\d{5}[.,]\d+|\d{10}[.,]\d+", cells[0][0])
        ):
            return self._plausible(self._from_numbers())
        if len(cells) > 1:
            cells[0] = cells[0].str.strip_suffix(" 00:00:00")
        if parts[1:] == ["hhmm"]:
            cells = [cells[0], cells[1] if ":" in cells[1][0] else cells[1].str.zfill(4)]
        elif parts[1:2] == ["hour"] and ":" not in cells[1][0]:
            clock = [column.str.zfill(2) for column in cells[1:]]
            cells = [cells[0], _joined(clock, ":") + (":00" if len(clock) == 1 else "")]
        return self._plausible(self._from_text(_joined(cells, " ")))

    def _refuse(self, bad: np.ndarray, problem: str = "is not a date and time") -> None:
        if bad.any():
            row = int(np.argmax(bad))
            text = " ".join(column[row] or "" for column in self._cells)[:60]
            raise InputError(f"{self._layout.where}, line {self._lines[row]}: {text!r} {problem}")

    def _plausible(self, stamps: Stamps) -> Stamps:
        self._refuse(~((stamps.wall >= _EARLIEST) & (stamps.wall < _LATEST)), "is not a time from 1950 to 2099")
        return stamps

    @staticmethod
    def _numbers(cells: pl.Series) -> Floats:
        return cells.str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy()

    def _from_numbers(self) -> Stamps:
        """A spreadsheet's day numbers, or Unix seconds or milliseconds."""
        value = np.sum([self._numbers(column) for column in self._cells], axis=0)
        self._refuse(np.isnan(value))
        if value[0] > 1e8:
            return Stamps(value / 1000 if value[0] > 1e11 else value, np.zeros(len(value)))
        seconds = (value - _EXCEL_EPOCH) * 86400
        if np.abs(value - np.round(value, 3)).max() < 1e-9:
            problem = "is a day number rounded to minutes or worse; export the times as dates, or with six decimals"
            self._refuse(np.round(seconds) % 60 != 0, problem)
        # Day numbers are printed short, so a whole second comes back a little off.
        whole = len(seconds) < 2 or np.median(np.abs(np.diff(seconds))) > 0.9
        return Stamps(np.round(seconds, 0 if whole else 3))

    def _from_parts(self, parts: list[str | None]) -> Stamps:
        if "year" not in parts:
            by_count = {3: ["year", "doy", "hhmm"], 4: ["year", "doy", "hour", "minute"]}
            parts = [*by_count.get(len(parts), ["year", "month", "day", "hour", "minute", "second"])]
        zeros = np.zeros(len(self._lines))
        found = dict.fromkeys(("hour", "minute", "second"), zeros)
        for part, cells in zip(parts, self._cells, strict=False):
            if ":" in cells[0]:
                pieces = cells.str.split_exact(":", 2).struct.unnest()
                found["hour"], found["minute"] = (self._numbers(pieces[:, index]) for index in (0, 1))
                found["second"] = self._numbers(pieces[:, 2].fill_null("0"))
            elif part == "hhmm" or part is None and "doy" in parts and len(parts) == 3:
                found["hour"], found["minute"] = np.divmod(self._numbers(cells), 100)
            elif part:
                found[part] = self._numbers(cells)
        if "month" in found and "day" in found:
            days = self._days(found["year"], found["month"], found["day"])
        else:
            day = found.get("doy", found.get("day", zeros))
            days = self._days(found["year"], zeros + 1, zeros + 1) + day - 1
            self._refuse(~((day >= 1) & (days < self._days(found["year"] + 1, zeros + 1, zeros + 1))))
        return Stamps(days * 86400 + self._seconds(found["hour"], found["minute"], found["second"]))

    def _days(self, year: Floats, month: Floats, day: Floats) -> Floats:
        self._refuse(~((year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)))
        months = ((year - 1970) * 12 + month - 1).astype(np.int64)
        first, following = ((months + step).astype("M8[M]").astype("M8[D]").astype(float) for step in (0, 1))
        self._refuse(first + day > following)
        return first + day - 1

    def _seconds(self, hour: Floats, minute: Floats, second: Floats) -> Floats:
        total = hour * 3600 + minute * 60 + second
        self._refuse(~((total >= 0) & (total <= 86400) & (minute < 60) & (second < 61)))
        return total

    def _from_text(self, text: pl.Series) -> Stamps:
        text = text.str.to_lowercase().str.replace_all(r"\s+", " ").str.replace(_WEEKDAY, "")
        text = text.str.replace(r"^(\d{8})(\d{4,6})$", "$1 $2")
        if text.str.contains("[a-zäéû]{3}").any():
            for ordinal, names in enumerate(_MONTHS, 1):
                text = text.str.replace(rf"({names})\p{{L}}*\.?", f"m{ordinal}m")
        fields = text.str.extract_groups(_STAMP).struct.unnest()
        self._refuse(fields["a"].is_null().to_numpy())
        if fields["h"].is_null().all():
            self._refuse(np.ones(len(text), bool), "has no time of day; list both columns in time = [...]")

        def number(name: str) -> Floats:
            return self._numbers(fields[name].fill_null("0").str.strip_chars("m"))

        order = self._date_order(fields, number("a"), number("b"))
        year, month, day = (number("abc"[order.index(letter)]) for letter in "ymd")
        year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
        hour = number("h")
        half = fields["half"].fill_null("").to_numpy()
        self._refuse((half != "") & (hour > 12))
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
        second = number("s") + self._numbers("0." + fields["f"].fill_null("0"))
        stamps = Stamps(self._days(year, month, day) * 86400 + self._seconds(hour, number("n"), second))
        zoned = (fields["utc"].is_not_null() | fields["sign"].is_not_null()).to_numpy()
        if zoned.any():
            self._refuse(~zoned, "has no zone, unlike other rows")
            sign = np.where(fields["sign"].fill_null("").to_numpy() == "-", -1, 1)
            stamps.offset = sign * (number("zh") * 3600 + number("zm") * 60)
        return stamps

    def _date_order(self, fields: pl.DataFrame, first: Floats, second: Floats) -> str:
        if fields["a"][0].startswith("m"):
            return "mdy"
        if len(fields["a"][0]) == 4:
            return "ymd"
        if self._order:
            return self._order
        if fields["b"][0].startswith("m"):
            return "dmy"
        header = folded(self._layout.names[self._columns[0]]) if self._columns[0] < len(self._layout.names) else ""
        if len(fields["c"][0]) == 4:
            if first.max() > 12 or re.search(r"dd\Wmm", header):
                return "dmy"
            if second.max() > 12 or re.search(r"mm\Wdd", header):
                return "mdy"
            if (first == second).all():
                return "dmy"
        elif second.max() > 12:
            return "mdy"
        self._refuse(np.ones(len(first), bool), 'can be read two ways; set date_order = "dmy", "mdy" or "ymd"')
        raise AssertionError


def _joined(columns: list[pl.Series], separator: str) -> pl.Series:
    text = columns[0]
    for column in columns[1:]:
        text = text + separator + column
    return text
