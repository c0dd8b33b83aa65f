"""LabVIEW's measurement files. Each segment's header has its start, and the rows count seconds from there."""

import datetime as dt
import re
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from ....arrays import Floats
from ....campaign import Data
from ....errors import InputError
from ..cells import kind_of, without_trailing_blanks
from ..content import Content
from ..frames import iso_times, layout_of
from ..header import units_in
from ..layout import Layout
from ..stamps import Stamps

_FROM_1904 = 2082844800  # seconds from LabVIEW's epoch to 1970


@dataclass
class _Segment:
    header: dict[str, list[str]]  # with what it takes over from those before it
    rows: list[list[str]] = field(default_factory=list)

    def first(self, key: str) -> str:
        return next(filter(None, self.header.get(key, [])), "").replace(",", ".")

    def number(self, key: str) -> float:
        return float(_numbers([self.first(key)])[0])

    @property
    def start(self) -> float | None:
        """None where LabVIEW had no time, and wrote its epoch."""
        try:
            moment = dt.datetime.fromisoformat(f"{self.first('Date').replace('/', '-')}T{self.first('Time')}Z")
        except ValueError:
            return None
        return moment.timestamp() if moment.year > 1950 else None


def _numbers(cells: list[str]) -> Floats:
    return pl.Series(cells, dtype=pl.String).str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()


def _segments(lines: list[str], delimiter: str) -> list[_Segment]:
    """The first is the file's own header, which has no rows."""
    found, special = [_Segment({})], False
    for line in lines:
        key, *cells = (cell.strip() for cell in line.split(delimiter))
        special = key == "***Start_Special***" or special and key != "***End_Special***"
        if special or not key and not any(cells):
            continue
        if not key or kind_of(key) == "number":
            found[-1].rows.append([key, *cells])
            continue
        if found[-1].rows or key == "Channels":
            found.append(_Segment(dict(found[-1].header)))
        found[-1].header[key] = cells
    return found


def _seconds(segment: _Segment, where: str) -> Floats:
    """Its X values."""
    if segment.first("X_Dimension") not in ("Time", ""):
        raise InputError(f"{where}: its X values are {segment.first('X_Dimension')}, and not times")
    if segment.first("X_Columns") == "No":
        if segment.number("Samples") == 1 < len(segment.rows):
            raise InputError(f'{where}: its rows have no times; in LabVIEW, set X Value Columns to "One column only"')
        return np.nan_to_num(segment.number("X0")) + segment.number("Delta_X") * np.arange(len(segment.rows))
    own = _numbers([row[0] for row in segment.rows])
    for index in [at for at, name in enumerate(segment.header["X_Value"], 1) if name == "X_Value"]:
        other = _numbers([row[index] if index < len(row) else "" for row in segment.rows])
        if (np.abs(other - own) > 1).any():
            raise InputError(f"{where}: its channels have different times; save each rate in a file of its own")
    return own


def _times(segments: list[_Segment], where: str) -> Stamps:
    """X0 is the X value at a segment's start. Where the start is only repeated, X counts on from the earlier one."""
    seconds = [_seconds(segment, where) for segment in segments[1:]]
    if np.nan_to_num(seconds[0]).max() > 1e9:
        return Stamps(np.concatenate(seconds) - _FROM_1904, np.zeros(sum(map(len, seconds))))
    origin, start, walls = segments[0].start, None, []
    for segment, own in zip(segments[1:], seconds, strict=True):
        if segment.start not in (None, start):
            start = segment.start
            origin = (start or 0) - np.nan_to_num(segment.number("X0"))
        if origin is None:
            raise InputError(f"{where}: its header has no Date and Time that the rows could count from")
        walls.append(origin + own)
    return Stamps(np.concatenate(walls))


def _units(segment: _Segment, names: list[str]) -> list[str]:
    labels = ["", *segment.header.get("Y_Unit_Label", []), *[""] * len(names)]
    return [label or named for label, named in zip(labels, units_in(names), strict=False)]


def _drop_cut_rows(segments: list[_Segment], ended: bool) -> int:
    last = segments[-1].rows
    cut = (
        len(last) > 1
        and not ended
        and [len(last[-1]), len(last[-1][-1])] < [len(last[-2]), len(last[-2][-1].lstrip("-"))]
    )
    del last[len(last) - cut :]
    return int(cut)


def read(content: Content, keys: Data) -> Layout | None:
    first = re.match(r"LabVIEW Measurement([\t,]?)", "".join(content.text.head[:1]))
    if not first:
        return None
    where, text = content.where, content.text.whole()
    segments = _segments([line.rpartition("\0")[2] for line in text.split("\n")], first[1] or "\t")
    segments = [_Segment(segments[0].header), *(segment for segment in segments if segment.rows)]
    if len(segments) < 2 or "X_Value" not in segments[1].header:
        raise InputError(f"{where}: a LabVIEW file with no row of names, or no data")
    cut = _drop_cut_rows(segments, text.endswith("\n"))
    names = ["X_Value", *without_trailing_blanks(segments[1].header["X_Value"])]
    units = _units(segments[1], names)
    if any(
        each.header["X_Value"] != segments[1].header["X_Value"] or _units(each, names) != units for each in segments[2:]
    ):
        raise InputError(f"{where}: its channels change from one segment to the next; split the file there")
    rows = [row + [""] * (len(names) - len(row)) for segment in segments for row in segment.rows]
    cells = [
        pl.Series(column).str.replace(r"^([-+]?\d+),(\d)", "$1.$2")
        for column in list(zip(*rows, strict=False))[1 : len(names)]
    ]
    layout = layout_of([iso_times(_times(segments, where)).fill_null("0"), *cells], names, units, "labview", where)
    layout.time = [0]
    if with_nuls := len(re.findall(r"[^\n\0]\0", text)) if "\0" in text else 0:
        layout.remark("incomplete-rows", f"lines that NUL bytes cut short were left out: {with_nuls}.")
    if cut:
        layout.remark("incomplete-rows", "its last line is incomplete, and was left out.")
    if segments[1].first("X_Columns") == "No" and len(segments[1].rows) > segments[1].number("Samples"):
        layout.remark(
            "times-assumed", "its rows have no times, so they were counted on by Delta_X as if without a pause."
        )
    return layout
