"""What the title lines and the names of any table say about its zone, its site, its day and its sensors."""

import contextlib
import datetime as dt
import re
from collections.abc import Iterator

from ...campaign.values import parse_zone
from .cells import split
from .layout import Layout, Sensor, folded

ZONE_LABEL = r"time[ _]?zone|utc[ _]offset|zeitzone"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_LABEL_END = r"\b(?: ?[\[(][^\])]*[\])])?[\"' \t]*[:=,;\t ][\"' \t:=,;]*"  # a unit in brackets, and what divides
_SERIAL = r"(?<![a-z])(?:serial(?:[ _]?(?:number|no|nr))?\.?|s/n|sn(?![a-z]))"
_SENSITIVITY = r"(?:sensitivity|responsivity|calibration (?:factor|constant))"
_MICROVOLTS = r"[\[(]?[uµμ]V ?(?:/|per) ?\(?W"
# What makes UTC or GMT another zone, and in which way is not sure: an offset that is spelt oddly, or summer time.
_AFTER_UTC = re.compile(r"(?i)[\W_]*(daylight|summer|[bd]st|minus|plus|(0?[1-9]|1[0-4])(?![\da-z]))")
_BEFORE_UTC = re.compile(r"(?i)(etc/|[-+](0?[1-9]|1[0-4])(:?\d\d)? ?)$")
_HOUR_FRACTION = r",(?:5|25|75)(?![\w ])"
_DASHES = str.maketrans("−–—", "---")
_DAY = re.compile(
    r"(?<![\d.])(?:\d{4}[-/._]\d\d?[-/._]\d\d?|\d\d?[-/._]\d\d?[-/._]\d{4}|(?:19|20)\d{6})(?:(?!\d)|(?=\d{4,6}\b))"
)


def zone_in_name(name: str) -> str | None:
    """The zone that a time column's name states, as in `Datetime_UTC` or `time (UTC+1)`."""
    offset = r"(?:([+-]) ?(0?\d|1[0-4])(?::?([0-5]\d))?(?![\d.,]))?"
    name = name.lower().translate(_DASHES)
    match = re.search(rf"(?<![a-z])(?:utc|gmt)(?![a-z]) ?{offset}(?=(.?))", name)
    if not match or match[4] in ("+", "-") or _BEFORE_UTC.search(name[: match.start()]):
        return None
    if not match[1] and _AFTER_UTC.match(name, match.end()):
        return None
    return offset_name((-60 if match[1] == "-" else 60) * (60 * int(match[2] or 0) + int(match[3] or 0)))


def offset_name(seconds: float) -> str:
    minutes = round(abs(seconds) / 60)
    return f"{'-' if seconds < 0 else '+'}{minutes // 60:02d}:{minutes % 60:02d}" if minutes else "UTC"


def _titles(layout: Layout) -> list[str]:
    """The lines above the data. Where a row of labels has a row of values below it, they are paired up."""
    lines = [line for line in layout.preamble if len(line) < 2000]
    rows = [split(line, layout.delimiter) for line in lines]
    paired = [
        f"{label}: {value}"
        for labels, values in zip(rows, rows[1:], strict=False)
        if len(labels) == len(values) > 2 and {"latitude", "longitude"} <= set(map(folded, labels))
        for label, value in zip(labels, values, strict=True)
    ]
    return paired + lines


def _labelled(lines: list[str], label: str, value: str) -> re.Match[str] | None:
    """The value after a label, if the lines give it once or always alike."""
    pattern = re.compile(rf"(?<![a-z])(?:{label}){_LABEL_END}{value}", re.IGNORECASE)
    found = [match for line in lines if (match := pattern.search(line))]
    return found[0] if len({match.groups() for match in found}) == 1 else None


def zone_in_titles(layout: Layout) -> str | None:
    offset_form = rf"(?:UTC|GMT)? ?[-+]\d\d?(?::?\d\d)?(?![\d.]|{_HOUR_FRACTION})"
    value = rf"\(?({offset_form}|[a-z]+/[\w/+-]+|(?:UTC|GMT)(?! ?[-+]))"
    lines = [line for line in _titles(layout) if not re.search(r"(?i)(local|site|station) time ?zone", line)]
    match = _labelled([line.translate(_DASHES) for line in lines], ZONE_LABEL, value)
    if match and match[1].isalpha() and _AFTER_UTC.match(match.string, match.end()):
        return None
    try:
        offset = parse_zone(match[1]).utcoffset(None) if match else None
    except ValueError:
        return None
    return offset_name(offset.total_seconds()) if offset is not None else match and match[1]


def _degrees(lines: list[str], label: str, sides: str, limit: float, decimal: str) -> float | None:
    """Degrees and minutes are not taken."""
    number = rf"([-+]?\d+(?:[{decimal}]\d+)?)(?![\d.:]|[°º ]+\d)"
    match = _labelled(lines, label, rf"{number} ?(?:°|º|deg(?:rees?)?)? ?(?:([{sides}])(?:orth|outh|ast|est)?\b)?")
    if not match or abs(value := float(match[1].replace(",", "."))) > limit:
        return None
    in_label = re.search(rf"[\[(][^\])]*\b{sides[1]}(?:outh|est)?\+?[\])]", match[0], re.IGNORECASE)
    return -abs(value) if (match[2] or "").upper() == sides[1] else -value if in_label else value


