"""Times that are split over columns: which column is the year, the day, the hour and so on."""

import re

import numpy as np

from ...arrays import Floats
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
_ORDERS = (
    ("year", "month", "day", "hour", "minute"),
    ("year", "month", "day", "hour", "minute", "second"),
    ("year", "doy", "month", "day", "hour", "minute"),
    ("year", "month", "day", "hhmm"),
    *(("year", *order) for order in _DOY),
    ("year", "doy", "hour", "minute"),
    ("year", "doy", "hour", "minute", "second"),
    ("day", "month", "year", "hour", "minute"),
    ("day", "month", "year", "hour", "minute", "second"),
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
    cells = [row[index] for row in layout.sample]
    return np.array([float(cell) if re.fullmatch(r"[0-9]{1,4}(\.\d*)?", cell) else np.nan for cell in cells])


def _runs_forward(layout: Layout, parts: dict[int, str]) -> bool:
    """Whether the rows, read that way, follow each other at one step of an hour at most."""
    found = {part: _numbers(layout, index) for index, part in parts.items()}
    found["year"] = full_year(found.get("year", np.zeros(len(layout.sample))))
    if any(np.nanmax(np.nan_to_num(values) % 1) for part, values in found.items() if part != "second"):
        return False
    varying = [part for part, values in found.items() if len(set(values[np.isfinite(values)])) > 1]
    finest = np.nan_to_num(found[varying[-1]]) if varying and varying[-1] != "hour" else np.zeros(0)
    if finest.max(initial=0) <= 24 and (np.diff(finest) < 0).sum() > 1:
        return False  # what was taken for minutes or seconds counts hours
    wall = from_parts(found)
    steps = np.abs(np.diff(wall[np.isfinite(wall)]))
    return len(steps) >= max(1, 0.8 * (len(wall) - 1)) and 0 < np.quantile(steps, 0.25) and np.median(steps) <= 3600


def unnamed_parts(layout: Layout, start: int, year: bool = True) -> dict[int, str]:
    """The parts that begin in that column, as the values show them. Day-first dates need a day above 12."""
    for order in _ORDERS if year else _DOY:
        parts = dict(enumerate(order, start))
        if (
            max(parts) >= layout.width - 1
            or order[0] == "day"
            and not np.nanmax(_numbers(layout, start), initial=0) > 12
        ):
            continue
        if _runs_forward(layout, parts):
            following = {row[max(parts) + 1] for row in layout.sample}
            # One reading a minute, always at the same second.
            seconds = "second" not in order and len(following) == 1 and re.fullmatch(r"0\d|30|59", following.pop())
            return parts | {max(parts) + 1: "second"} if seconds and order[-1] == "minute" else parts
    return {}
