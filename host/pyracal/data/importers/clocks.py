"""Finds the time columns, and what to make of a table that has two sets of them."""

import contextlib
import datetime as dt
import re
from dataclasses import replace

import numpy as np
import polars as pl

from ...campaign import Data
from ...campaign.time_format import TimeFormat
from ...campaign.values import parse_zone
from ...errors import InputError
from ...times import utc
from .cells import INTERVAL, is_time, usual_kind
from .clock_numbers import named_notation, regularity
from .formatted import Formatted, matching_columns
from .garbled import ASK_FORMAT
from .layout import Layout, folded
from .parts import TIME_OF_DAY, has_full_year, named_parts, unnamed_parts
from .stamps import DATE_AND_HOUR, StampReader, Stamps, finer_unit
from .stated import zone_in_name, zone_in_titles

_NAMED = r"(date|time|unix|epoch|datum|zeit)"
_NAMED_DATE = r"^(date|datum|fecha)$|dd\Wmm|mm\Wdd"
_UNIX = r"(9\d{8}|1\d{9})((\d{3}){1,3}|[.,]\d+)?"  # 1998 to 2033
_COMPACT = r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?"
_SIDES = {"start": r"start|begin|beginn|from|von|debut|début", "end": r"end|ende|stop|to|until|bis|fin"}
_EXTREME = r"(?i)tm[xn]|max|(?<![a-z])min(?![a-z])|minimum|peak|gust"  # in the name of the time of one
_APART_S = 900


def _column(layout: Layout, index: int) -> list[str]:
    return [row[index] for row in layout.sample[:60]]


def _mostly(cells: list[str], pattern: str) -> bool:
    return 2 * sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells)


def _kinds(layout: Layout) -> list[str]:
    """Of each column. A "stamp" is a date with its time, and a "count" is one in digits alone."""
    kinds = []
    for index in range(layout.width):
        cells = _column(layout, index)
        kind = usual_kind(cells)
        if kind == "date" and not _mostly(cells, ".* 00:00:00"):  # as a spreadsheet stores a date
            kind = "stamp" if 2 * sum(map(is_time, cells)) >= len(cells) else kind
        elif kind == "number" and _mostly(cells, f"{_UNIX}|{_COMPACT}|{DATE_AND_HOUR}") and len(set(cells)) > 1:
            kind = "count"
        elif kind == "clock" and re.search(_NAMED_DATE, folded(layout.name(index))):  # as in 20:05:25
            kind = "date" if len(set(cells)) <= 1 + len(cells) / 10 and _mostly(cells, r"\d+:\d+:\d\d") else kind
        kinds.append(kind)
    return kinds


def _stands_still(layout: Layout, index: int) -> bool:
    return len({row[index] for row in layout.sample}) == 1


def _digit_pairs(layout: Layout) -> list[list[int]]:
    """Columns such as 20260621 with one such as 0930 after them."""
    dates = [at for at in range(layout.width - 1) if _mostly(_column(layout, at), r"(19|20)\d\d[01]\d[0-3]\d")]
    return [[at, at + 1] for at in dates if _mostly(_column(layout, at + 1), r"[0-2]\d([0-5]\d){1,2}")]


def _with_half(layout: Layout, clock: int) -> list[int]:
    return (
        [clock, clock + 1] if clock + 1 < layout.width and _mostly(_column(layout, clock + 1), "(?i)[AP]M") else [clock]
    )


def _beside_date(layout: Layout, date: int, kinds: list[str]) -> list[int]:
    if "clock" in kinds:
        after = kinds[date + 1 : date + 2] == ["clock"]
        return [date, *_with_half(layout, date + 1 if after else kinds.index("clock"))]
    rest = sorted(index for index, part in named_parts(layout.names).items() if part in TIME_OF_DAY)
    name = layout.name(date + 1)
    hhmm = re.match(r"time|zeit|uhrzeit|hora|heure", folded(name)) or named_notation(name)
    return [
        date,
        *(rest or ([date + 1] if hhmm and _mostly(_column(layout, date + 1), r"\d{1,6}|\d\d?\.\d\d") else [])),
    ]


def _split_by_name(layout: Layout, kinds: list[str]) -> list[int]:
    parts = {part: index for index, part in named_parts(layout.names).items()}
    dated = "year" in parts and ("doy" in parts or "day" in parts)
    if not dated and not ("doy" in parts and (set(parts) & set(TIME_OF_DAY) or "clock" in kinds)):
        return []
    clock = [kinds.index("clock")] if "clock" in kinds and kinds.index("clock") not in parts.values() else []
    following = max(parts.values()) + 1
    if not clock and set(parts).isdisjoint(TIME_OF_DAY) and named_notation(layout.name(following)):
        clock = [following] if all(row[following - 1].isdigit() for row in layout.sample[:3]) else []
    return sorted(parts.values()) + clock