def site_in_titles(layout: Layout) -> tuple[float, float, float | None] | None:
    lines, decimal = _titles(layout), "." if layout.delimiter == "," else ".,"
    latitude = _degrees(lines, "latitude|lat", "NS", 90, decimal)
    longitude = _degrees(lines, "longitude|long?", "EW", 180, decimal)
    if latitude is None or longitude is None or latitude == longitude == 0:
        return None
    height = _labelled(lines, "altitude|elevation|elev|alt", rf"([-+]?\d+(?:[{decimal}]\d+)?) ?(ft|feet)?")
    if not height or re.match(r"[-+]?\d\d?[., ']\d{3}(?!\d)", height.string[height.start(1) :]):  # as in 1,829
        return latitude, longitude, None
    in_feet = re.search(r"(?i)\b(ft|feet)\b|\dft", height[0])
    return latitude, longitude, round(float(height[1].replace(",", ".")) * (0.3048 if in_feet else 1), 1)


def _in_digits(text: str, order: str | None) -> Iterator[tuple[list[str], list[str]]]:
    """The three numbers of each date, and the orders that they may be in."""
    for written in _DAY.findall(text):
        numbers = re.findall(r"\d+", written) if not written.isdigit() else [written[:4], written[4:6], written[6:]]
        yield numbers, ["ymd"] if len(numbers[0]) == 4 else [order] if order in ("dmy", "mdy") else ["dmy", "mdy"]
    for numbers in (
        re.findall(r"(?<![\d.-])(\d\d)([-.]?)(\d\d)\2(\d\d)(?![\d-])", text) if order and not _DAY.search(text) else ()
    ):
        yield [numbers[0], *numbers[2:]], [order or ""]
    months = "|".join(_MONTHS)
    for first, month, second, year in re.findall(
        rf"(?i)(?:(\d\d?)[-. ]*)?({months})[a-z]*[-. ]*(?:(\d\d?),? +)?(\d{{4}})", text
    ):
        yield [year, str(_MONTHS.index(month.lower()) + 1), second or first or "0"], ["ymd"]


def days_in(text: str, order: str | None) -> set[dt.date]:
    """Every date that the text could mean. A year of two digits is taken only with an `order`."""
    days = set()
    for numbers, orders in _in_digits(text, order):
        for each in orders:
            year, month, day = (int(numbers[each.index(letter)]) for letter in "ymd")
            with contextlib.suppress(ValueError):
                days.add(dt.date(year + 2000 * (year < 100), month, day))
    return {day for day in days if 1950 <= day.year < 2100}


def _sensitivity(text: str) -> float | None:
    match = re.search(rf"(?i)({_NUMBER}) ?{_MICROVOLTS}|{_MICROVOLTS}[^\])]*[\])]+[ \t:=,]*({_NUMBER})", text)
    value = float((match[1] or match[2]).replace(",", ".")) if match else 0
    return value if value > 0 else None


def sensor_in(text: str) -> Sensor:
    """As in `CMP11, SN 140123, 8.52 µV/(W/m²)`."""
    text = re.sub(r"LGR S/N: \d+", "", text)  # Onset's logger
    serial = re.search(rf"(?i){_SERIAL}[ \t:#=_,]*([a-z]*-?\d[\w-]*)", text)
    return Sensor(serial[1] if serial and serial[1].strip("0") else None, sensitivity=_sensitivity(text))


def _in_rows(layout: Layout, index: int) -> str:
    """A header may have a row of serial numbers and one of sensitivities, each labelled in its first cell."""
    text = ""
    for line in layout.preamble[-8:]:
        row = split(line.lstrip("# "), layout.delimiter)
        if 0 < index < len(row) == layout.width > 2 and row[index]:
            if re.match(rf"(?i){_SERIAL}", row[0]) and sum(map(bool, row)) > 2:  # a single one may be the logger's
                text += f" SN {row[index]},"
            elif re.match(rf"(?i){_SENSITIVITY}", row[0]):
                text += f" {row[index]} {row[0].partition(' ')[2]},"
    return text


def _in_blocks(layout: Layout) -> dict[str, str]:
    """The title lines that follow each `Channel: 3`, by its number."""
    pieces = re.split(r"(?im)^channel:?[ \t,;]*(\d+)[ \t,;]*$", "\n".join(layout.preamble[:-1]))
    return dict(zip(pieces[1::2], pieces[2::2], strict=True))


def sensors_in_titles(layout: Layout, columns: list[int]) -> dict[int, Sensor]:
    """For those columns, which hold the radiometers."""
    titles = [line for line in layout.preamble if layout.names[:2] != split(line.lstrip("# "), layout.delimiter)[:2]]
    blocks, found = _in_blocks(layout), {}
    for index in columns:
        name = re.sub(r" *[\[(].*", "", layout.name(index))
        channel = re.match(r"(?i)ch(?:annel)?\W*0*(\d+)", name)
        own = [line for line in titles if name and re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", line)]
        if len(columns) == 1 and re.search(rf"(?i){_SENSITIVITY}", whole := "\n".join(titles)):
            own = [line for line in whole.split("\n") if not re.search("(?i)logger", line)]
        texts = [layout.name(index), _in_rows(layout, index), blocks.get(channel[1], "") if channel else "", *own]
        found[index] = sensor_in("\n".join(texts).replace(layout.delimiter, " " if layout.delimiter != "," else ", "))
    return found
