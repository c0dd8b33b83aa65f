"""NREL's MIDC, which names its time column after the zone."""

import re

from ....campaign import Data
from ..content import Content
from ..delimited import sniff
from ..layout import Layout

_ZONES = {"HST": "-10:00", "AKST": "-09:00", "PST": "-08:00", "MST": "-07:00", "CST": "-06:00", "EST": "-05:00"}


def read(content: Content, keys: Data) -> Layout | None:
    if not any(re.search(rf"(?i)\b({'|'.join(_ZONES)})\b", line[:200]) for line in content.text.head):
        return None
    layout = sniff(content.text, content.where, keys)
    names = [name.upper() for name in layout.names[:4]]
    zone = next((name for name in names if name in _ZONES), None)
    if not zone or not any(name == "DOY" or name.startswith("DATE") for name in names):
        return None
    layout.format, layout.zone, layout.stamp = "midc", _ZONES[zone], "end"
    return layout
