"""Timestamps that are read by the user's `time_format`."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from ...arrays import Floats
from ...campaign.time_format import DIGITS, OFFSET, TimeFormat
from .parts import from_parts, full_year
from .written import as_numbers, twenty_four_hours, with_months

_PARTS = {"Y": "year", "m": "month", "d": "day", "j": "doy", "H": "hour", "I": "hour", "M": "minute", "S": "second"}
_MOST_COLUMNS = 9  # of one timestamp
_MIDNIGHT = " 00:00:00"  # as a spreadsheet stores a date


def joined(cells: Sequence[str]) -> str:
    """Return the text of one row's time columns, as a format must describe it."""
    return " ".join([cells[0].removesuffix(_MIDNIGHT), *cells[1:]] if len(cells) > 1 else cells)


def matching_columns(form: TimeFormat, rows: list[list[str]]) -> list[list[int]]:
    """Return each run of neighbouring columns that has the format's shape in most of these rows."""
    fits, width = re.compile(form.pattern).fullmatch, max(map(len, rows), default=0)
    some = rows[:: 1 + len(rows) // 10]
    return [
        list(range(start, stop))
        for start in range(width)
        for stop in range(start + 1, min(width, start + _MOST_COLUMNS) + 1)
        if 2 * sum(len(row) >= stop and bool(fits(joined(row[start:stop]))) for row in some) > len(some)
    ]


def _by_distinct(cells: pl.Series, convert: Callable[[pl.Series], Floats]) -> Floats:
    """Convert each distinct word only once."""
    distinct = cells.drop_nulls().unique()
    if distinct.is_empty():
        return np.full(len(cells), np.nan)
    values = convert(distinct.str.to_lowercase())
    return cells.replace_strict(distinct, values, default=np.nan, return_dtype=pl.Float64).fill_null(np.nan).to_numpy()


def _months(names: pl.Series) -> Floats:
    return as_numbers(with_months(names).str.extract(r"^m(\d+)m$"))


def _offsets(zones: pl.Series) -> Floats:
    """Return seconds east of UTC, and NaN for an abbreviation such as CST, which names several zones."""
    sign, hours, minutes = zones.str.extract_groups(r"([-+])(\d\d??):?([0-5]\d)?$").struct.unnest().get_columns()
    seconds = 3600 * as_numbers(hours.fill_null("0")) + 60 * as_numbers(minutes.fill_null("0"))
    known = zones.str.contains(r"^(utc|gmt|z)$") | zones.str.contains(f"^({OFFSET})$") & sign.is_not_null()
    west = sign.fill_null("+").to_numpy() == "-"
    return np.where(known.to_numpy() & (seconds <= 14 * 3600), np.where(west, -seconds, seconds), np.nan)


class Formatted:
    """The timestamps of some rows, taken apart."""

    def __init__(self, form: TimeFormat, cells: list[pl.Series]) -> None:
        text = cells[0].str.strip_suffix(_MIDNIGHT) if len(cells) > 1 else cells[0]
        for column in cells[1:]:
            text = text + " " + column
        self._fields = text.str.extract_groups(f"^{form.pattern}$").struct.unnest()

    def _numbers(self) -> dict[str, Floats]:
        """Return the value of each numeric directive, by its letter."""
        found = {}
        for group in self._fields:
            if group.name[0] in DIGITS:
                digits = group.cast(pl.Int64, strict=False)
                for letter in reversed(group.name):
                    found[letter] = (digits % 10 ** DIGITS[letter]).cast(pl.Float64).to_numpy()
                    digits = digits // 10 ** DIGITS[letter]
        return found

    def seconds(self, year: int = 1970) -> Floats:
        """Return seconds since 1970 as the stamps read, or NaN. `year` is for a format that has none."""
        fields, numbers = self._fields, self._numbers()
        fraction = as_numbers("0." + fields["f"].fill_null("0")) if "f" in fields else 0
        if "s" in fields:
            return as_numbers(fields["s"]) + fraction
        found = {"year": np.full(len(fields), float(year)), "doy": np.ones(len(fields))}
        found |= {_PARTS[letter]: values for letter, values in numbers.items() if letter in _PARTS}
        if "y" in numbers:
            found["year"] = full_year(numbers["y"])
        if "b" in fields:
            found["month"] = _by_distinct(fields["b"], _months)
        if "p" in fields:
            afternoon = _by_distinct(fields["p"], lambda half: half.str.starts_with("p").cast(pl.Float64).to_numpy())
            found["hour"] = twenty_four_hours(found["hour"], afternoon == 1)
        return from_parts(found) + fraction

    @property
    def offsets(self) -> Floats | None:
        """Seconds east of UTC, with NaN for a stamp that states none."""
        if "s" in self._fields:
            return np.zeros(len(self._fields))
        group = next((name for name in "zZ" if name in self._fields), None)
        return _by_distinct(self._fields[group], _offsets) if group else None

    @property
    def zone_names(self) -> set[str]:
        """The abbreviations that %Z found."""
        if "Z" not in self._fields or "z" in self._fields:
            return set()
        return {
            name.upper() for name in self._fields["Z"].drop_nulls().unique() if not re.fullmatch(OFFSET, name.lower())
        }
