"""Tells the row of names from the rows of titles, units and statistics around it."""

import re

from .cells import is_time, kind_of
from .layout import Layout
from .parts import named_parts

# Those of radiometry and temperature. Any row that is half made of them is one of units.
_UNIT = re.compile(
    r"[\[(]?([uµμm]?V|W ?/ ?m\^?[2²]|W ?m\^?-?2|(Â?[°º˚]|deg(rees?)?)?[ ._]*[CFK]|[℃℉]|celsius|fahrenheit|kelvin"
    r"|%|s|-|TS|RN)[\])]?",
    re.IGNORECASE,
)
_MEASURED = re.compile(r"(?i)[uµμm]?V|k?W ?/ ?m\^?[2²]|(°|deg ?)[CF]")  # unlike A, m or s, these are hardly names
_OTHER_UNIT = re.compile(
    r"[\[(].*[\])]|[kMmµμu]?(W|Wh|J|VA|VAr|A|Hz|Pa|m|g|Ohms?|Ω|[Vv]olts?|VDC|Vdc|lx|lux|bar)|hPa|mb|mBar|inHg|in|cm|mph|kph"
    r"|[Kk]nots|kts?|ppm|rpm|[°º]|[Dd]eg(rees?)?|% ?RH|[Pp]ercent|[Cc]ounts?|[Uu]nitless|min|sec"
    r"|[kMmµμu]?(W|Wh|J|m|mol|g|V|l)[ ./·*]+\(?(s|h|m|sqm|cm|W|V|K|min|hr)\b.*|[kMm]?(W|Wh|J)[ ./·*]*\(?c?m[-^*\d²].*"
)
_STATISTIC = re.compile(
    r"(?i)avg|average|mean|smp|sample|inst|min(imum)?|max(imum)?|std(ev)?|sd|tot(al)?|sum|[-=_ ]{2,}"
)
_TIME_NAME = re.compile(r"(?i)time|date|stamp|zeit|datum|fecha|hora|heure|year")
_LABEL = re.compile(
    r"(?i)(serial|s/n|sn|sensitivity|responsivity|calibrat|model|type|height|description|location|maker|manufacturer"
    r"|multiplier|offset|factor|role|comment|statistic|processing|mode|range|scaling|ratio|moduleid)"
    r"(?![a-z]*[ _]?(time|date))"
)
_TIME_UNIT = re.compile(r"(?i)[\[(]?(units?:?|ts|utc|s|-|[ymdhs]{1,4}([-/.: T]+[ymdhs]{1,4})+.{0,8})?[\])]?")


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell) or _OTHER_UNIT.fullmatch(cell))


def _mostly(row: list[str], pattern: re.Pattern[str]) -> bool:
    cells = [cell for cell in row if cell]
    return 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells)


def _repeats(row: list[str]) -> int:
    cells = [cell for cell in row if cell]
    return len(cells) - len(set(cells))


def _names_time(row: list[str], time: int) -> bool:
    """`time` is the column of the stamps, here and below."""
    return time < len(row) and bool(_TIME_NAME.search(row[time]))


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _holds_units_below_names(row: list[str], above: list[str], time: int) -> bool:
    """Graphtec labels the time again in its row of units, and has labels there for counters and alarms too."""
    if len(above) != len(row) or not _names_time(above, time) or {kind_of(cell) for cell in above} - {"text", "mark"}:
        return False
    return not any(map(_MEASURED.fullmatch, above)) and any(
        _MEASURED.fullmatch(cell) and name for cell, name in zip(row, above, strict=True)
    )


def _holds_units(row: list[str], above: list[str], filled: int, time: int) -> bool:
    """Whether `row` has the units of the columns that a row above it names."""
    if 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in row) >= filled - 1:
        return True
    if time >= min(len(row), len(above)) or _filled(above) < _filled(row):
        return False
    if _holds_units_below_names(row, above, time):
        return True
    clock = {time, *named_parts(row), *named_parts(above)}
    own, theirs = ([is_unit(cell) for at, cell in enumerate(each) if cell and at not in clock] for each in (row, above))
    if _TIME_UNIT.fullmatch(row[time]) and _names_time(above, time):
        return any(own) or row[time].casefold().startswith("unit")
    return 2 * sum(own) > len(own) > sum(theirs) and (_names_time(above, time) or not _names_time(row, time))


