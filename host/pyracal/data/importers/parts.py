"""Times that are split over columns: which column is the year, the day, the hour and so on."""

import re

import numpy as np

from ...arrays import Floats
from .clock_numbers import HHMM, HOURS, MINUTES, clock_seconds, notation_of, regularity
from .layout import Layout, folded

_NAMES = {
    "year": ("year", "yyyy", "yr"),
    "doy": ("doy", "day of year", "day_of_year", "jday", "julian day"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "dd"),
    "hhmm": ("hhmm", "hour_minute", "hst", "akst", "pst", "mst", "cst", "est"),
    "hour": ("hour", "hh", "hr"),
    "minute": ("minute", "min"),
    "second": ("second", "sec", "ss"),
}
# These may as well name a measurement, so they count only next to another part.
_LOOSE = {
    "year": "year|yyyy|yy?r?|jahr|ann[ée]e|an|a[ñn]o|anno|jaar",
    "doy": "doy|day of (the )?year|dayofyear|j ?day|jd|julian( ?day)?|yday|ddd",
    "month": "month|mm?|mn|mth|monat|mois|mes|mese|maand",
    "day": "day|dd?|dy|tag|jour|d[ií]a|giorno|dag",
    "hhmm": "hhmm|hour ?min(ute)?|hr ?mi?n|time|zeit|uhrzeit|lst|utc",
    "hour": "hours?|hh?|hr|stunde|heure|hora|ora|uur",
    "minute": "min(ut[aeo]s?|uut)?s?|mm?|mn|mi|nn",
    "second": "sec(onds?|onde|ondo)?s?|ss?|sekunde|segundo",
}
_FOLLOWS = {"minute": ("hour",), "second": ("minute", "hhmm"), "month": ("year", "day")}
# The orders in which loggers without a header write them. Any month and day would also pass for a doy and a time.
_DOY = (("doy", "hhmm"), ("doy", "hhmm", "second"))
_DATES = {"ymd": ("year", "month", "day"), "dmy": ("day", "month", "year"), "mdy": ("month", "day", "year")}
_CLOCKS = (("hour", "minute"), ("hour", "minute", "second"), ("hhmm",), ("hhmm", "second"))
_ORDERS: tuple[tuple[str, ...], ...] = (
    ("year", "month", "day", "hour", "minute"),
    ("year", "month", "day", "hour", "minute", "second"),
    ("year", "doy", "month", "day", "hour", "minute"),
    ("year", "month", "day", "hhmm"),
    *(("year", *order) for order in _DOY),
    ("year", "doy", "hour", "minute"),
    ("year", "doy", "hour", "minute", "second"),
    *((*date, *clock) for date in (_DATES["dmy"], _DATES["mdy"]) for clock in _CLOCKS[:3]),
)
TIME_OF_DAY = ("hhmm", "hour", "minute", "second")


def _loosely(name: str, part: str) -> bool:
    plain = re.sub(r" *[\[(].*|[ _](rtm|utc|lst|local)$|^#", "", folded(name)).replace("_", " ")
    return bool(re.fullmatch(_LOOSE[part], plain))


def _next_to(index: int, names: list[str], found: dict[int, str]) -> str | None:
    """The part that a column with a loose name is, given those around it."""
    taken = set(found.values())
    taken |= {"hour", "minute"} if "hhmm" in taken else {"hhmm"} if "hour" in taken else set()
    taken |= {"month", "day"} if "doy" in taken else set()
    for part in ("minute", *_LOOSE):
        beside = (
            [found.get(index - 1)] if part in ("minute", "second") else [found.get(index - 1), found.get(index + 1)]
        )
        if part not in taken and _loosely(names[index], part) and set(beside) & set(_FOLLOWS.get(part, _LOOSE)):
            return part
    return None


def named_parts(names: list[str]) -> dict[int, str]:
    """By column."""
    found: dict[int, str] = {}
    for part, known in _NAMES.items():
        own = [index for index, name in enumerate(names) if folded(name) in known]
        own.sort(key=lambda index: index - 1 not in found)  # "min" may be a minimum too, so the nearest wins
        if own and (part != "minute" or "hhmm" not in found.values() and any(_loosely(name, "hour") for name in names)):
            found[own[0]] = part
    if "year" not in found.values():
        years = [index for index, name in enumerate(names) if len(name) > 1 and _loosely(name, "year")]
        found |= dict.fromkeys(years[:1], "year")
    for index in [*range(len(names)), *reversed(range(len(names)))]:
        if index not in found and (loose := _next_to(index, names, found)):
            found[index] = loose
    return found


