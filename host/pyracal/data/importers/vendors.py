"""Formats that say what they are. Each function returns None for a file that is not its own."""

import re
from collections import Counter

from ...errors import InputError
from .delimited import head, sniff, split
from .layout import Layout

_MIDC_ZONES = {"HST": "-10:00", "AKST": "-09:00", "PST": "-08:00", "MST": "-07:00", "CST": "-06:00", "EST": "-05:00"}
# As pvlib names them. Each is followed by its quality flag.
_SURFRAD = dict.fromkeys(("ghi", "uw_solar", "dni", "dhi", "dw_ir"), "W/m2") | {
    "dw_casetemp": "K",
    "dw_dometemp": "K",
    "uw_ir": "W/m2",
    "uw_casetemp": "K",
    "uw_dometemp": "K",
    "uvb": "mW/m2",
    **dict.fromkeys(("par", "netsolar", "netir", "totalnet"), "W/m2"),
    "temp_air": "°C",
    "relative_humidity": "%",
    "wind_speed": "m/s",
    "wind_direction": "°",
    "pressure": "mbar",
}


def campbell(text: bytes, where: str) -> Layout | None:
    lines = head(text)
    filled = [index for index, line in enumerate(lines) if line.strip(" \t,;")]
    for position, index in enumerate(filled[:10]):
        if match := re.match(r'\s*"?(TOA5|TOACI1)"?\s*([,;\t|])', lines[index], re.IGNORECASE):
            kind, delimiter = match[1].lower(), match[2]
            headers = filled[position + 1 : position + (4 if kind == "toa5" else 2)]
            rows = [split(lines[number], delimiter) for number in headers]
            # A spreadsheet that saves it again may drop a header row; data begin with their date.
            rows = [row for row in rows if not row[0][:1].isdigit()]
            if not rows or not any(rows[0]):
                raise InputError(f"{where}: the {match[1]} header has no column names")
            names = rows[0]
            while not names[-1]:
                names.pop()
            first = headers[len(rows) - 1] + 1
            widths = Counter(len(split(lines[number], delimiter)) for number in filled[-50:] if number >= first)
            width = max(len(names), widths.most_common(1)[0][0] if widths else 0)
            layout = Layout(where, kind, text, delimiter, first, width, names, rows[1] if len(rows) > 1 else [])
            layout.stamp = "end" if len(rows) > 2 and "avg" in map(str.casefold, rows[2]) else "instant"
            return layout
    return None


def surfrad(text: bytes, where: str) -> Layout | None:
    lines = head(text)
    site = (
        re.fullmatch(r"\s*(-?[\d.]+)\s+(-?[\d.]+)\s+(-?\d+) m\s+version\s+\d+\s*", lines[1]) if len(lines) > 2 else None
    )
    if not site:
        return None
    names, units = ["year", "jday", "month", "day", "hour", "minute", "dt", "solar_zenith"], [""] * 7 + ["°"]
    for name, unit in _SURFRAD.items():
        names, units = [*names, name, f"{name}_flag"], [*units, unit, ""]
    text = b"\n".join(b",".join(line.split()) for line in text.split(b"\n"))
    layout = Layout(where, "surfrad", text, ",", 2, len(names), names, units, "UTC", "end")
    layout.site = (float(site[1]), -abs(float(site[2])), float(site[3]))  # all its stations lie west
    layout.flags = {index: index + 1 for index in range(8, len(names), 2)}
    return layout


def smart_explorer(text: bytes, where: str) -> Layout | None:
    lines = head(text)
    tagged = [match for line in lines if (match := re.match(r"\.data\.hdr([;,\t])", line))]
    if len(tagged) < 3:
        return None
    delimiter = tagged[0][1]
    channels, quantities, units = (split(match.string, delimiter) for match in tagged[:3])
    names = [
        f"{channel} {quantity}" if channel.startswith("Ch.") else quantity
        for channel, quantity in zip(channels, quantities, strict=False)
    ]
    names = ["Tag", *names[1:]]
    while not names[-1]:
        names.pop()
    text = re.sub(rb"(?m)^(?!\.data[;,\t]).+$", b"", text)  # other rows become blank, so line numbers hold
    first = next((index for index, line in enumerate(head(text)) if line), None)
    if first is None:
        raise InputError(f"{where}: a SmartExplorer log with no .data rows")
    width = max(len(names), len(split(lines[first], delimiter)))
    stated = [match[1] if (match := re.search(r"\((.*)\)", unit)) else "" for unit in units]
    return Layout(where, "smartexplorer", text, delimiter, first, width, names, stated)


def _benchlink(layout: Layout, preamble: str) -> None:
    """Its stamps follow the computer's locale, but the scan's name always has the month first."""
    layout.format, layout.stamp = "benchlink", "instant"
    named = re.search(r"(?m)^\"?Name:.*?(\d\d?)/(\d\d?)/\d{4}", preamble)
    acquired = re.search(r"Acquisition Date:\W+(\d\d?)[-/.](\d\d?)[-/.]\d{4}", preamble)
    if named and acquired:
        month_day, stamp = (tuple(map(int, match.groups())) for match in (named, acquired))
        if month_day[0] != month_day[1]:
            layout.date_order = "mdy" if stamp == month_day else "dmy" if stamp == month_day[::-1] else None


def other(text: bytes, where: str) -> Layout:
    """Delimited text, of which MIDC's and BenchLink's are two kinds."""
    layout = sniff(text, where)
    names = [name.upper() for name in layout.names[:4]]
    zone = next((name for name in names if name in _MIDC_ZONES), None)
    preamble = "\n".join(head(text)[: layout.first])
    if zone and any(name == "DOY" or name.startswith("DATE") for name in names):
        layout.format, layout.zone, layout.stamp = "midc", _MIDC_ZONES[zone], "end"
    elif "Acquisition Date:" in preamble and "Instrument:" in preamble:
        _benchlink(layout, preamble)
    return layout


def recognise(text: bytes, where: str) -> Layout:
    return campbell(text, where) or surfrad(text, where) or smart_explorer(text, where) or other(text, where)
