"""Campbell's TOB1: five lines of text, and then records of one size."""

import re

import numpy as np
import polars as pl

from ....arrays import Floats
from ....campaign import Data
from ....errors import InputError
from ....text import to_utf8
from ..cells import split
from ..content import Content
from ..frames import iso_times, layout_of
from ..layout import Layout, check_width
from ..stamps import Stamps
from .toa5 import stamp_of

_MARK = b'"TOB1",'
_EPOCH = 631152000  # 1990
_TYPES = {
    "IEEE4": "<f4",
    "IEEE4L": "<f4",
    "IEEE4B": ">f4",
    "IEEE8": "<f8",
    "IEEE8L": "<f8",
    "IEEE8B": ">f8",
    "FP2": ">u2",
    "ULONG": "<u4",
    "LONG": "<i4",
    "USHORT": "<u2",
    "SHORT": "<i2",
    "UINT2": ">u2",
    "INT2": ">i2",
    "UINT4": ">u4",
    "INT4": ">i4",
    "BOOL": "i1",
    "BOOL2": "<i2",
    "BOOL4": "<i4",
    "BOOL8": "u1",
    "SECNANO": "<2u4",
    "NSEC": ">2u4",
}
_FP2_LIMIT = 7999  # from here on, its codes stand for infinity and NAN


def _record(types: list[str], where: str) -> np.dtype:
    fields = []
    for name in types:
        text = re.fullmatch(r"ASCII\(([1-9]\d{0,3})\)", name)
        if not text and name not in _TYPES:
            raise InputError(f"{where}: the TOB1 type {name[:20]!r} is not known; convert it to TOA5 with CardConvert")
        fields.append(("", f"S{text[1]}" if text else _TYPES[name]))
    return np.dtype(fields)


def _fp2(codes: np.ndarray) -> Floats:
    """A sign, two bits for the decimal places, and thirteen for the digits."""
    values = (codes & 0x1FFF) / 10.0 ** (codes >> 13 & 3)
    return np.where(values >= _FP2_LIMIT, np.nan, np.where(codes >> 15, -values, values))


def _times(seconds: np.ndarray, nanoseconds: np.ndarray) -> pl.Series:
    """A record of zeros or of ones was never written."""
    written = (seconds > 0) & (nanoseconds < 10**9)
    return iso_times(Stamps(np.where(written, seconds + nanoseconds / 1e9 + _EPOCH, np.nan))).fill_null("0")


def _decoded(values: np.ndarray, kind: str) -> pl.Series:
    if kind.startswith("ASCII"):
        return pl.Series([text.partition(b"\0")[0].decode(errors="replace") for text in values], dtype=pl.String)
    if values.ndim == 2:
        return _times(values[:, 0], values[:, 1])
    series = pl.Series(_fp2(values) if kind == "FP2" else values.astype(values.dtype.newbyteorder("=")))
    return series.replace(65535, None) if kind == "UINT2" else series


def _download(data: bytes, where: str, encoding: str | None) -> tuple[list[list[str]], list[pl.Series], bool]:
    """Its names, units and processing; its columns; and whether its last record is cut short."""
    *lines, body = data.split(b"\r\n", 5)
    header = [split(to_utf8(line, encoding)[0].decode(), ",") for line in lines[1:]]
    if len(header) < 4 or len({len(row) for row in header}) > 1:
        raise InputError(f"{where}: the TOB1 header is incomplete; collect the file again")
    check_width(len(header[0]), where)
    if header[0][:2] != ["SECONDS", "NANOSECONDS"] or header[3][:2] != ["ULONG", "ULONG"]:
        raise InputError(f"{where}: this TOB1 file has no times; collect it again with its time stamps")
    types = [name.upper() for name in header[3]]
    record = _record(types, where)
    records = np.frombuffer(body, record, len(body) // record.itemsize)
    fields = [records[name] for name in record.names or ()]
    columns = [_times(fields[0], fields[1]), *map(_decoded, fields[2:], types[2:])]
    rows = [[first, *row[2:]] for first, row in zip(("TIMESTAMP", "TS", ""), header, strict=False)]
    return rows, columns, bool(len(body) % record.itemsize)


def read(content: Content, keys: Data) -> Layout | None:
    if not content.start.startswith(_MARK):
        return None
    downloads = [_download(part, content.where, keys.encoding) for part in content.whole().split(_MARK)[1:]]
    names, units, processing = downloads[0][0]
    if any(header != downloads[0][0] for header, _, _ in downloads):
        raise InputError(f"{content.where}: it joins TOB1 files with different columns; list them apart in files")
    parts = [pl.DataFrame({str(at): column for at, column in enumerate(columns)}) for _, columns, _ in downloads]
    layout = layout_of(pl.concat(parts, how="vertical_relaxed").get_columns(), names, units, "tob1", content.where)
    layout.time, layout.stamp = [0], stamp_of(processing)
    if cut := sum(cut for _, _, cut in downloads):
        layout.remark("incomplete-rows", f"{cut} incomplete records were left out.")
    return layout
