"""What was understood of a file: its table, and a summary of it."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

from ... import files, times
from ...arrays import Floats
from ...campaign import Data
from ...campaign.values import parse_zone
from ...errors import InputError
from ...findings import Finding
from .cells import MARKS, kind_of, usual_kind
from .frames import iso_times
from .layout import Layout, Sensor
from .matching import check_same
from .numbers import OVER_RANGE, AmbiguousDecimal
from .opening import check_spans, open_file
from .stamps import Stamps
from .stated import offset_name
from .table import Parsed, Report, Wanted, parse, usual_interval


@dataclass
class Column:
    """Of the file, over all its tables."""

    name: str
    unit: str
    is_time: bool
    sensor: Sensor
    values: Floats  # NaN where a cell is missing, or is no number
    words: dict[int, pl.Series] = field(default_factory=dict)  # for each table, those cells that are no number
    remark: str = ""

    @property
    def word_count(self) -> int:
        return sum(len(cells) - cells.null_count() for cells in self.words.values())

    def summary(self) -> dict[str, Any]:
        known = self.values[np.isfinite(self.values)]
        return {
            "minimum": float(known.min()) if len(known) else None,
            "maximum": float(known.max()) if len(known) else None,
            "missing": None if self.is_time else len(self.values) - len(known) - self.word_count,
            "remark": self.remark,
        }


@dataclass
class Description:
    layout: Layout  # of its first table
    stamps: Stamps
    columns: list[Column]
    counts: list[int]  # of rows, for each table
    damaged: int
    findings: list[Finding]
    doubt: str  # why the values could not be read, if so

    @property
    def zone(self) -> str | None:
        return "in the stamps" if self.stamps.offset is not None else self.layout.zone

    def stamp(self, row: np.intp) -> str:
        """On the file's own clock."""
        offset = self.stamps.offset
        zone = None if offset is None else dt.timezone(dt.timedelta(seconds=offset[row]))
        moment = times.utc(round(self.stamps.wall[row], 3)).replace(tzinfo=zone)
        return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")

    def summary(self) -> dict[str, Any]:
        """`first` and `last` are the earliest and latest stamp."""
        layout, order, offset = self.layout, self.stamps.order, self.stamps.offset
        interval, distinct = usual_interval(order), np.unique(order)
        return {
            "format": layout.format,
            "rows": len(order),
            "columns": [column.name for column in self.columns],
            "first": self.stamp(order.argmin()),
            "last": self.stamp(order.argmax()),
            "units": [column.unit for column in self.columns],
            "values": [column.summary() for column in self.columns],
            "time_columns": [index + 1 for index in layout.time],
            "interval": round(interval, 3) if len(distinct) > 1 else None,
            "timezone": self.zone,
            "offsets": [] if offset is None else [offset_name(each) for each in np.unique(offset)],
            "stamp": layout.stamp,
            "site": layout.site,
            "encoding": layout.encoding,
            "gaps": int((np.diff(distinct) > 1.5 * interval).sum()),
            "repeated_stamps": len(order) - len(distinct),
            "incomplete_lines": self.damaged,
            "remark": "; ".join(filter(None, (layout.note, self.doubt))),
            "findings": [{"code": finding.code, "text": finding.with_advice} for finding in self.findings],
        }

    def csv_text(self) -> str:
        """The time, and then the other columns. Stamps carry their offset only where it varies."""
        if self.doubt:
            raise InputError(self.doubt)
        varies = self.stamps.offset is not None and bool(np.ptp(self.stamps.offset))
        table = {"time": iso_times(self.stamps, with_offset=varies)}
        names = ["time", *(column.name for column in self.columns if not column.is_time)]
        for number, column in enumerate(self.columns, 1):
            if not column.is_time:
                name = column.name if column.name and names.count(column.name) == 1 else f"column {number}"
                table[name] = self._cells(column)
        header = files.csv_text(pd.DataFrame(columns=list(table)))
        return header + pl.DataFrame(table).write_csv(include_header=False, line_terminator="\r\n")

    def _cells(self, column: Column) -> pl.Series:
        numbers = pl.Series(column.values, nan_to_null=True)
        if not column.words:
            return numbers
        parts = [
            column.words.get(at, pl.repeat(None, count, dtype=pl.String, eager=True))
            for at, count in enumerate(self.counts)
        ]
        return pl.concat(parts).str.replace(r"^([-+=@])", "'$1").fill_null(numbers.cast(pl.String))


