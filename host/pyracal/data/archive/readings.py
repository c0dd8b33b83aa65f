"""A station's pulled records, as a readings table."""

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
from ...times import Window
from ..readings import Readings, concatenate
from . import details, journal, losses, mistimed, naming, visits
from .journal import TimedEvent
from .runs import Journal, Run, RunOutline, complaints, journals_of
from .store import open_archive
from .table import slipped, table_of

_NOTES_S = 86400  # before and after the readings


def archive_path(campaign: Campaign, data: Data) -> Path:
    return campaign.path.parent / Path(data.archive or "").expanduser()


def update_outlines(campaign: Campaign) -> None:
    """Do now the only writing that reading the campaign's archives may do, for one who watches those files."""
    for data in campaign.data:
        if data.archive:
            with open_archive(archive_path(campaign, data)) as archive:
                journals_of(archive, data.station)


class Pulled(NamedTuple):
    table: Readings
    runs: list[Run]  # behind the table, with the station's own series that lie in the campaign's window


class Selection(NamedTuple):
    """The part of an archive that one [[data]] means."""

    runs: list[RunOutline]  # with corrected serials
    findings: list[Finding]


def select(campaign: Campaign, number: int, journals: list[Journal], certified: Sequence[Window] | None) -> Selection:
    """`certified` are the periods of the certificates that this campaign has issued. With None, all visits count."""
    data, own = campaign.data[number - 1], campaign.logged_by(number)
    window = times.window_of(data.start, data.end, parse_zone(data.timezone or "UTC"))
    findings = naming.findings(campaign, own)
    runs = within(_matching(campaign, own, journals), window)
    _require_readings(campaign, number, runs, journals)
    if certified is not None and len(found := visits.visits_of(runs, own, mistimed.judge(runs, data))) > 1:
        chosen = visits.choose(campaign, number, found, certified)
        runs = within(runs, chosen.window)
        findings.append(visits.finding(found, chosen))
    naming.require_agreement(campaign, own, runs)
    return Selection(runs, findings)


def read_archive(
    campaign: Campaign, number: int, until: dict[str, int] | None = None, certified: Sequence[Window] = ()
) -> Pulled:
    data = campaign.data[number - 1]
    path = archive_path(campaign, data)
    serials = [instrument.serial for instrument in campaign.logged_by(number)]
    with open_archive(path) as archive:
        until = until or archive.last_numbers()
        journals = journals_of(archive, data.station, until)
        chosen, findings = select(campaign, number, journals, certified)
        timing, runs = mistimed.judge(chosen, data), [run.load() for run in chosen]
        table = concatenate([_well_timed(run, campaign.procedure, serials, timing) for run in runs]).in_order(path.name)
        table.findings += (
            findings
            + losses.findings(journals, chosen)
            + _flagged(campaign, runs, serials)
            + _site(campaign, runs)
            + _slips(runs)
            + details.changed_outputs(runs, serials)
            + timing.findings
        )
        table.extent = [until]
        table.events = _events(runs, table.time[0], table.time[-1])
    table.time = table.time + data.clock_offset
    return Pulled(table, [_kept(run, timing) for run in runs])


def _require_readings(campaign: Campaign, number: int, runs: list[RunOutline], journals: list[Journal]) -> None:
    data, own = campaign.data[number - 1], campaign.logged_by(number)
    if not (absent := [each for each in own if not any(each.serial in run.serials for run in runs)]):
        return
    every = [run for found in journals for run in found.runs]
    held = {serial for run in every for serial in run.serials}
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
    keep = np.array([timing.keeps(run, entry.number) for entry in run.readings])
    return table_of(run, method, serials).take(keep)


def _kept(run: Run, timing: mistimed.Verdict) -> Run:
    readings = [reading for reading in run.readings if timing.keeps(run, reading.number)]
    series = [entry for entry in run.series if timing.keeps(run, entry.number)]
    return replace(run, readings=readings, series=series)


def _matching(campaign: Campaign, own: list[Instrument], journals: list[Journal]) -> list[RunOutline]:
    """Runs of this method that hold all its references and a test instrument. A control is in other campaigns too."""
    references = {instrument.serial for instrument in own if instrument.role != "test"}
    tests = {instrument.serial for instrument in own if instrument.role == "test" and not instrument.control}
    runs = [
        naming.corrected(run, own) for found in journals for run in found.runs if run.setup.method == campaign.method
    ]
    return [run for run in runs if references <= run.serials and (tests & run.serials or not tests)]


def within(runs: list[RunOutline], window: Window) -> list[RunOutline]:
    """Return the part of each run that lies in the window, where it has readings there."""
    return [part for run in runs if (part := run.within(*window)).blocks]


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


def _events(runs: list[Run], first: float, last: float) -> list[TimedEvent]:
    """Only the notes of these set-ups: those of the batch before may be just minutes away."""
    logs = {run.journal for run in runs}
    near = {event.timed for log in logs for event in log.events if first - 3600 <= event.time <= last + 3600}
    notes = {note for run in runs for note in run.notes() if first - _NOTES_S <= note[0] <= last + _NOTES_S}
    return sorted({event for event in near if event[1] != "note"} | notes)