def _split_by_value(layout: Layout, kinds: list[str], date_order: str | None) -> list[int]:
    if "clock" in kinds:
        clock = kinds.index("clock")
        before = [" ".join(row[max(0, clock - 3) : clock]) for row in layout.sample]
        year, compact = (r"(19|20)?\d\d", r"\d{6}(\d\d)?") if date_order else (r"(19|20)\d\d", r"(19|20)\d{6}")
        for count, date in (
            (3, rf"{year} \d\d? \d\d?|\d\d? (\d\d?|[^\W\d]{{3}}) {year}"),
            (1, f"(.* )?{compact}"),
        ):
            if _mostly(before, date):
                return [*range(clock - count, clock), *_with_half(layout, clock)]
        if _mostly(before, r"(.* )?(19|20)\d\d \d{1,3}"):
            layout.parts = {clock - 2: "year", clock - 1: "doy", clock: "hhmm"}
            return list(layout.parts)
        return []
    years = [index for index in range(min(layout.width, 8)) if has_full_year(layout, index)]
    starts = [start for year in years[:1] for start in (year - 2, year) if start >= 0]
    # Only the user can vouch for a year of two digits.
    for each in (starts, [0, 1, 2] if date_order else []):
        layout.parts = layout.parts or unnamed_parts(layout, each, date_order=date_order, counts=True)
    return list(layout.parts)


def _named(layout: Layout, kinds: list[str]) -> list[int]:
    named = [index for index, name in enumerate(layout.names) if re.match(_NAMED, folded(name))][:2]
    whole = [index for index in named if kinds[index] == "count"]
    if whole and (len(whole) == 2 or whole != named[:1] or kinds[named[-1]] != "number"):
        return whole[:1]
    return named if named and kinds[named[0]] != "clock" else []


def _formatted_columns(layout: Layout, keys: Data) -> list[list[int]]:
    """Return each run of columns whose first rows are times by `time_format`."""
    if not keys.time_format:
        return []
    form, found = TimeFormat(keys.time_format), []
    for columns in matching_columns(form, layout.sample[:60]):
        wall = Formatted(form, [pl.Series(_column(layout, index)) for index in columns]).seconds(year=2000)
        found += [(columns, np.nanmax(wall) > np.nanmin(wall))] if np.isfinite(wall).mean() > 0.5 else []
    return [columns for columns, goes_on in found if goes_on] or [columns for columns, _ in found]


def _by_format(layout: Layout, keys: Data) -> list[int]:
    """Short numbers may fit a format by chance, so of several such the user must choose."""
    runs = _formatted_columns(layout, keys)
    if len(runs) > 1 and all(re.fullmatch(r"\d{1,7}", layout.sample[0][index]) for index in runs[0]):
        choices = " or ".join(_key_for(layout, columns) for columns in runs[:4])
        raise InputError(f"{layout.where}: several columns fit time_format; choose with {choices}")
    return runs[0] if runs else []


def _with_finer_column(layout: Layout, columns: list[int]) -> list[int]:
    """Add a column of minutes, seconds or milliseconds, where several rows would share a time without it."""
    following = columns[-1] + 1
    if not finer_unit(layout, [*columns, following]):
        return columns
    stamps = {tuple(row[index] for index in columns) for row in layout.sample}
    finer = {tuple(row[index] for index in (*columns, following)) for row in layout.sample}
    return [*columns, following] if len(finer) > 1.5 * len(stamps) else columns


def _before_stamp(layout: Layout, stamp: int, keys: Data) -> list[int]:
    """Return split or numeric time columns in front of a whole timestamp, if that is only the time of a maximum."""
    front = replace(layout, width=stamp, names=layout.names[:stamp], remarks=[])
    columns = _recognised(front, keys)
    own, other = (sampled(front, columns, keys), sampled(layout, [stamp], keys)) if columns else (None, None)
    if own is None or other is None or len(np.unique(own.wall)) < len(np.unique(other.wall)):
        return []
    if re.search(_EXTREME, layout.name(stamp)) or regularity(own.wall) > regularity(other.wall) + 0.1:
        layout.parts = front.parts
        return columns
    if abs(lead := _lead(own, other) or 0) >= _APART_S:
        text = f"the time in column {layout.label(stamp)} was used; one in front of it is {abs(lead) / 3600:.3g} h off."
        layout.remark_aside(text, f"To use that, set {_key_for(layout, columns)}.")
    return []