def _parsed(layout: Layout, keys: Data, report: Report) -> tuple[Parsed, str]:
    """Every column. Where the decimal mark is in doubt, all are taken as text, and the doubt is returned."""
    free = [index for index in range(len(layout.names)) if index not in layout.time]
    cells = {index: [row[index] for row in layout.sample] for index in free}
    texts = [index for index in free if usual_kind(cells[index]) in ("date", "clock") or _is_words(cells[index])]
    try:
        return parse(layout, keys, Wanted(sorted(set(free) - set(texts)), texts=texts, lenient=True), report), ""
    except AmbiguousDecimal as error:
        return parse(layout, keys, Wanted(texts=free), report), str(error)


def _is_words(cells: list[str]) -> bool:
    """Marks for "beyond the range" are none, since numbers may follow them."""
    texts = pl.Series([cell for cell in cells if kind_of(cell) == "text"], dtype=pl.String)
    return "number" not in map(kind_of, cells) and not texts.str.contains(OVER_RANGE).all()


def _add_words(column: Column, table: int, layout: Layout, parsed: Parsed, index: int) -> None:
    if index in parsed.texts:
        column.words[table] = parsed.texts[index].set(parsed.texts[index].str.to_lowercase().is_in(list(MARKS)), None)
        column.remark = "text"
    elif index in parsed.unread:
        lines, texts = parsed.unread[index].get_columns()
        column.words[table] = pl.Series(parsed.lines).replace_strict(lines, texts, default=None, return_dtype=pl.String)
        column.remark = (
            column.remark
            or f"{len(lines)} cells are no numbers, such as {texts[0][:20]!r} in {layout.counted} {lines[0]}"
        )


def _columns(tables: list[Layout], parts: list[Parsed]) -> list[Column]:
    """Those of a later table are matched by name."""
    ends = np.cumsum([0, *(len(parsed.lines) for parsed in parts)])
    found: dict[tuple[str, int], Column] = {}
    origins: dict[tuple[str, int], tuple[Layout, int]] = {}
    for table, (layout, parsed) in enumerate(zip(tables, parts, strict=True)):
        for index, name in enumerate(layout.names):
            key, values = (name, layout.names[:index].count(name)), parsed.values.pop(index, None)
            check_same(*origins.setdefault(key, (layout, index)), layout, index)
            if key not in found:
                sensor, empty = layout.sensors.get(index, Sensor()), np.full(ends[-1], np.nan)
                found[key] = Column(name, layout.unit(index), index in layout.time, sensor, empty)
            if values is not None:
                found[key].values[ends[table] : ends[table + 1]] = values
            _add_words(found[key], table, layout, parsed, index)
    return list(found.values())


def _stated_offset(layout: Layout, stamps: Stamps) -> Floats | None:
    fixed = parse_zone(layout.zone).utcoffset(None) if layout.zone else None
    return (
        stamps.offset
        if stamps.offset is not None or fixed is None
        else np.full(len(stamps.wall), fixed.total_seconds())
    )


def _stamps(tables: list[Layout], parts: list[Stamps]) -> Stamps:
    """Where the tables state different zones, each row gets the offset of its own."""
    wall = np.concatenate([part.wall for part in parts])
    if len({layout.zone for layout in tables}) == 1 and all(part.offset is None for part in parts):
        return Stamps(wall)
    offsets = [offset for each in zip(tables, parts, strict=True) if (offset := _stated_offset(*each)) is not None]
    if len(offsets) < len(parts):
        raise InputError(f"{tables[0].where}: its parts do not state one zone; split the file, or unpack it")
    return Stamps(wall, np.concatenate(offsets))


def describe(path: Path, keys: Data, report: Report) -> Description:
    with open_file(path, keys, report) as opened:
        tables = opened.tables
        parts, doubts = zip(*(_parsed(layout, keys, report) for layout in tables), strict=True)
    check_spans(tables, [(part.stamps.order.min(), part.stamps.order.max()) for part in parts], keys)
    return Description(
        tables[0],
        _stamps(tables, [part.stamps for part in parts]),
        _columns(tables, list(parts)),
        [len(part.lines) for part in parts],
        sum(part.damaged for part in parts),
        [finding for layout in tables for finding in layout.findings],
        max(doubts),
    )
