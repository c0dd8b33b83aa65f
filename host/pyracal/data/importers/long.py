"""A long table has a row for each sensor and time. It becomes a table with a column for each sensor."""

import itertools
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl

from ...arrays import Floats, Integers, Mask
from ...campaign import Data
from ...errors import InputError
from .cells import kind_of, usual_kind
from .clocks import sampled
from .frames import iso_times, layout_of
from .layout import MAX_COLUMNS, Layout, check_width, folded
from .numbers import STATES
from .packing import check_size
from .stamps import Stamps
from .table import Parsed, Report, Wanted, parse

_SENSOR = re.compile(
    r"(sensor|channel|ch|instrument|device|serial|variable|parameter|param|signal|tag|series|metric|quantity|entity"
    r"|measurement|field|kanal|topic|station)([ _]?(id|name|no|nr|number))?|name|id|key|sn"
)
_VALUE = re.compile(r"(value|val|reading|result|wert|messwert|valeur|valor|data)( ?[\[(].*)?")
_UNIT = re.compile(r"units?|einheit|uom")
_NO_SENSOR = re.compile(f"({_UNIT.pattern})$|position|rotation")
_MOST_SENSORS = 500
_SCAN_S = 5  # sensors that are read in turn within this time share a row


def _named(layout: Layout, pattern: re.Pattern[str], columns: list[int]) -> list[int]:
    return [index for index in columns if pattern.fullmatch(folded(layout.name(index)).strip("_"))]


def _column(layout: Layout, index: int) -> list[str]:
    return [row[index] for row in layout.sample]


def _stamps_repeat(layout: Layout) -> bool:
    stamps = Counter(tuple(row[index] for index in layout.time) for row in set(map(tuple, layout.sample)))
    return sum(count for count in stamps.values() if count > 1) > stamps.total() / 2


def _in_bursts(layout: Layout, keys: Data) -> bool:
    """Whether rows come a few seconds apart, and then after a pause, as when sensors are read in turn."""
    stamps = sampled(layout, layout.time, keys)
    steps = np.nan_to_num(np.diff(stamps.wall)) if stamps else np.zeros(0)
    quick = (steps > 0) & (steps <= _SCAN_S) & (3 * steps < np.quantile(steps, 0.9)) if len(steps) > 4 else steps[:0]
    return bool(len(quick)) and quick.mean() > 0.45


def _cycles(cells: list[str]) -> bool:
    """Whether it goes through the same few whole numbers again and again."""
    count = len(set(cells))
    return 1 < count <= len(cells) / 3 and cells[0].isdigit() and cells[count:] == cells[:-count]


def _candidates(layout: Layout, keys: Data) -> list[int]:
    """Columns that may name the sensor, the likeliest first."""
    free = [
        at for at in range(len(layout.names)) if at not in layout.time and not _NO_SENSOR.match(folded(layout.name(at)))
    ]
    named, repeat = _named(layout, _SENSOR, free), _stamps_repeat(layout)
    words = [index for index in free if usual_kind(_column(layout, index)[:60]) == "text"]
    states = [index for index in words if _column(layout, index)[0].lower() in STATES]
    if states and not repeat:
        return []  # instruments that take turns at one meter
    others = [index for index in words if index not in states]
    others += [index for index in free if _cycles(_column(layout, index))]
    # Several values beside a counter may as well be a burst of readings from a wide table.
    values = [index for index in free if index not in others and usual_kind(_column(layout, index)[:60]) == "number"]
    found = named + others if others and (repeat or len(values) == 1 and _in_bursts(layout, keys)) else named
    few = max(2, len(layout.sample) / 2)
    return [index for index in dict.fromkeys(found) if len(set(_column(layout, index))) <= few][:6]