def time_columns(layout: Layout, keys: Data) -> list[int]:
    if found := _by_format(layout, keys) or layout.time:
        return found
    if not layout.sample:
        raise InputError(f"{layout.where}: no rows of data below the header")
    found = _recognised(layout, keys)
    if len(found) == 1 and found[0] and _kinds(layout)[found[0]] == "stamp":
        found = _before_stamp(layout, found[0], keys) or found
    if not found:
        remedy = f"that fits time_format {keys.time_format!r}" if keys.time_format else f"in [[data]], or {ASK_FORMAT}"
        row = " ".join(layout.sample[0])[:60]
        raise InputError(f'{layout.where}: found no time column in {row!r}; name one with time = "..." {remedy}')
    return found if keys.time_format else _with_finer_column(layout, found)


def _recognised(layout: Layout, keys: Data) -> list[int]:
    kinds = _kinds(layout)
    dates = [index for index, kind in enumerate(kinds) if kind in ("date", "stamp")]
    if dates and kinds[dates[0]] == "stamp" and _stands_still(layout, dates[0]):  # such as the start of a query
        dates = [index for index in dates if kinds[index] == "stamp" and not _stands_still(layout, index)] or dates
    if dates and kinds[dates[0]] == "date":
        found = _beside_date(layout, dates[0], kinds)
        return found if len(found) > 1 or "stamp" not in kinds else [kinds.index("stamp")]
    found = dates[:1] or _split_by_name(layout, kinds) or _named(layout, kinds)
    found = found or _split_by_value(layout, kinds, keys.date_order) or next(iter(_digit_pairs(layout)), [])
    if not found and "count" in kinds:
        found = [kinds.index("count")]
    elif not found and "clock" in kinds:
        found = _with_half(layout, kinds.index("clock"))
    return found


def _others(layout: Layout, chosen: list[int]) -> list[list[int]]:
    """Further sets of columns that may each hold the time."""
    kinds, found = _kinds(layout), [pair for pair in _digit_pairs(layout) if pair != chosen]
    for index, kind in enumerate(kinds):
        dates = [before for before in range(index) if kinds[before] == "date"] or chosen[:-1]
        if index not in chosen and kind in ("stamp", "count"):
            found.append([index])
        elif index not in chosen and kind == "clock":
            found.append([*dates[-1:], *_with_half(layout, index)] if len(chosen) < 3 else [*chosen[:-1], index])
    return found[:8]


def sampled(layout: Layout, columns: list[int], keys: Data) -> Stamps | None:
    """The stamps of the first rows, with NaN for any that has none. Their offset may come from the name."""
    cells = [pl.Series([row[index] for row in layout.sample]) for index in columns]
    lines = np.arange(1, len(layout.sample) + 1)
    for order in (keys.date_order, "dmy"):  # the hours between two clocks do not depend on it
        reader = StampReader(replace(layout, remarks=[]), columns, keys.model_copy(update={"date_order": order}))
        try:
            rows = np.flatnonzero(reader.add(cells, lines))
            stamps, kept = reader.finish(lines[rows])
        except InputError:
            continue
        wall = np.full(len(lines), np.nan)
        wall[rows[kept]] = stamps.wall
        named = _zone_in_names(layout, columns)
        stated = _offset_of(named, stamps) if named else None
        return Stamps(wall, stated if stamps.offset is None else stamps.offset[:1])
    return None


def _offset_of(zone: str, stamps: Stamps) -> np.ndarray:
    offset = utc(np.nanmin(stamps.wall)).replace(tzinfo=parse_zone(zone)).utcoffset()
    return np.array([offset.total_seconds() if offset else 0.0])


def _zone_in_names(layout: Layout, columns: list[int]) -> str | None:
    return next(filter(None, (zone_in_name(layout.name(index)) for index in columns)), None)


def _lead(one: Stamps, other: Stamps) -> float | None:
    """Seconds by which `other` is steadily ahead, as a second clock is and a time of the maximum is not."""
    leads = (other.wall - one.wall)[np.isfinite(other.wall - one.wall)]
    if not len(leads) or len(leads) > 1 and np.nanmax(other.wall) == np.nanmin(other.wall):
        return None
    lead = float(np.median(leads))
    steady = np.abs((leads - lead + 43200) % 86400 - 43200) <= 120
    return lead if steady.mean() > 0.9 and abs(lead) <= 26 * 3600 else None


def _side(layout: Layout, columns: list[int]) -> str | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", " ".join(map(layout.name, columns))).lower())
    sides = [
        side
        for side, names in _SIDES.items()
        for word in words
        if re.fullmatch(rf"(time|date)?({names})(time|date|zeit)?", word)
    ]
    return sides[0] if sides else None


def _start_or_end(layout: Layout, chosen: list[int], other: list[int], lead: float, keys: Data) -> list[int]:
    """One of the two, and with it what a stamp marks. A `stamp` that is given picks its column."""
    side = _side(layout, chosen)
    if not keys.time and keys.stamp in _SIDES and keys.stamp != side:
        return other
    if keys.stamp is None:
        layout.stamp, layout.period = side, abs(lead) % 86400 or None
    return chosen


