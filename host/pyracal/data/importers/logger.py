"""One [[data]] of files, as a readings table."""

import glob
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from ...arrays import Floats, Integers
from ...campaign import Campaign, Data, Instrument
from ...errors import InputError
from ...findings import Finding
from ..climate import Usual, usual_temperatures
from ..readings import Readings, Signal, Source, concatenate, own_temperature, step_of
from . import numbers
from .ahead import ahead
from .delimited import kind_of
from .formats import open_file, zone_in_name
from .layout import Layout
from .rows import Rows
from .stamps import StampReader, Stamps, time_columns
from .temperatures import to_celsius
from .zones import to_utc, zone_of

Report = Callable[[str, float], None]  # what is being done, and the share of it that is finished

MAX_FILES = 5000
_MICROVOLTS = {"uV": 1.0, "mV": 1e3, "V": 1e6}


@dataclass
class Parsed:
    lines: Integers
    stamps: Stamps
    values: dict[int, Floats]
    states: dict[int, Integers]
    damaged: list[int]
    times: list[int]  # the columns that the stamps came from


def parse(layout: Layout, data: Data, values: list[int], states: list[int], report: Report) -> Parsed:
    """The time and the given columns of every row."""
    times = [layout.find(column, "the time") for column in data.time] or time_columns(layout)
    if times[0] < len(layout.names):
        layout.zone = layout.zone or next(filter(None, map(zone_in_name, (layout.names[at] for at in times))), None)
    rows = Rows(layout, times + values + states)
    decimal: str | None = data.decimal
    line_parts, time_parts = [], []
    value_parts: dict[int, list[Floats]] = {index: [] for index in values}
    state_parts: dict[int, list[Integers]] = {index: [] for index in states}

    def place(index: int) -> str:
        name = repr(layout.names[index]) if index < len(layout.names) else index + 1
        return f"{layout.where}, line {{}}, column {name}"

    for lines, cells, done in ahead(rows):
        keep = _without_labels(cells[times[0]], last=done == 1)
        if not keep.all():
            lines, cells = lines[keep], {index: column.filter(keep) for index, column in cells.items()}
        if values and not decimal:
            decimal = numbers.decimal_mark([cells[index] for index in values], layout.delimiter, layout.where)
        plain = numbers.plain_numbers({index: cells[index] for index in value_parts}, decimal or ".")
        for index, parts in value_parts.items():
            parts.append(
                numbers.to_numbers(cells[index], plain[index], lines, decimal or ".", data.missing, place(index))
            )
        for index, words in state_parts.items():
            words.append(numbers.to_states(cells[index], lines, place(index)))
        line_parts.append(lines)
        time_parts.append([cells[index] for index in times])
        report(f"Reading {Path(layout.where).name}", done)
    if not sum(map(len, line_parts)):
        raise InputError(f"{layout.where}: no complete rows of data")
    lines = np.concatenate(line_parts)
    columns = [pl.concat(parts) for parts in zip(*time_parts, strict=True)]
    return Parsed(
        lines,
        StampReader(layout, times, data.date_order or layout.date_order).read(columns, lines),
        {index: np.concatenate(value_parts.pop(index)) for index in list(value_parts)},
        {index: np.concatenate(parts) for index, parts in state_parts.items()},
        rows.damaged,
        times,
    )


def _without_labels(times: pl.Series, last: bool) -> np.ndarray:
    """Leaves out a spreadsheet's closing rows, such as "Total", whose time is a word or nothing."""
    keep = np.ones(len(times), bool)
    for row in range(len(times) - 1, max(0, len(times) - 10), -1) if last else ():
        cell = times[row] or ""
        if kind_of(cell) not in ("text", "mark") or any(character.isdigit() for character in cell):
            break
        keep[row] = False
    return keep


def usual_interval(time: Floats) -> float:
    steps = np.diff(time)
    if not (steps > 0).all():
        steps = np.diff(np.unique(time))
    return float(np.median(steps)) if len(steps) else 60.0


def _intervals(time: Floats) -> Floats:
    """The logger's interval at each row, which follows a lasting change of its programme."""
    usual = np.full(len(time), usual_interval(time))
    steps = np.round(np.diff(time), 3)
    edges = np.concatenate([[0], np.flatnonzero(np.diff(steps)) + 1, [len(steps)]])
    for run in np.flatnonzero(np.diff(edges) >= 20):
        if steps[edges[run]] > 0:
            usual[edges[run] + 1 : edges[run + 1] + 1] = steps[edges[run]]
    return usual


def find_files(campaign: Campaign, number: int) -> list[Path]:
    found: dict[Path, None] = {}
    folder = campaign.path.parent
    for pattern in campaign.data[number - 1].files:
        literal = folder / Path(pattern).expanduser()
        matches = [literal] if literal.is_file() else [folder / name for name in glob.glob(pattern, root_dir=folder)]
        if not any(match.is_file() for match in matches):
            raise InputError(f"{campaign.path}: [[data]] {number}: no file matches {pattern!r}")
        found |= dict.fromkeys(sorted(match for match in matches if match.is_file()))
    if len(found) > MAX_FILES:
        raise InputError(f"{campaign.path}: [[data]] {number}: {len(found)} files match; the limit is {MAX_FILES}")
    return list(found)


