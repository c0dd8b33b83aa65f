"""Tells the row of names from the rows of titles, units and statistics around it."""

import re

from .cells import kind_of
from .layout import Layout

# Those of radiometry and temperature. Any row that is half made of them is one of units.
_UNIT = re.compile(
    r"[\[(]?([uµμm]?V|W ?/ ?m\^?[2²]|W ?m\^?-2|(Â?[°º˚]|deg(rees?)?)?[ ._]*[CFK]|[℃℉]|celsius|fahrenheit|kelvin"
    r"|%|s|-|TS|RN)[\])]?",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"[\[(].*[\])]|[kMmµμu]?(W|Wh|J|VA|VAr|A|Hz|Pa|m|g|Ohms?|Ω|[Vv]olts?|VDC|Vdc|lx|lux|bar)|hPa|mb|mBar|inHg|in|cm|mph|kph"
    r"|[Kk]nots|kts?|ppm|rpm|[°º]|[Dd]eg(rees?)?|% ?RH|[Pp]ercent|[Cc]ounts?|[Uu]nitless|min|sec"
    r"|[kMmµμu]?(W|Wh|J|m|mol|g|V|l)[ ./·*]+\(?(s|h|m|sqm|cm|W|V|K|min|hr)\b.*|[kMm]?(W|Wh|J)[ ./·*]*\(?c?m[-^*\d²].*"
)
_STATISTIC = re.compile(
    r"(?i)avg|average|mean|smp|sample|inst|min(imum)?|max(imum)?|std(ev)?|sd|tot(al)?|sum|[-=_ ]{2,}"
)
_TIME_NAME = re.compile(r"(?i)time|date|stamp|zeit|datum|fecha|hora|heure|year")
_TIME_UNIT = re.compile(r"(?i)[\[(]?(units?:?|ts|utc|s|-|[ymdhs]{1,4}([-/.: T]+[ymdhs]{1,4})+.{0,8})?[\])]?")


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell) or _OTHER_UNIT.fullmatch(cell))


def _mostly(row: list[str], pattern: re.Pattern[str]) -> bool:
    cells = [cell for cell in row if cell]
    return 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells)


def _repeats(row: list[str]) -> int:
    cells = [cell for cell in row if cell]
    return len(cells) - len(set(cells))


def _holds_units(row: list[str], above: list[str], filled: int, time: int) -> bool:
    """Whether `row` describes the columns that the row above it names. `time` is the column of the stamps."""
    if 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in row) >= filled - 1:
        return True
    if len(above) < filled or _repeats(above) > _repeats(row) or time >= min(len(row), len(above)):
        return False
    units = sum(map(is_unit, filter(None, row)))
    if _TIME_UNIT.fullmatch(row[time]) and _TIME_NAME.search(above[time]):
        return bool(units) or _repeats(row) > _repeats(above) or row[time].casefold().startswith("unit")
    as_full = sum(map(bool, above)) >= sum(map(bool, row))
    return as_full and 2 * units > sum(map(bool, row)) and not _TIME_NAME.search(row[time])


def _candidates(above: list[list[str]], filled: int, width: int) -> list[list[str]]:
    """Rows that are full enough to be a header. pandas leaves the time's name out, even beside a single column."""
    full = [row for row in above if sum(map(bool, row)) >= max(2, filled / 2)]
    last = next((row for row in reversed(above) if any(row)), [])
    lone = len(last) == width and filled == 2 and not last[0] and last[1] and last not in full
    return [*full, last] if lone else full


def _names_and_units(candidates: list[list[str]], filled: int, time: int) -> tuple[list[str], list[str]]:
    units: list[str] = []
    while len(candidates) > 1:
        row = candidates[-1]
        if _mostly(row, _STATISTIC) and not _TIME_NAME.search(row[min(time, len(row) - 1)]):
            # Min, Avg and Max under one title are the names, though.
            if not _repeats(row) and sum(map(bool, candidates[-2])) < sum(map(bool, row)):
                break
        elif not units and _holds_units(row, candidates[-2], filled, time):
            units = row
        else:
            break
        candidates.pop()
    if not units and len(candidates) > 1 and len(candidates[-2]) >= filled and _mostly(candidates[-2], _UNIT):
        units = candidates[-2]
    return candidates[-1] if candidates else [], [_unbracketed(cell) for cell in units]


def _unbracketed(unit: str) -> str:
    return unit[1:-1] if unit[:1] + unit[-1:] in ("[]", "()") else unit


def units_in(names: list[str]) -> list[str]:
    """In brackets, or for a radiometer also bare, as in ref_mV."""
    found = [re.search(r"[\[(]([^\[\]()]+)[\])]$|[_ ]([uµμm]V|W/(?:m\^?[2²]|sqm))$", name) for name in names]
    return [match[1] or match[2] if match else "" for match in found]


def name_columns(layout: Layout, above: list[list[str]], rows: list[list[str]]) -> None:
    """`above` are the lines before the data, and `rows` the first of them."""
    filled = max(index + 1 for row in rows for index, cell in enumerate(row) if cell)
    time = next((index for index, cell in enumerate(rows[-1]) if kind_of(cell) in ("date", "clock")), 0)
    known = filled > 1 and any(kind_of(cell) == "number" for row in rows[-60:] for cell in row)
    candidates = _candidates(above, filled if known else min(layout.width, max(filled, 2)), layout.width)
    names, layout.units = _names_and_units(candidates, filled if known else layout.width, time)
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
