"""Opens a logger's file and says which format it is."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ...errors import InputError
from ...text import to_utf8
from .layout import Layout
from .vendors import recognise
from .workbook import open_workbook

MAX_BYTES = 4_000_000_000
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    b"\x1f\x8b": "a gzip file; unpack it first",
    b'"TOB': "a binary Campbell file; convert it to TOA5 with CardConvert",
    b"SQLite format": 'an archive; name it with archive = "..." instead of files',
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
    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(hashlib.sha256, data)
        return _layout(data, where, encoding, sheet), digest.result().hexdigest()


def _layout(data: bytes, where: str, encoding: str | None, sheet: str | None) -> Layout:
    if data.startswith(b"PK\x03\x04"):
        return open_workbook(data, where, sheet)
    for start, advice in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"{where}: {advice}")
    text, encoding = to_utf8(data, encoding)
    if b"\x00" in text[:4096].rstrip(b"\x00"):
        raise InputError(f"{where}: not a text file; export it as CSV")
    layout = recognise(text, where)
    layout.encoding = encoding
    return layout


def zone_in_name(name: str) -> str | None:
    """The zone that a time column's name states, as in `Datetime_UTC` or `time (UTC+1)`."""
    match = re.search(
        r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?([+-](?:0?\d|1[0-4])(?::[0-5]\d)?(?![\d.,]))?(.?)", name.lower()
    )
    return None if not match or match[2] in ("+", "-", "−") else match[1] or "UTC"