def _settle_intervals(layout: Layout, keys: Data) -> None:
    """For stamps such as 2026-06-21T10:00/2026-06-21T10:01, which are read as their start."""
    found = INTERVAL.fullmatch(layout.sample[0][layout.time[0]]) if layout.sample else None
    if not found:
        return
    if keys.stamp not in (None, "start"):
        raise InputError(f"{layout.where}: its stamps give their own start and end, so leave stamp out")
    with contextlib.suppress(ValueError, TypeError):
        start, end = map(dt.datetime.fromisoformat, found.groups())
        layout.stamp, layout.period = "start", (end - start).total_seconds()


def _key_for(layout: Layout, columns: list[int]) -> str:
    labels = [layout.label(index).replace("'", '"') for index in columns]
    return f"time = {labels[0]}" if len(labels) == 1 else f"time = [{', '.join(labels)}]"


def _weigh(layout: Layout, clocks: list[list[int]], stamps: list[Stamps], lead: float, keys: Data, ask: bool) -> None:
    """Two clocks are hours apart. That is in order if their zones account for it."""
    own, other = (each.offset for each in stamps)
    contradictory = own is not None and other is not None
    if own is None and (zone := keys.timezone or layout.zone):
        own = _offset_of(zone, stamps[0])
    if own is not None and other is not None and abs(lead - other[0] + own[0]) < _APART_S:
        return
    labels = [layout.label(columns[-1]) for columns in clocks]
    text = f"the times in columns {labels[0]} and {labels[1]} are {abs(lead) / 3600:.3g} h apart"
    advice = f"{_key_for(layout, clocks[0])} or {_key_for(layout, clocks[1])}"
    if ask and (contradictory or own is None and other is None):
        zones = ", which their zones do not explain" if contradictory else ""
        raise InputError(f"{layout.where}: {text}{zones}; choose the right one with {advice}")
    harmless = stamps[0].offset is not None and not contradictory
    layout.remark("two-clocks", f"{text}; the first was used.", f"Choose with {advice} in [[data]].", note=harmless)


def _settle_format(layout: Layout, chosen: list[int], keys: Data) -> None:
    """A workbook or a binary file may store times as such, whatever a program shows for them."""
    if not keys.time_format or layout.times_rewritten:
        return
    layout.time_format = TimeFormat(keys.time_format)
    dates = [at for at, kind in enumerate(_kinds(layout)) if kind == "date"]
    if dates and not keys.time and not layout.time_format.has("djs"):
        raise InputError(
            f"{layout.where}: its rows have dates in column {layout.label(dates[0])}, which time_format leaves out;"
            " it must describe all the time columns, joined by spaces"
        )
    stored = r"\d{4}-\d\d-\d\d([ T][\d:.+Z-]+)?|\d\d:\d\d:\d\d(\.\d+)?"
    typed = layout.converted or layout.format == "xlsx"
    if typed and set(chosen) - set(dates) and all(_mostly(_column(layout, at), stored) for at in chosen):
        if layout.format not in ("xlsx", "parquet") or chosen not in _formatted_columns(layout, keys):
            layout.time_format = None
            layout.note_unused("time_format", "its times are not stored as text")


def choose(layout: Layout, keys: Data, ask: bool) -> None:
    """Settles the layout's `time`, and what its columns say about `zone` and `stamp`.

    Without `ask`, the first of two clocks that contradict each other is taken, with a finding.
    """
    stated = bool(layout.time)
    chosen = [layout.find(column, "the time") for column in keys.time] or time_columns(layout, keys)
    if stated and set(chosen).isdisjoint(layout.time):
        layout.zone = None  # That of the format is for its own time columns.
    if layout.sample and chosen[-1] + 1 not in chosen:
        chosen = [*chosen[:-1], *_with_half(layout, chosen[-1])]
    _settle_format(layout, chosen, keys)
    if stated or not layout.sample:
        others = []
    elif layout.time_format:
        others = [columns for columns in _formatted_columns(layout, keys) if columns != chosen][:8]
    else:
        others = _others(layout, chosen)
    own = sampled(layout, chosen, keys) if others else None
    for other in others if own else ():
        theirs = sampled(layout, other, keys)
        if own is None or theirs is None or (lead := _lead(own, theirs)) is None:
            continue
        if {_side(layout, chosen), _side(layout, other)} == set(_SIDES):
            chosen = _start_or_end(layout, chosen, other, lead, keys)
            break
        if abs(lead) >= _APART_S and not keys.time and not _side(layout, other):
            _weigh(layout, [chosen, other], [own, theirs], lead, keys, ask)
    layout.time = chosen
    _settle_intervals(layout, keys)
    layout.zone = layout.zone or _zone_in_names(layout, chosen) or zone_in_titles(layout)
