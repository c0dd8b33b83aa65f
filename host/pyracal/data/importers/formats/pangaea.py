"""PANGAEA's tab-delimited text, in which BSRN's data are published. A description stands above the names."""

import re

from ....campaign import Data
from ..cells import split
from ..content import Content
from ..header import units_in
from ..layout import Layout, Sensor, check_width
from ..stated import sensor_in

_LONGEST = 20000  # lines of description


def _site(description: str) -> tuple[float, float, float | None] | None:
    """None for a ship, or for several stations."""
    found = [
        set(re.findall(rf"(?<![-\w] )\b{label}: (-?\d+\.?\d*)", description))
        for label in ("LATITUDE", "LONGITUDE", "ELEVATION")
    ]
    latitudes, longitudes, heights = ({float(text) for text in texts} for texts in found)
    if len(latitudes) != 1 or len(longitudes) != 1:
        return None
    return latitudes.pop(), longitudes.pop(), heights.pop() if len(heights) == 1 else None


def _sensors(description: str, names: list[str]) -> dict[int, Sensor]:
    """A parameter's line has its column's short name in brackets, and then the device."""
    devices = re.findall(r"\(([^()]+)\) \*[^\n]*?METHOD(?:/DEVICE)?: ([^*\n]+)", description)
    found = {}
    for index, name in enumerate(names):
        short = name.partition(" [")[0]
        own = [device for each, device in devices if each == short]
        turn = [other.partition(" [")[0] for other in names[:index]].count(short)
        if turn < len(own):
            found[index] = sensor_in(own[turn])
    return found


def read(content: Content, keys: Data) -> Layout | None:
    if not any(line.lstrip('"').startswith("/* DATA DESCRIPTION") for line in content.text.head[:3]):
        return None
    lines = content.text.lines(0, _LONGEST)
    end = next((number for number, line in enumerate(lines) if line.strip(' \t,;"') == "*/"), len(lines))
    header = next((number for number, line in enumerate(lines) if number > end and "date/time" in line.lower()), None)
    if header is None:
        return None
    delimiter = max("\t;,", key=lines[header].count)  # a spreadsheet may have saved it
    description, names = "\n".join(lines[:end]), split(lines[header], delimiter)
    check_width(len(names), content.where)
    layout = Layout(content.where, "pangaea", content.text, delimiter, header + 1, len(names), names, units_in(names))
    has_commas = any(re.search(r"\d,\d", cell) for row in layout.sample for cell in row)
    layout.decimal = keys.decimal or (None if has_commas else ".")
    if layout.has("Date/Time"):  # local times have a name of their own
        layout.time, layout.zone = [layout.find("Date/Time", "the time")], "UTC"
    layout.stamp = "start" if re.search("BSRN|Baseline Surface Radiation", description) else None
    layout.site, layout.sensors = _site(description), _sensors(description, names)
    return layout
