"""A station's pulled records, as a readings table."""

import datetime as dt
import hashlib
import math
import struct
from collections import Counter
from pathlib import Path

import numpy as np

from .. import times
from ..campaign import Campaign, Data
from ..campaign.values import parse_zone
from ..errors import InputError
from ..findings import Finding
from ..readings import DARK, LIT, Readings, Signal, Source, concatenate
from . import journal
from .audit import Check, audit
from .runs import Run, runs_of
from .store import Archive, open_archive

_PAUSE_S = 45 * 86400  # readings further apart than this are two campaigns


def archive_path(campaign: Campaign, data: Data) -> Path:
    return campaign.path.parent / Path(data.archive or "").expanduser()


def _window(data: Data) -> tuple[float, float]:
    zone = parse_zone(data.timezone or "UTC")

    def seconds(moment: dt.datetime | None, otherwise: float) -> float:
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp() if moment else otherwise

    start, end = times.limits(data.start, data.end)
    return seconds(start, -np.inf), seconds(end, np.inf)


def read_archive(campaign: Campaign, number: int) -> Readings:
    data = campaign.data[number - 1]
    path, (start, end) = archive_path(campaign, data), _window(data)
    serials = [instrument.serial for instrument in campaign.logged_by(number)]
    with open_archive(path) as archive:
        everything = runs_of(archive, data.station)
        runs = _matching(campaign, number, everything, start, end)
        absent = set(serials) - {entry["serial"] for run in runs for entry in run.setup.instruments}
        if absent:
            held = sorted({entry["serial"] for run in everything for entry in run.setup.instruments})
            raise InputError(
                f"{path}: no {campaign.method} readings of {', '.join(sorted(absent))}"
                f"{' between start and end' if data.start or data.end else ''};"
                f" the archive has {'readings of ' + ', '.join(held) if held else 'no readings yet'}"
            )
        table = concatenate([table_of(run, serials) for run in runs]).in_order(path.name)
        if len(pauses := np.flatnonzero(np.diff(table.time) > _PAUSE_S)):
            raise InputError(
                f"{path}: these instruments were read until {times.minute(table.time[pauses[-1]])} and again from"
                f" {times.minute(table.time[pauses[-1] + 1])}; choose one campaign with start, end and timezone"
            )
        table.findings += _losses(archive, runs) + _flagged(runs, serials) + _site(campaign, runs)
        table.events = _events(archive, runs, table.time[0], table.time[-1])
    checks = [check for run in runs for check in audit(run) if start <= check.time <= end]
    table.findings += _audited(checks, serials)
    table.time = table.time + data.clock_offset
    return table


def _matching(campaign: Campaign, number: int, runs: list[Run], start: float, end: float) -> list[Run]:
    """Runs of this method that hold all its references and a test instrument, cut to the window."""
    own = campaign.logged_by(number)
    references = {instrument.serial for instrument in own if instrument.role != "test"}
    tests = {instrument.serial for instrument in own if instrument.role == "test"}
    found = []
    for run in runs:
        present = {entry["serial"] for entry in run.setup.instruments}
        run.readings = [reading for reading in run.readings if start <= reading.time <= end]
        if run.setup.config["method"] == campaign.method and references <= present and run.readings:
            if tests & present or not tests:
                found.append(run)
    return found