def read_files(campaign: Campaign, number: int, report: Report, only: list[str] | None = None) -> Readings:
    """`only` names the files, as an earlier reading's `extent` does."""
    folder = campaign.path.parent
    paths = [folder / name for name in only] if only else find_files(campaign, number)
    parts = [_read_file(campaign, number, path, report) for path in paths]
    readings = concatenate(parts).in_order(f"[[data]] {number}")
    readings.findings = list(dict.fromkeys(readings.findings))
    readings.extent = [
        [(path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix() for path in paths]
    ]
    if not len(readings.time):
        raise InputError(f"{campaign.path}: [[data]] {number}: no rows are left between start and end")
    return readings


def _signal_columns(layout: Layout, instruments: list[Instrument]) -> dict[str, int]:
    return {entry.serial: layout.find(entry.column or 0, f"instrument {entry.serial}") for entry in instruments}


def scale_of(instrument: Instrument) -> float:
    """From the unit that it was logged in to µV."""
    return (_MICROVOLTS.get(instrument.unit or "") or instrument.logged_with or 1.0) * (
        -1 if instrument.reversed else 1
    )


def _same_columns(instruments: list[Instrument], columns: dict[str, int]) -> list[Finding]:
    findings = []
    for one, other in itertools.combinations(instruments, 2):
        # Taking turns in one beam, two instruments may well share a voltmeter.
        if columns[one.serial] == columns[other.serial] and one.state == other.state:
            text = f"{one.serial} and {other.serial} both name column {columns[one.serial] + 1}. Give each its own."
            tests = [entry.serial for entry in (one, other) if entry.role == "test"]
            findings += [Finding("same-column", text, True, serial) for serial in tests or [None]]  # type: ignore[list-item]
    return findings


def _in_celsius(campaign: Campaign, data: Data, table: Readings, layout: Layout, key: str, index: int) -> None:
    name, stamps = layout.names[index] if index < len(layout.names) else "", table.time[np.isfinite(table.time)]
    usual = Usual(15, 35) if campaign.indoor or not len(stamps) else usual_temperatures(campaign.site, stamps[0])
    table.extras[key], scale = to_celsius(table.extras[key], name, data.temperature_unit or layout.unit(index), usual)
    table.without_unit |= set() if scale else {key}
    if scale == "F":
        table.findings.append(Finding("temperature-converted", f"The column {name!r} was read as °F.", note=True))


def _read_file(campaign: Campaign, number: int, path: Path, report: Report) -> Readings:
    data, instruments = campaign.data[number - 1], campaign.logged_by(number)
    layout, digest = open_file(path, data.encoding, data.sheet)
    signals = _signal_columns(layout, instruments)
    states = {entry.serial: layout.find(entry.state, f"{entry.serial}'s state") for entry in instruments if entry.state}
    named = data.model_dump(include={"temperature", "body_temperature", "wall_temperature", "position", "rotation"})
    named |= {own_temperature(entry.serial): entry.body_temperature for entry in instruments}
    extras = {name: layout.find(column, name) for name, column in named.items() if column is not None}
    wanted = [*signals.values(), *extras.values()]
    flags = {index: layout.flags[index] for index in wanted if index in layout.flags}
    parsed = parse(layout, data, wanted + list(flags.values()), list(states.values()), report)
    for index, flag in flags.items():
        parsed.values[index][parsed.values[flag] != 0] = np.nan
    layout.text = b""
    time, findings = to_utc(parsed.stamps, parsed.lines, layout, data)
    findings += _same_columns(instruments, signals)
    if parsed.damaged:
        count, first = len(parsed.damaged), min(parsed.damaged)
        text = f"{path.name}: {count} incomplete lines were left out; the first is line {first}."
        findings.append(Finding("incomplete-rows", text))

    scales = {entry.serial: scale_of(entry) for entry in instruments}
    table = Readings(
        time,
        time,
        {
            serial: Signal.plain(
                parsed.values[index] if scales[serial] == 1 else parsed.values[index] * scales[serial],
                f"logger {number}",
                parsed.states.get(states.get(serial, -1)),
            )
            for serial, index in signals.items()
        },
        {name: parsed.values[index] for name, index in extras.items()},
        sources=[Source(path.name, digest)],
        findings=findings,
        zones=[zone_of(parsed.stamps, layout, data)],
    )
    for serial, index in signals.items():
        table.signals[serial].resolution = step_of(parsed.values[index]) * abs(scales[serial])
    for name, index in extras.items():
        if name not in ("position", "rotation"):
            _in_celsius(campaign, data, table, layout, name, index)
        if name == "position" and len(odd := np.flatnonzero(np.abs(np.abs(table.extras[name] - 1.5) - 0.5) > 0)):
            raise InputError(
                f"{path}, line {parsed.lines[odd[0]]}: position {table.extras[name][odd[0]]:g} is not 1 or 2"
            )
    if np.isnan(time).any():
        table = table.take(~np.isnan(time))
    table.interval = _intervals(table.time) if len(table.time) else table.time
    stamp = data.stamp or layout.stamp or "instant"
    table.averaged = stamp != "instant"
    table.time = table.time + data.clock_offset + {"start": 0.5, "end": -0.5}.get(stamp, 0) * table.interval
    return table