def _names(parsed: Parsed, columns: tuple[int, ...]) -> pl.Series:
    cells = pl.DataFrame({str(index): parsed.texts[index] for index in columns})
    names = cells.select(pl.concat_str(pl.all(), separator=" ").str.strip_chars()).to_series()
    distinct, first = names.unique(maintain_order=True).head(MAX_COLUMNS + 1), dict[str, str]()
    return names.replace(distinct, [first.setdefault(folded(name), name) for name in distinct])  # in any letter case


def _side_by_side(names: pl.Series, time: Floats) -> bool:
    """Whether several sensors ran at once, where a new name may also mean that one was exchanged for another."""
    if not 2 <= names.n_unique() <= min(_MOST_SENSORS, max(2, len(names) / 2)):
        return False
    in_time = names.gather(np.argsort(time, kind="stable"))
    return (in_time != in_time.shift()).sum() >= len(names) / 4


def _sensor_columns(parsed: Parsed, candidates: list[int]) -> tuple[int, ...]:
    """The fewest that tell apart the rows of one time."""
    time, best, most = parsed.stamps.order, (), 0.0
    choices: list[tuple[int, ...]] = [
        choice for size in (1, 2, 3) for choice in itertools.combinations(candidates, size)
    ]
    for columns in choices:
        names = _names(parsed, columns)
        distinct = pl.DataFrame({"name": names, "time": time}).n_unique()
        if distinct > 1.05 * most and _side_by_side(names, time):
            best, most = columns, distinct  # type: ignore[assignment]
    return best


def _scans(time: Floats, sensor: Integers, layout: Layout) -> Floats:
    """For each row, the time of the scan that it belongs to."""
    distinct, counts = np.unique(time, return_counts=True)
    own = np.diff(np.unique(time[sensor == np.bincount(sensor).argmax()]))
    if not len(own) or np.median(counts) > sensor.max():
        return time
    begins = np.append(True, np.diff(distinct) > min(_SCAN_S, np.median(own) / 3))
    scans = distinct[begins][np.cumsum(begins) - 1][np.searchsorted(distinct, time)]
    longest = float((time - scans).max())
    if not 0 < longest <= min(_SCAN_S, np.median(own) / 2):
        return time
    layout.remark("file-read", f"sensors that were read within {longest:.3g} s were taken as simultaneous.", note=True)
    return scans


def _rows(parsed: Parsed, sensor: Integers, layout: Layout) -> tuple[Integers, Stamps]:
    """The new row of each old one, and the new stamps. A sensor that repeats a time begins another row."""
    time = _scans(parsed.stamps.order, sensor, layout)
    frame = pl.DataFrame({"time": time, "sensor": sensor}).with_row_index("old")
    frame = frame.with_columns(turn=pl.int_range(pl.len()).over("time", "sensor"))
    firsts, rows = np.unique(frame.select(pl.col("old").min().over("time", "turn")).to_numpy(), return_inverse=True)
    offset = None if parsed.stamps.offset is None else parsed.stamps.offset[firsts]
    return rows.ravel(), Stamps(time[firsts] + (0 if offset is None else offset), offset)


