"""The ways in which a date and its time are written."""

from collections import Counter

import numpy as np
import polars as pl

from ...arrays import Floats, Mask
from .parts import day_numbers, day_seconds, full_year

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
    r"(?:[t _,]+(?<h>\d\d?)(?:[:.]?(?<n>\d\d)(?:[:.]?(?<s>\d\d)(?:[.,:](?<f>\d+))?)?"
    r"|:(?<n1>\d\d?)(?::(?<s1>\d\d?)(?:[.,](?<f1>\d+))?)?))?"  # unpadded, as in 9:30:0
    r" ?(?<half>[ap])?(?:\.?m\.?)? ?(?<utc>z|utc|gmt)? ?(?:(?<sign>[+-])(?<zh>\d\d??):?(?<zm>\d\d)?)?$"
)
# Other spellings, and what they become before they are taken apart.
_RESPELT = {
    r"^(\d{8}):?(\d{4,6}|\d\d:\d\d(?::\d\d)?)$": "$1 $2",  # 202505200504, 2025052005:04
    r"^(\d{1,4}):(\d\d?):(\d{1,4})([t _]\d)": "$1-$2-$3$4",  # 20:05:2025 10:00
    r"^(\d\d)(\d\d)(\d\d|19\d\d|20\d\d)([t _]\d)": "$1-$2-$3$4",  # 200525 1000, 20052025 1000
    r"( [+-]\d{4}) [a-z]{2,5}$": "$1",  # 10:00:00 -0800 PST
    r"^\d{4}[-/. ]?\d{3}[t _,].*": "",  # A day of the year must not pass for a month and a day.
}


def as_numbers(cells: pl.Series) -> Floats:
    return cells.str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy()


def with_months(text: pl.Series) -> pl.Series:
    """June as m6m."""
    if text.str.contains("[a-zäéû]{3}").any():
        for ordinal, names in enumerate(_MONTHS, 1):
            text = text.str.replace(rf"({names})\p{{L}}*\.?", f"m{ordinal}m")
    return text


def twenty_four_hours(hour: Floats, afternoon: Mask) -> Floats:
    """Return the hours of a 12-hour clock as those of the day, and NaN for any above 12."""
    return np.where(hour > 12, np.nan, hour % 12 + 12 * afternoon)


def dates_by_order(date: list[Floats], orders: list[str]) -> list[Floats]:
    """Return the midnight of a date's three numbers in seconds since 1970, by each order such as "dmy", or NaN."""
    ordered = ([date[order.index(letter)] for letter in "ymd"] for order in orders)
    return [86400 * day_numbers(full_year(year), month, day) for year, month, day in ordered]


def _commonest(cells: pl.Series) -> str:
    some = cells.drop_nulls().head(50).to_list() or [""]
    forms = [(cell[:1] == "m", len(cell) == 4) for cell in some]
    return some[forms.index(Counter(forms).most_common(1)[0][0])]


class Written:
    """Stamps taken apart. The three numbers of a date are a, b and c, since their order may be in doubt."""

    def __init__(self, text: pl.Series) -> None:
        text = text.str.to_lowercase().str.replace_all(r"\s+", " ").str.replace(_WEEKDAY, "")
        for spelling, usual in _RESPELT.items():
            text = text.str.replace(spelling, usual) if text.str.contains(spelling).any() else text
        fields = with_months(text).str.extract_groups(_STAMP).struct.unnest()
        self._fields = fields.with_columns(pl.coalesce(name, f"{name}1") for name in "nsf")
        self.has_dates, self.has_times = (fields[name].null_count() < len(fields) for name in "ah")

    @property
    def usual_date(self) -> list[str]:
        return [_commonest(self._fields[name]) for name in "abc"]

    def _number(self, name: str) -> Floats:
        return as_numbers(self._fields[name].fill_null("0").str.strip_chars("m"))

    def _seconds(self) -> Floats:
        hour, half = self._number("h"), self._fields["half"].fill_null("").to_numpy()
        hour = np.where(half == "", hour, twenty_four_hours(hour, half == "p"))
        fraction = as_numbers("0." + self._fields["f"].fill_null("0"))
        return day_seconds(hour, self._number("n"), self._number("s") + fraction)

    def walls(self, orders: list[str]) -> list[Floats]:
        """Seconds since 1970 by each order, such as "dmy"; NaN where that gives no time."""
        seconds = self._seconds()
        return [day + seconds for day in dates_by_order([self._number(name) for name in "abc"], orders)]

    @property
    def offsets(self) -> Floats | None:
        """Seconds east of UTC; NaN for a stamp that states none."""
        zoned = (self._fields["utc"].is_not_null() | self._fields["sign"].is_not_null()).to_numpy()
        if not zoned.any():
            return None
        sign = np.where(self._fields["sign"].fill_null("").to_numpy() == "-", -1, 1)
        return np.where(zoned, sign * (self._number("zh") * 3600 + self._number("zm") * 60), np.nan)
