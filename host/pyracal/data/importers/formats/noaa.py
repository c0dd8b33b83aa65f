"""NOAA's daily files: SURFRAD, the baseline observatories, which share its columns, and SOLRAD.

The names are pvlib's. Its readers are not used: they want a path on the disk, and take a line that is cut short.
"""

import re
from collections import Counter

import numpy as np

from ....campaign import Data
from ....campaign.model import Site
from ....errors import InputError
from ..cells import spaces_to_commas
from ..content import Content
from ..layout import Flag, Layout
from ..parts import from_parts

_SITE = re.compile(r"\s*(-?\d+\.?\d*)\s+(-?\d+\.?\d*)\s+(-?\d+\.?\d*)\s*(m|[-+]?\d\d?)?(\s+version\s+\d+)?\s*")
_ROW = re.compile(r"\s*\d{4}(\s+\d{1,3}){5}\s+\d+\.\d+\s+-?\d+\.\d+\s")
_TIME = ["year", "jday", "month", "day", "hour", "minute", "dt", "solar_zenith"]
# Each is followed by its quality flag.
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
_MOBILE = {"spn1_ghi": "W/m2", "spn1_dhi": "W/m2"}  # which campaign stations add
_UNITS = _SURFRAD | _MOBILE | {"solar_zenith": "°", "uvb_temp": "°C", "dpir": "W/m2", "dpirc": "K", "dpird": "K"}


def _flagged(names: list[str]) -> list[str]:
    return _TIME + [each for name in names for each in (name, f"{name}_flag")]


def _columns(width: int, marked: str | None, where: str) -> tuple[str, list[str]]:
    """The format and its names. `marked` follows the altitude: "m", or in SOLRAD the local zone."""
    from pvlib.iotools import solrad

    if marked != "m" and width <= len(solrad.MADISON_HEADERS):
        return "solrad", list(solrad.HEADERS if width <= len(solrad.HEADERS) else solrad.MADISON_HEADERS)
    for names in (_flagged([*_SURFRAD]), _flagged([*_SURFRAD, *_MOBILE])):
        if width == len(names):
            return "surfrad", names
    raise InputError(
        f"{where}: NOAA's header, but its rows have {width} fields; delete the two title lines to read them by number"
    )


def _longitude(layout: Layout, latitude: float, stated: float) -> float:
    """SURFRAD writes the west as positive. The sun's zenith angles show which is meant."""
    from ....solar import sun_at

    try:
        rows = np.array([row[:8] for row in layout.sample], float).reshape(-1, 8).T
    except ValueError:
        return -abs(stated)
    time = from_parts(dict(zip(("year", "doy", "month", "day", "hour", "minute"), rows, strict=False)))
    if stated < 0 or not len(time) or np.isnan(time).any():
        return -abs(stated)
    sites = [Site.model_construct(latitude=latitude, longitude=each, altitude=0) for each in (-stated, stated)]
    west, east = (np.median(np.abs(90 - sun_at(time, site).elevation - rows[7])) for site in sites)
    return stated if east < 2 and east < west - 0.2 else -stated


def read(content: Content, keys: Data) -> Layout | None:
    lines = content.text.head
    site = _SITE.fullmatch(lines[1]) if len(lines) > 2 else None
    widths = Counter(len(line.split()) for line in lines[2:] if _ROW.match(line))
    if not site or not widths:
        return None
    kind, names = _columns(widths.most_common(1)[0][0], site[4], content.where)
    text, units = content.text.changed(spaces_to_commas), [_UNITS.get(name, "") for name in names]
    layout = Layout(content.where, kind, text, ",", 2, len(names), names, units, zone="UTC", stamp="end", decimal=".")
    layout.parts = dict(enumerate(("year", "doy", "month", "day", "hour", "minute")))
    layout.time = list(layout.parts)
    layout.flags = {index - 1: Flag(index) for index, name in enumerate(names) if name.endswith("_flag")}
    layout.site = (float(site[1]), _longitude(layout, float(site[1]), float(site[2])), float(site[3]))
    return layout
