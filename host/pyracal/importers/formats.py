"""Opens a logger's file and says which format it is."""

import hashlib
import re
from pathlib import Path

from ..errors import InputError
from ..text import to_utf8
from . import delimited
from .layout import Layout

MAX_BYTES = 4_000_000_000
_MIDC_ZONES = {
    "HST": "-10:00",
    "AKST": "-09:00",
    "PST": "-08:00",
    "MST": "-07:00",
    "CST": "-06:00",
    "EST": "-05:00",
}


def open_file(path: Path, encoding: str | None = None, sheet: str | None = None) -> tuple[Layout, str]:
    """The file's layout, and the SHA-256 of its bytes."""
    where = str(path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{where}: larger than 4 GB; split it, and list the parts in files")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}") from None
    digest = hashlib.sha256(data).hexdigest()
    text, encoding = to_utf8(data, encoding)
    layout = delimited.sniff(text, where)
    layout.encoding = encoding
    _midc(layout)
    return layout, digest


def _midc(layout: Layout) -> None:
    names = [name.upper() for name in layout.names[:4]]
    zone = next((name for name in names if name in _MIDC_ZONES), None)
    if zone and any(name == "DOY" or name.startswith("DATE") for name in names):
        layout.format, layout.zone, layout.stamp = "midc", _MIDC_ZONES[zone], "end"


def zone_in_name(name: str) -> str | None:
    """The zone that a time column's name states, as in `Datetime_UTC` or `time (UTC+1)`."""
    match = re.search(
        r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?([+-](?:0?\d|1[0-4])(?::[0-5]\d)?(?![\d.,]))?(.?)", name.lower()
    )
    return None if not match or match[2] in ("+", "-", "−") else match[1] or "UTC"
