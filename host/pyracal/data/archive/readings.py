"""A station's pulled records, as a readings table."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ... import times
from ...campaign import Campaign, Data, Instrument
from ...campaign.method import Method
from ...campaign.values import parse_zone
from ...errors import InputError
from ...findings import Finding, Period
from ..readings import Readings, concatenate
from . import details, journal, mistimed, naming, visits
from .runs import Journal, Run, complaints, journals_of
from .store import Archive, open_archive
from .table import slipped, table_of
from .visits import Span

UNREADABLE = "records-unreadable"
_NOTES_S = 86400  # before and after the readings


def archive_path(campaign: Campaign, data: Data) -> Path:
    return campaign.path.parent / Path(data.archive or "").expanduser()


def window_of(start: dt.date | None, end: dt.date | None, zone: dt.tzinfo) -> Span:
    """`zone` is that of a limit which has none."""

    def seconds(moment: dt.datetime | None, otherwise: float) -> float:
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp() if moment else otherwise

    first, last = times.limits(start, end)
    return seconds(first, -np.inf), seconds(last, np.inf)


class Pulled(NamedTuple):
    table: Readings
    runs: list[Run]  # behind the table, with the station's own series that lie in the campaign's window


class Selection(NamedTuple):
    """The part of an archive that one [[data]] means."""

    runs: list[Run]  # with corrected serials
    window: Span
    findings: list[Finding]


def select(campaign: Campaign, number: int, journals: list[Journal], certified: Sequence[Span] | None) -> Selection:
    """`certified` are the periods of the certificates that this campaign has issued. With None, all visits count."""
    data, own = campaign.data[number - 1], campaign.logged_by(number)
    window = window_of(data.start, data.end, parse_zone(data.timezone or "UTC"))
    findings = naming.findings(campaign, own)
    runs = within(_matching(campaign, own, journals), window)
    _require_readings(campaign, number, runs, journals)
    if certified is not None and len(found := visits.visits_of(runs, own, mistimed.judge(runs, data))) > 1:
        chosen = visits.choose(campaign, number, found, certified)
        window = max(window[0], chosen.window[0]), min(window[1], chosen.window[1])
        runs = within(runs, window)
        findings.append(visits.finding(found, chosen))
    naming.require_agreement(campaign, own, runs)
    return Selection(runs, window, findings)


def read_archive(
    campaign: Campaign, number: int, until: dict[str, int] | None = None, certified: Sequence[Span] = ()
) -> Pulled:
    data = campaign.data[number - 1]
    path = archive_path(campaign, data)
    serials = [instrument.serial for instrument in campaign.logged_by(number)]
    with open_archive(path) as archive:
        journals = journals_of(archive, data.station, until)
        runs, window, findings = select(campaign, number, journals, certified)
        timing = mistimed.judge(runs, data)
        table = concatenate([_well_timed(run, campaign.procedure, serials, timing) for run in runs]).in_order(path.name)
        table.findings += (
            findings
            + _losses(archive, runs)
            + _unreadable(journals, runs)
            + _flagged(campaign, runs, serials)
            + _site(campaign, runs)
            + _slips(runs)
            + details.changed_outputs(runs, serials)
            + timing.findings
        )
        table.extent = [until or archive.last_numbers()]
        table.events = _events(runs, table.time[0], table.time[-1])
    table.time = table.time + data.clock_offset
    return Pulled(table, [_kept(run, timing, *window) for run in runs])


def _serials(runs: list[Run]) -> set[str]:
    return {entry["serial"] for run in runs for entry in run.setup.instruments}


def _require_readings(campaign: Campaign, number: int, runs: list[Run], journals: list[Journal]) -> None:
    data, own = campaign.data[number - 1], campaign.logged_by(number)
    if not (absent := [instrument for instrument in own if instrument.serial not in _serials(runs)]):
        return
    every = [run for found in journals for run in found.runs]
    held = _serials(every)
    text = (
        f"{archive_path(campaign, data)}: no {campaign.method} readings of"
        f" {', '.join(sorted(instrument.serial for instrument in absent))}"
        f"{' between start and end' if data.start or data.end else ''};"
        f" the archive has {'readings of ' + ', '.join(sorted(held)) if held else 'no readings yet'}"
    )
    # Without its reference no run matches, so the cause is an instrument that the archive does not know at all.
    suspects = [instrument for instrument in absent if instrument.recorded_serial not in held] or absent
    remedy = naming.remedy(suspects[0], runs or every) if held else ""
    raise InputError(". ".join(filter(None, [text, remedy, complaints(journals)])))


def _well_timed(run: Run, method: Method, serials: list[str], timing: mistimed.Verdict) -> Readings:
    """Its source still covers the readings that are left out, as for any that go unused."""
    keep = np.array([timing.keeps(run.journal, entry.number) for entry in run.readings])
    return table_of(run, method, serials).take(keep)


def _kept(run: Run, timing: mistimed.Verdict, start: float, end: float) -> Run:
    readings = [reading for reading in run.readings if timing.keeps(run.journal, reading.number)]
    series = [entry for entry in run.series if timing.keeps(run.journal, entry.number) and start <= entry.time <= end]
    return replace(run, readings=readings, series=series)


def _matching(campaign: Campaign, own: list[Instrument], journals: list[Journal]) -> list[Run]:
    """Runs of this method that hold all its references and a test instrument. A control is in other campaigns too."""
    references = {instrument.serial for instrument in own if instrument.role != "test"}
    tests = {instrument.serial for instrument in own if instrument.role == "test" and not instrument.control}
    runs = [
        naming.corrected(run, own) for found in journals for run in found.runs if run.setup.method == campaign.method
    ]
    return [run for run in runs if references <= _serials([run]) and (tests & _serials([run]) or not tests)]


def within(runs: list[Run], window: Span) -> list[Run]:
    start, end = window
    cut = (replace(run, readings=[each for each in run.readings if start <= each.time <= end]) for run in runs)
    return [run for run in cut if run.readings]


def _losses(archive: Archive, runs: list[Run]) -> list[Finding]:
    lost = sum(
        last - first + 1
        for run in runs
        for first, last in archive.gaps(run.journal, run.readings[-1].number)
        if first > run.readings[0].number
    )
    text = f"Up to {lost} records were damaged on the station's flash, or freed before this archive had them."
    findings = [Finding("records-lost", text)] if lost else []
    dropped = sum(
        int(text.split(",")[0])
        for _, code, text in _events(runs, runs[0].readings[0].time, runs[-1].readings[-1].time + visits.PAUSE_S)
        if code == "records-dropped"
    )
    text = f"{dropped} or more records were not kept while the station's flash was full."
    if dropped:
        findings.append(Finding("flash-was-full", text, advice="Pull more often."))
    return findings


def _flagged(campaign: Campaign, runs: list[Run], serials: list[str]) -> list[Finding]:
    causes: dict[str, Counter[str]] = {}
    for run in runs:
        for reading in run.readings:
            # Homing at sunrise is off the sun by design.
            if (doubt := reading.state & journal.UNUSABLE) and reading.state & ~journal.SECOND != journal.OFF_SUN:
                causes.setdefault("all instruments", Counter())[journal.DOUBTS.get(doubt & -doubt, "other")] += 1
            for entry, fault in zip(run.setup.instruments, reading.faults, strict=True) if any(reading.faults) else ():
                if fault and entry["serial"] in serials:
                    name = journal.fault_name(fault, "modbus" in entry)
                    causes.setdefault(entry["serial"], Counter())[name] += 1
    tests = {test.serial for test in campaign.tests}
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
    fixes = [
        text.split()
        for _, code, text in _events(runs, runs[0].readings[0].time, runs[-1].readings[-1].time)
        if code == "gps-place"
    ]
    places = [("The GPS puts the station at", float(north), float(east)) for north, east in fixes]
    places += [
        ("The station was set up for", run.setup.config["latitude"], run.setup.config["longitude"])
        for run in runs
        if run.setup.has("latitude", "longitude")
    ]
    for words, latitude, longitude in places:
        east = (longitude - campaign.site.longitude + 180) % 360 - 180
        if max(abs(latitude - campaign.site.latitude), abs(east)) > 0.05:
            text = f"{words} {latitude}°, {longitude}°; the site that the laboratory states was used."
            return [Finding("site-differs", text, departure="GPS" in words, advice="Check the campaign's [site].")]
    return []


def _slips(runs: list[Run]) -> list[Finding]:
    return [
        Finding(
            "tracker-slipped",
            f"The tracker lost its position between {times.minute(start)} and {times.minute(end)}, so those readings"
            " were not used.",
            advice="Look for what blocks the mount, or lower its speed.",
            periods=(Period(start, end, "position lost"),),
        )
        for run in runs
        for start, end in slipped(run)
        if start < run.readings[-1].time and end > run.readings[0].time
    ]


def _unreadable(journals: list[Journal], runs: list[Run]) -> list[Finding]:
    """For the record only, unless the campaign's own records are touched."""
    spans = [(run.journal, run.readings[0].number, run.readings[-1].number) for run in runs]
    touched = any(run.setup.flaws for run in runs) or any(
        found.identity == identity and first <= number <= last
        for found in journals
        for number in found.malformed + found.orphans
        for identity, first, last in spans
    )
    text = complaints(journals)
    return [Finding(UNREADABLE, text, note=not touched, internal=not touched)] if text else []


def _events(runs: list[Run], first: float, last: float) -> list[tuple[float, str, str]]:
    """Only the notes of these set-ups: those of the batch before may be just minutes away."""
    near = {event for run in runs for event in run.events if first - 3600 <= event[0] <= last + 3600}
    notes = {note for run in runs for note in run.notes if first - _NOTES_S <= note[0] <= last + _NOTES_S}
    return sorted({event for event in near if event[1] != "note"} | notes)
