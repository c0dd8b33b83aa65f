"""The formats, one file each. Each has `read(content, keys)`, which gives None for a file that is not its own."""

from ....campaign import Data
from ....errors import InputError
from ..content import Content
from ..layout import Layout
from . import (
    benchlink,
    bsrn,
    cr10x,
    crn,
    exported,
    labview,
    midc,
    netcdf,
    noaa,
    pangaea,
    parquet,
    plain,
    smartexplorer,
    srml,
    toa5,
    tob1,
)

# The binary ones come first, since the others look at the text.
_FORMATS = (
    tob1,
    parquet,
    netcdf,
    toa5,
    smartexplorer,
    labview,
    bsrn,
    pangaea,
    noaa,
    srml,
    crn,
    exported,
    cr10x,
    midc,
    benchlink,
)
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    (b'"TOB2"', b'"TOB3"'): "a Campbell card file; convert it to TOA5 or TOB1 with CardConvert",
    b"SQLite format": 'an archive; name it with archive = "..." instead of files',
    b"TDSm": "a TDMS file; save it from LabVIEW as lvm, or as CSV",
    (
        b"BZh",
        b"\xfd7zXZ",
        b"7z\xbc\xaf",
        b"Rar!",
        b"\x28\xb5\x2f\xfd",
    ): "packed, and not by gzip or zip; unpack it first",
}


def recognise(content: Content, keys: Data) -> Layout:
    for start, advice in _UNREAD.items():
        if content.start.startswith(start):  # type: ignore[arg-type]
            raise InputError(f"{content.where}: {advice}")
    if content.start[257:262] == b"ustar":
        raise InputError(f"{content.where}: a tar archive; unpack it first")
    layout = next(filter(None, (each.read(content, keys) for each in _FORMATS)), None) or plain.read(content, keys)
    layout.file_name, layout.encoding = content.name, content.encoding or "binary"
    return layout