def day_numbers(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days since 1970; NaN for a date that does not exist."""
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = ((months + step).astype("M8[M]").astype("M8[D]").astype(float) for step in (0, 1))
    return np.where(valid & (first + day <= following), first + day - 1, np.nan)


def day_seconds(hour: Floats, minute: Floats, second: Floats) -> Floats:
    total = hour * 3600 + minute * 60 + second
    return np.where((total >= 0) & (total <= 86400) & (minute < 60) & (second < 61), total, np.nan)


def full_year(year: Floats) -> Floats:
    return np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)


def from_parts(found: dict[str, Floats]) -> Floats:
    """Seconds since 1970; NaN where the parts make no time."""
    if "year and doy" in found:
        found = found | dict(zip(("year", "doy"), np.divmod(found["year and doy"], 1000), strict=True))
    year = found["year"]
    zeros = np.zeros(len(year))
    hour, minute = found.get("hour", zeros), found.get("minute", zeros)
    if "hhmm" in found:
        hour, minute = np.divmod(found["hhmm"], 100)
    if "month" in found and "day" in found:
        days = day_numbers(year, found["month"], found["day"])
    else:
        day = found.get("doy", found.get("day", zeros))
        days = day_numbers(year, zeros + 1, zeros + 1) + day - 1
        days[~((day >= 1) & (days < day_numbers(year + 1, zeros + 1, zeros + 1)))] = np.nan
    return days * 86400 + day_seconds(hour, minute, found.get("second", zeros))


def _numbers(layout: Layout, index: int) -> Floats:
    cells = [row[index].replace(",", ".") for row in layout.sample]
    return np.array([float(cell) if re.fullmatch(r"[0-9]{1,6}(\.\d*)?", cell) else np.nan for cell in cells])


def _sampled(layout: Layout, parts: dict[int, str]) -> tuple[dict[str, Floats], Floats, str]:
    """Return the parts of the first rows, the times that they make, and the notation of a clock in one number."""
    found = {part: _numbers(layout, index) for index, part in parts.items()}
    found["year"] = full_year(found.get("year", np.zeros(len(layout.sample))))
    wall = from_parts({part: values for part, values in found.items() if part != "hhmm"})
    if "hhmm" not in found:
        return found, wall, HHMM
    notation = notation_of(found["hhmm"], wall)
    return found, wall + clock_seconds(found["hhmm"], notation), notation


def _fit(layout: Layout, parts: dict[int, str], notations: tuple[str, ...]) -> float:
    """Return how evenly the rows follow each other when read that way, or 0 unless at one step of an hour at most."""
    found, wall, notation = _sampled(layout, parts)
    fractions = any(np.nanmax(np.nan_to_num(values) % 1) for part, values in found.items() if part != "second")
    if fractions or notation not in notations:
        return 0
    following = _numbers(layout, max(parts) + 1)
    if notation == HOURS and following.any() and np.isin(following, range(60)).all():
        return 0  # which may be the minutes of those hours
    varying = [part for part, values in found.items() if len(set(values[np.isfinite(values)])) > 1]
    finest = np.nan_to_num(found[varying[-1]]) if varying and varying[-1] != "hour" else np.zeros(0)
    if notation != HOURS and finest.max(initial=0) <= 24 and (np.diff(finest) < 0).sum() > 1:
        return 0  # what was taken for minutes or seconds counts hours
    steps = np.abs(np.diff(wall[np.isfinite(wall)]))
    if len(steps) < max(1, 0.8 * (len(wall) - 1)) or np.quantile(steps, 0.25) == 0 or np.median(steps) > 3600:
        return 0
    return max(regularity(wall), 0.01)


def has_full_year(layout: Layout, index: int) -> bool:
    return 2 * int(np.sum(np.abs(_numbers(layout, index) - 2000) < 100)) > len(layout.sample)


def _allowed(layout: Layout, parts: dict[int, str], date_order: str | None) -> bool:
    """A year of four digits shows its own place. Of any other, `date_order` says whether it comes first."""
    first, year = next(iter(parts)), next((index for index, part in parts.items() if part == "year"), None)
    if year is None or has_full_year(layout, year):
        return True
    return not has_full_year(layout, first) and (date_order is None or (year == first) == (date_order == "ymd"))


def unnamed_parts(
    layout: Layout, starts: list[int], year: bool = True, date_order: str | None = None, counts: bool = False
) -> dict[int, str]:
    """Return the parts that begin in one of those columns, as the values show them.

    With `counts`, the time of day may also be in hours or minutes since midnight. The order of day and month is only
    provisional, since it takes the whole table to settle it.
    """
    choices = [dict(enumerate(order, start)) for start in starts for order in (_ORDERS if year else _DOY)]
    choices = [parts for parts in choices if max(parts) < layout.width - 1 and _allowed(layout, parts, date_order)]
    for notations in [(HHMM,), (HOURS, MINUTES)][: 1 + counts]:
        fits = [_fit(layout, parts, notations) for parts in choices]
        if any(fits):
            parts = choices[fits.index(max(fits))]
            following = {row[max(parts) + 1] for row in layout.sample}
            # One reading a minute, always at the same second.
            seconds = len(following) == 1 and re.fullmatch(r"0\d|30|59", following.pop())
            return parts | {max(parts) + 1: "second"} if seconds and parts[max(parts)] == "minute" else parts
    return {}


def listed_parts(layout: Layout, columns: list[int], date_order: str | None) -> list[str | None]:
    """Return what each of the columns is that `time` lists, where their names do not say. Any beyond six are None."""
    orders = [*_ORDERS, *((*date, *_CLOCKS[3]) for date in _DATES.values())]
    choices = [dict(zip(columns, order, strict=False)) for order in orders if len(order) == min(6, len(columns))]
    choices = [parts for parts in choices if _allowed(layout, parts, date_order)] or choices
    best = max(choices, key=lambda parts: regularity(_sampled(layout, parts)[1]))
    return [best.get(index) for index in columns]


def completed(parts: list[str | None]) -> list[str | None]:
    """Return the parts, with each column that has no known name taken for the next that the time of day lacks."""
    found = list(parts)
    for at in range(1, len(found)):
        if found[at] is None and set(found).isdisjoint(TIME_OF_DAY):
            found[at] = "hour" if found[at + 1 : at + 2] == [None] else "hhmm"
        elif found[at] is None:
            following = {"hour": "minute", "minute": "second", "hhmm": "second"}.get(found[at - 1] or "")
            found[at] = following if following not in found else None
    return found