def _describes(row: list[str], above: list[str], time: int) -> bool:
    """Whether `row` has statistics, serial numbers or the like, for the columns that a row above it names."""
    if time >= len(row) or _LABEL.match(row[time]):
        return time < len(row) and _filled(above) + (not any(above[time : time + 1])) >= _filled(row)
    if _STATISTIC.fullmatch(row[time]) and all(kind_of(cell) == "number" for cell in row[time + 1 :] if cell):
        return True
    if _names_time(row, time):
        return False
    if kind_of(row[time]) in ("date", "clock"):  # a remark with its time, or a second header
        return _names_time(above, time) and len(above) == len(row) and not any(map(is_time, above))
    if _mostly(row, _STATISTIC):  # but Min, Avg and Max under one title are the names
        return bool(_repeats(row)) or _filled(above) >= _filled(row)
    named = _names_time(above, time) and _filled(above) >= _filled(row) and _repeats(above) <= _repeats(row)
    return named and bool(_TIME_UNIT.fullmatch(row[time]))


def _candidates(above: list[list[str]], filled: int, width: int, time: int) -> list[list[str]]:
    """Rows that are full enough to be a header. pandas leaves the time's name out, even beside a single column."""
    return [
        row
        for row in above
        if _filled(row) >= max(2, filled / 2) or filled == 2 and len(row) == width and any(row) and not row[time]
    ]


def _choose(layout: Layout, candidates: list[list[str]], filled: int, time: int) -> list[str]:
    """The names, from the bottom up. The rows below them become the layout's units and aliases."""
    units: list[str] = []
    while len(candidates) > 1:
        row, above = candidates[-1], candidates[-2]
        if not units and _holds_units(row, above, filled, time) and not _mostly(row, _STATISTIC):
            units = row
        elif not _describes(row, above, time):
            break
        layout.aliases.append(candidates.pop())
    if not units and len(candidates) > 1 and len(candidates[-2]) >= filled and _mostly(candidates[-2], _UNIT):
        units = candidates[-2]
    layout.units = [unit[1:-1] if unit[:1] + unit[-1:] in ("[]", "()") else unit for unit in units]
    return candidates[-1] if candidates else []


def _unit_in(name: str) -> str:
    """In brackets at its end; after a comma, as Onset writes it; or for a radiometer bare, as in G_Wm2_Avg."""
    bare = r"(?:^|[_ ])([uµμm]V|(?i:W(?:/|_|p|_per_)?(?:m\^?[-_]?2|m²|sqm)))(?i:[_ ](?:avg|mean|smp|min|max|std))?$"
    found = re.search(rf", ([^,(]+) \(.*S/N|[\[(]([^\[\]()]+)[\])]$|{bare}", name)
    return found[1] or found[2] or found[3] if found else ""


def units_in(names: list[str]) -> list[str]:
    return list(map(_unit_in, names))


def name_columns(layout: Layout, above: list[list[str]], rows: list[list[str]]) -> None:
    """`above` are the lines before the data, and `rows` the first of them."""
    filled = max(index + 1 for row in rows for index, cell in enumerate(row) if cell)
    time = next((index for index, cell in enumerate(rows[-1]) if kind_of(cell) in ("date", "clock")), 0)
    known = filled > 1 and any(kind_of(cell) == "number" for row in rows[-60:] for cell in row)
    candidates = _candidates(above, filled if known else min(layout.width, max(filled, 2)), layout.width, time)
    names = _choose(layout, candidates, filled if known else layout.width, time)
    layout.note = "" if names else "the file has no header, so give columns by number"
    while len(names) > layout.width and not names[-1]:
        names.pop()
    if names[1:3] == ["Year", "DOY"] or names[:2] == ["Year", "DOY"]:
        layout.width = max(layout.width, len(names))  # MIDC leaves trailing fields unnamed
    elif names and not filled <= len(names) <= layout.width:
        layout.note = f"the header has {len(names)} names for {layout.width} fields, so give columns by number"
        names = []
    layout.names = names or numbered(filled if known else layout.width)
    while len(layout.names) > filled and not layout.names[-1]:
        layout.names.pop()
    layout.units = layout.units or units_in(layout.names)


def numbered(count: int) -> list[str]:
    return [f"column {index + 1}" for index in range(count)]
