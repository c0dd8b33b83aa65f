"""The five-minute files of NOAA's Climate Reference Network.

Names and missing values are pvlib's. Its reader is not used: it fails on a line that is cut short, and drops a good one
that follows NUL bytes.
"""

import re

from ....campaign import Data
from ..cells import spaces_to_commas
from ..content import Content
from ..layout import Flag, Layout

_ROW = re.compile(r"\s*\d{5}( +\d{8} +\d{4}){2} +\S+( +-?\d+\.\d+){2}( +\S+){15}\s*")
_UNITS = {"ghi": "W/m2", "temp_air": "°C", "SURFACE_TEMPERATURE": "°C", "relative_humidity": "%", "wind_speed": "m/s"}
_FLAGS = {
    "ghi": "ghi_flag",
    "SURFACE_TEMPERATURE": "ST_FLAG",
    "relative_humidity": "relative_humidity_flag",
    "WETNESS": "WET_FLAG",
    "wind_speed": "wind_speed_flag",
}


def _fields(chunk: bytes) -> bytes:
    """Wind and soil moisture have -99 for no value."""
    return re.sub(rb",-99\.0+(?=,)", b",", spaces_to_commas(chunk))


def read(content: Content, keys: Data) -> Layout | None:
    rows = [line for line in content.text.head if line.strip()]
    whole = [line for line in rows if _ROW.fullmatch(line)]
    if 2 * len(whole) <= len(rows) or re.search("[A-Z]{4}", rows[0]):
        return None
    from pvlib.iotools import crn

    names = [crn.VARIABLE_MAP.get(name, name) for name in crn.HEADERS]
    text, units = content.text.changed(_fields), [_UNITS.get(name, "") for name in names]
    layout = Layout(content.where, "crn", text, ",", 0, len(names), names, units, zone="UTC", stamp="end", decimal=".")
    layout.time, layout.parts = [1, 2], {1: "date", 2: "hhmm"}
    layout.flags = {names.index(name): Flag(names.index(flag)) for name, flag in _FLAGS.items()}
    longitude, latitude = map(float, whole[0].split()[6:8])
    layout.site = (latitude, longitude, None)
    return layout
