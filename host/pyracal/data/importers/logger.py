"""One [[data]] of files, as a readings table."""

import glob
import itertools
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...campaign import Campaign, Data, Instrument
from ...errors import InputError
from ...findings import Finding
from ..climate import Usual, usual_temperatures
from ..readings import LIT, Readings, Signal, Source, concatenate, own_temperature, step_of
from .layout import Layout
from .matching import Request, matched
from .opening import check_spans, open_file
from .table import Parsed, Report, Wanted, parse, usual_interval
from .temperatures import to_celsius
from .zones import to_utc, zone_of

MAX_FILES = 5000
_MICROVOLTS = {"uV": 1.0, "mV": 1e3, "V": 1e6}


def _intervals(time: Floats) -> Floats:
    """The logger's interval at each row, which follows a lasting change of its programme."""
    usual = usual_interval(time)
    steps = np.diff(time)
    steps.round(3, out=steps)
    edges = np.concatenate([[0], np.flatnonzero(steps[1:] != steps[:-1]) + 1, [len(steps)]])
    runs = [run for run in np.flatnonzero(np.diff(edges) >= 20) if 0 < steps[edges[run]] != usual]
    if not runs:
        return np.broadcast_to(usual, len(time))  # which takes no memory
    intervals = np.full(len(time), usual)
    for run in runs:
        intervals[edges[run] + 1 : edges[run + 1] + 1] = steps[edges[run]]
    return intervals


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
    """`only` names the files, as an earlier reading's `extent` does. Its campaign can no longer answer questions."""
    folder = campaign.path.parent
    paths = [folder / name for name in only] if only else find_files(campaign, number)
    parts = [_read_file(campaign, number, path, report, ask=not only) for path in paths]
    readings = concatenate(parts).in_order(f"[[data]] {number}")
    readings.findings = list(dict.fromkeys(readings.findings))
    readings.extent = [
        [(path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix() for path in paths]
    ]
    if not len(readings.time):
        raise InputError(f"{campaign.path}: [[data]] {number}: no rows are left between start and end")
    return readings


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
            text = "Two instruments were read from one column."
            advice = f"{one.serial} and {other.serial} both name column {columns[one.serial] + 1}. Give each its own."
            tests: list[str | None] = [entry.serial for entry in (one, other) if entry.role == "test"]
            findings += [Finding("same-column", text, True, serial, advice=advice) for serial in tests or [None]]
    return findings


def _in_celsius(campaign: Campaign, data: Data, table: Readings, layout: Layout, key: str, index: int) -> None:
    name, stamps = layout.name(index), table.time[np.isfinite(table.time)]
    usual = Usual(15, 35) if campaign.indoor or not len(stamps) else usual_temperatures(campaign.site, stamps[0])
    table.extras[key], scale = to_celsius(table.extras[key], name, data.temperature_unit or layout.unit(index), usual)
    table.without_unit |= set() if scale else {key}
    if scale == "F":
        table.findings.append(Finding("temperature-converted", f"The column {name!r} was read as °F.", note=True))


def _requests(data: Data, instruments: list[Instrument]) -> dict[tuple[str, str], Request]:
    """The columns that the campaign names, by their kind and their key in the readings."""
    extras = data.model_dump(include={"temperature", "body_temperature", "wall_temperature", "position", "rotation"})
    extras |= {own_temperature(entry.serial): entry.body_temperature for entry in instruments}
    found = {
        ("signal", entry.serial): Request(entry.column or 0, f"instrument {entry.serial}") for entry in instruments
    }
    found |= {
        ("state", entry.serial): Request(entry.state, f"{entry.serial}'s state") for entry in instruments if entry.state
    }
    return found | {("extra", name): Request(column, name) for name, column in extras.items() if column is not None}


def _signal(parsed: Parsed, instrument: Instrument, index: int | None, state: int | None, meter: str) -> Signal:
    """Empty where this table lacks its column."""
    values, scale = np.full(len(parsed.lines), np.nan) if index is None else parsed.values[index], scale_of(instrument)
    states = np.broadcast_to(np.int8(LIT), len(values)) if state is None else parsed.states[state]
    signal = Signal.plain(values if scale == 1 else values * scale, meter, states)
    signal.resolution = None if index is None else step_of(values) * abs(scale)
    return signal


def _check_positions(layout: Layout, parsed: Parsed, positions: Floats) -> None:
    if len(odd := np.flatnonzero(np.abs(np.abs(positions - 1.5) - 0.5) > 0)):
        raise InputError(f"{layout.at(parsed.lines[odd[0]])}: position {positions[odd[0]]:g} is not 1 or 2")


def _centred(table: Readings, layout: Layout, data: Data) -> Readings:
    """Without the rows that have no time, and with an average at the middle of its interval."""
    unwanted = np.isnan(table.time)
    if layout.sparse:
        unwanted |= np.all([np.isnan(column) for column in _columns(table)], axis=0)
    if unwanted.any():
        table = table.take(~unwanted)
    table.interval = _intervals(table.time) if len(table.time) else table.time
    stamp = data.stamp or layout.stamp or "instant"
    table.averaged = stamp != "instant"
    table.time += data.clock_offset
    if share := {"start": 0.5, "end": -0.5}.get(stamp):
        table.time += share * (layout.period or table.interval)
    return table


def _columns(table: Readings) -> list[Floats]:
    return [*(signal.microvolts for signal in table.signals.values()), *table.extras.values()]


def _read_table(
    campaign: Campaign, number: int, layout: Layout, columns: dict[tuple[str, str], int], report: Report
) -> Readings:
    data, instruments = campaign.data[number - 1], campaign.logged_by(number)
    signals, states, extras = (
        {key: at for (kind, key), at in columns.items() if kind == each} for each in ("signal", "state", "extra")
    )
    states = {serial: layout.states[index] for serial, index in signals.items() if index in layout.states} | states
    parsed = parse(layout, data, Wanted([*signals.values(), *extras.values()], list(states.values())), report)
    time, findings = to_utc(parsed.stamps, parsed.lines, layout, data)
    findings += _same_columns([entry for entry in instruments if entry.serial in signals], signals)
    table = Readings(time, time, {}, findings=findings + layout.findings, zones=[zone_of(parsed.stamps, layout, data)])
    for entry in instruments:
        index = signals.pop(entry.serial, None)
        table.signals[entry.serial] = _signal(parsed, entry, index, states.get(entry.serial), f"logger {number}")
        if index is not None and index not in (*signals.values(), *extras.values()):
            del parsed.values[index]  # so that a large file is not held in two units at once
    for name, index in extras.items():
        table.extras[name] = parsed.values[index]
        if name == "position":
            _check_positions(layout, parsed, table.extras[name])
        elif name != "rotation":
            _in_celsius(campaign, data, table, layout, name, index)
    return _centred(table, layout, data)


def _read_file(campaign: Campaign, number: int, path: Path, report: Report, ask: bool) -> Readings:
    data = campaign.data[number - 1]
    with open_file(path, data, report, ask) as opened:
        columns = matched(opened.tables, _requests(data, campaign.logged_by(number)))
        layouts = [layout for layout, own in zip(opened.tables, columns, strict=True) if own]
        parts = [
            _read_table(campaign, number, *each, report) for each in zip(layouts, filter(None, columns), strict=True)
        ]
    filled = [(layout, part.time) for layout, part in zip(layouts, parts, strict=True) if len(part.time)]
    check_spans([layout for layout, _ in filled], [(time.min(), time.max()) for _, time in filled], data)
    table = concatenate(parts)
    table.sources = [Source(path.name, opened.sha256)]
    for serial, signal in table.signals.items():
        signal.resolution = max(part.signals[serial].resolution or 0.0 for part in parts)
    return table
