"""The archival files of the University of Oregon's SRML. The first line has the year, and a code for each column.

The names are pvlib's. Its reader is not used: it moves the stamps to the start of their intervals, and puts every
station in one zone.
"""

import re
from functools import partial

from ....campaign import Data
from ....errors import InputError
from ..content import Content
from ..layout import Flag, Layout

_HEADER = re.compile(r"\d{4,6}\t((?:19|20)\d\d)((?:\t\d{4}\t0)+)\s*")
_OBSERVED = (11, 12)  # raw, and processed; the rest are doubtful, filled in or missing
_UNITS = {"1": "W/m2", "2": "W/m2", "3": "W/m2", "930": "°C", "931": "°C", "937": "°C", "933": "%", "921": "m/s"}


def _with_year(chunk: bytes, header: bytes, year: bytes, where: str) -> bytes:
    """The day of the year becomes 2020155, which keeps the columns' numbers."""
    if any(line.strip() != header for line in re.findall(rb"(?m)^\d{4,6}\t\d{4}\t\d{4}\t0.*$", chunk)):
        raise InputError(f"{where}: it joins SRML files of different years or columns; list them apart in files")
    return re.sub(rb"(?m)^\d{1,3}(?=\t)", lambda day: year + day[0].zfill(3), chunk)


def read(content: Content, keys: Data) -> Layout | None:
    header = _HEADER.fullmatch("".join(content.text.head[:1]))
    if not header:
        return None
    from pvlib.iotools.srml import VARIABLE_MAP

    names, units = ["day", "time"], ["", ""]
    for code in header[2].split()[::2]:
        name = f"{VARIABLE_MAP[code[:3]]}_{code[3:]}" if code[:3] in VARIABLE_MAP else code
        names += [name, f"{name}_flag"]
        units += [_UNITS.get(code[:3]) or _UNITS.get(code[0], ""), ""]
    change = partial(_with_year, header=header[0].strip().encode(), year=header[1].encode(), where=content.where)
    layout = Layout(content.where, "srml", content.text.changed(change), "\t", 1, len(names), names, units, decimal=".")
    layout.time, layout.parts, layout.stamp = [0, 1], {0: "year and doy", 1: "hhmm"}, "end"
    layout.flags = {index: Flag(index + 1, _OBSERVED) for index in range(2, len(names), 2)}
    return layout