def table_of(run: Run, serials: list[str]) -> Readings:
    """The run's readings of those instruments; NaN for one that it lacks."""
    setup, readings = run.setup, run.readings
    codes = np.array([reading.codes for reading in readings], float)
    faults = np.array([list(reading.faults) for reading in readings]) > 0
    state = np.array([reading.state for reading in readings])
    faults |= (state & journal.UNUSABLE > 0)[:, None]
    light = np.where(state & journal.DARK, DARK, LIT).astype(np.int8)
    indices = {entry["serial"]: index for index, entry in enumerate(setup.instruments)}
    signals = {}
    for serial in serials:
        if (index := indices.get(serial)) is None:
            signals[serial] = Signal.plain(np.full(len(readings), np.nan), "chip 1")
        else:
            microvolts = np.where(faults[:, index], np.nan, codes[:, index] * setup.scale(index))
            chip = setup.chip(index)
            signals[serial] = Signal(microvolts, faults[:, index], light, f"chip {chip}", str(chip) in setup.gains)
    digest = hashlib.sha256(repr((setup.config, setup.gains)).encode())
    first, last = readings[0].number, readings[-1].number
    for record in run.records:
        if record.kind == journal.READING and first <= record.number <= last:
            digest.update(struct.pack("<II", record.number, record.time) + record.payload)
    return Readings(
        np.array([reading.time for reading in readings], float),
        np.full(len(readings), float(setup.config["interval"])),
        signals,
        {"temperature": np.array([np.nan if reading.air is None else reading.air for reading in readings])},
        sources=[
            Source(f"station {run.station}, journal {run.journal}, records {first} to {last}", digest.hexdigest())
        ],
    )


def _losses(archive: Archive, runs: list[Run]) -> list[Finding]:
    lost = sum(
        last - first + 1
        for run in runs
        for first, last in archive.gaps(run.journal, run.readings[-1].number)
        if first > run.readings[0].number
    )
    text = f"Up to {lost} records were damaged on the station's flash, or freed before this archive had them."
    return [Finding("records-lost", text)] if lost else []


def _flagged(runs: list[Run], serials: list[str]) -> list[Finding]:
    causes: dict[str, Counter[str]] = {}
    for run in runs:
        for reading in run.readings:
            if reading.state & journal.CLOCK_DOUBT:
                causes.setdefault("all instruments", Counter())["doubtful time"] += 1
            for entry, fault in zip(run.setup.instruments, reading.faults, strict=True) if any(reading.faults) else ():
                if fault and entry["serial"] in serials:
                    name = journal.FAULTS[min((fault & -fault).bit_length(), len(journal.FAULTS)) - 1]
                    causes.setdefault(entry["serial"], Counter())[name] += 1
    tests = {entry["serial"] for run in runs for entry in run.setup.instruments if entry["role"] == "test"}
    return [
        Finding(
            "flagged-readings",
            f"{counts.total()} readings of {serial} were flagged and not used: "
            + ", ".join(f"{name} ({count})" for name, count in counts.most_common())
            + ".",
            serial=serial if serial in tests else None,
        )
        for serial, counts in causes.items()
    ]


def _site(campaign: Campaign, runs: list[Run]) -> list[Finding]:
    for config in (run.setup.config for run in runs):
        east = (config["longitude"] - campaign.site.longitude + 180) % 360 - 180
        if max(abs(config["latitude"] - campaign.site.latitude), abs(east)) > 0.05:
            place = f"{config['latitude']}°, {config['longitude']}°"
            text = f"The station was set up for {place}; the campaign's site was used."
            return [Finding("site-differs", text)]
    return []


def _events(archive: Archive, runs: list[Run], first: float, last: float) -> list[tuple[float, str, str]]:
    return sorted(
        (float(record.time), *journal.decode_event(record))
        for identity in {run.journal for run in runs}
        for record in archive.records(identity)
        if record.kind == journal.EVENT and first - 3600 <= record.time <= last + 3600
    )


def _audited(checks: list[Check], serials: list[str]) -> list[Finding]:
    findings = []
    for serial in serials:
        own = [check for check in checks if check.serial == serial]
        if wrong := [check for check in own if not check.agrees]:
            text = (
                f"The station's F(j) or its rejections differ from the host's in {len(wrong)} of {len(own)} series,"
                f" first at {times.minute(wrong[0].time)}. The host's figures were used."
            )
            findings.append(Finding("station-disagrees", text, serial=serial))
        elif own:
            worst = math.floor(1e6 * max(check.difference for check in own)) + 1
            text = f"The host recomputed the station's {len(own)} series; F(j) agrees within {worst} ppm."
            findings.append(Finding("station-audited", text, serial=serial, note=True))
    return findings