class Spread:
    """The columns of a long table, taken apart by sensor."""

    def __init__(self, layout: Layout, parsed: Parsed, names: pl.Series) -> None:
        self._layout, self._parsed = layout, parsed
        self.sensors: list[str] = names.unique(maintain_order=True).to_list()
        check_width(len(self.sensors), layout.where)
        self._sensor = names.replace_strict(self.sensors, range(len(self.sensors))).to_numpy()
        self._rows, self._stamps = _rows(parsed, self._sensor, layout)
        self._columns = [iso_times(self._stamps)]
        self._names, self._units = ["time"], [""]

    def own(self, index: int, sensor: str) -> pl.Series:
        """The cells of one sensor's rows."""
        return self._parsed.texts[index].filter(self._of(sensor))

    def _of(self, sensor: str | Mask) -> Mask:
        return self._sensor == self.sensors.index(sensor) if isinstance(sensor, str) else sensor

    def add(self, index: int, sensor: str | Mask, name: str, unit: str) -> int:
        """A new column from a sensor's rows, or from any others. Returns its index."""
        check_width(len(self._names), self._layout.where)
        check_size(16 * len(self._names) * len(self._stamps.wall), self._layout.where, "split it")
        rows = np.flatnonzero(self._of(sensor))
        source = np.full(len(self._stamps.wall), np.nan)
        source[self._rows[rows]] = rows
        self._columns.append(self._parsed.texts[index].gather(pl.Series(source, nan_to_null=True).cast(pl.Int64)))
        self._names.append(name)
        self._units.append(unit)
        return len(self._names) - 1

    def layout(self) -> Layout:
        old = self._layout
        new = layout_of(self._columns, self._names, self._units, old.format, old.where)
        kept = {name: getattr(old, name) for name in ("file_name", "encoding", "zone", "stamp", "period", "site")}
        # The cells are as they were written, and between commas only 1.234 is beyond doubt.
        text = new.text if old.delimiter == "," else new.text.changed(_with_tabs)
        delimiter = "," if old.delimiter == "," else "\t"
        changed = {"text": text, "delimiter": delimiter, "decimal": old.decimal, "remarks": old.remarks}
        return replace(new, **kept, **changed, time=[0], times_rewritten=True, sparse=True)  # type: ignore[arg-type]


def _with_tabs(chunk: bytes) -> bytes:
    return re.sub(rb'("[^"\n]*")|,', lambda match: match[1] or b"\t", chunk)


def _all_cells(layout: Layout, keys: Data, report: Report) -> Parsed:
    return parse(layout, keys, Wanted(texts=[at for at in range(len(layout.names)) if at not in layout.time]), report)


def _unit_of(spread: Spread, layout: Layout, units: list[int], sensor: str) -> str:
    stated = [unit for index in units[:1] for unit in spread.own(index, sensor).unique(maintain_order=True) if unit]
    if len(stated) > 1:
        raise InputError(f"{layout.where}: {sensor!r} changes its unit from {stated[0]} to {stated[1]}; split the file")
    return stated[0] if stated else ""


def _is_informative(cells: pl.Series) -> bool:
    """One word throughout, such as the station's name, makes no column."""
    return cells.n_unique() > 1 or kind_of(cells[0]) == "number" or cells[0].lower() in STATES


def _spread(layout: Layout, parsed: Parsed, columns: tuple[int, ...]) -> Layout:
    spread = Spread(layout, parsed, _names(parsed, columns))
    rest = [index for index in parsed.texts if index not in columns]
    units = _named(layout, _UNIT, rest)
    rest = [index for index in rest if _is_informative(parsed.texts[index])]
    numeric = [index for index in rest if usual_kind(_column(layout, index)) == "number"]
    main = (_named(layout, _VALUE, rest) or (numeric if len(numeric) == 1 else []))[:1]
    for sensor in spread.sensors:
        for index in main + [index for index in rest if index not in main + units]:
            name = sensor if index in main else f"{sensor} {layout.name(index)}"
            unit = _unit_of(spread, layout, units, sensor) if index in main else ""
            spread.add(index, sensor, name, unit or layout.unit(index))
    return spread.layout()


def widened(layout: Layout, keys: Data, report: Report) -> Layout:
    """Any other table stays as it is."""
    if keys.sensor:
        given = tuple(layout.find(column, "the sensor") for column in keys.sensor)
        if set(given) & set(layout.time) or max(given) >= len(layout.names):
            raise InputError(f"{layout.where}: sensor must be a column that names the sensor of each row")
        return _spread(layout, _all_cells(layout, keys, report), given)
    candidates = (
        _candidates(layout, keys)
        if keys.sensor is None and layout.sample and not (layout.states or layout.flags)
        else []
    )
    if not candidates:
        return layout
    trial = parse(replace(layout, remarks=[]), keys, Wanted(texts=candidates), report)
    columns = _sensor_columns(trial, candidates)
    return _spread(layout, _all_cells(layout, keys, report), columns) if columns else layout
