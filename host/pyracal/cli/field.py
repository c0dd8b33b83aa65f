"""Commands that look after a campaign: check, events, export and salvage."""

import datetime as dt
import sys
from pathlib import Path
from typing import Annotated

import typer

from .. import times
from ..errors import InputError
from . import display
from .station import ArchivePath

Station = Annotated[str | None, typer.Option(help="Only this station, as `status` names it.")]
Start = Annotated[str | None, typer.Option(help="The first date or time. UTC, unless it has an offset.")]
End = Annotated[str | None, typer.Option(help="The last date or time. A date includes its day.")]


def _warn(texts: list[str]) -> None:
    for text in filter(None, texts):
        print(f"Warning: {text}", file=sys.stderr)


def check(
    campaign: Annotated[Path, typer.Argument(help="The campaign file.")],
    out: Annotated[Path, typer.Option(help="The folder for the report.")] = Path("out"),
    day: Annotated[dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Default: the last.")] = None,
    compensate: Annotated[bool, typer.Option("--compensate", help="Compensate each response_time.")] = False,
) -> None:
    """Write a one-page quality report of one day."""
    with display.progress() as progress:
        from .. import files
        from ..data.archive.losses import UNREADABLE
        from ..field import quality, report
        from ..loading import load, measured

        loaded = load(campaign)
        found = quality.examine(loaded, measured(loaded, progress), day.date() if day else None, compensate)
        pdf = report.render(found)
    files.make_folder(out)
    files.write(path := out / f"check-{found.date}.pdf", pdf)
    shown = display.table("Check", "Found", "Verdict")
    for entry in found.checks:
        shown.add_row(entry.name, entry.found, report.verdict(entry), style="red" if entry.good is False else None)
    display.console().print(shown)
    print(f"Wrote {path}")
    _warn([finding.text for finding in found.session.readings.findings if finding.code == UNREADABLE])
    if any(entry.good is False for entry in found.checks):
        raise typer.Exit(3)


def events(archive: ArchivePath = None, station: Station = None, start: Start = None, end: End = None) -> None:
    """List the pulled event log: boots, faults, clock settings, cleanings and notes."""
    from ..campaign.archives import find_records
    from ..data.archive.runs import complaints, journals_of
    from ..data.archive.store import open_archive

    first, last = times.window_of(_moment(start, "--start"), _moment(end, "--end"), dt.UTC)
    with open_archive(find_records(archive)) as opened:
        journals = journals_of(opened, station)
    rows = [
        (found.station, str(number), times.iso(time) if time else "not set", code, text)
        for found in journals
        for number, time, code, text in found.events
        if first <= time <= last
    ]
    display.print_long_table(("Station", "Record>", "Time", "Event", "Text"), rows)
    _warn([complaints(journals)])


def _moment(text: str | None, option: str) -> dt.date | None:
    from pydantic import TypeAdapter

    from ..campaign.values import Moment

    try:
        return None if text is None else TypeAdapter(Moment).validate_python(text, strict=True)
    except ValueError:
        raise InputError(f'{option}: {text!r} is not a date such as 2026-06-21 or "2026-06-21 10:00"') from None


def export(
    only: Annotated[
        Path | None, typer.Argument(metavar="[CAMPAIGN]", help="Only this campaign's readings, as it corrects them.")
    ] = None,
    archive: ArchivePath = None,
    out: Annotated[Path, typer.Option(help="The CSV file to write.")] = Path("readings.csv"),
    station: Station = None,
    campaign: Annotated[
        Path | None, typer.Option(help="All readings, with this campaign's as it corrects them.")
    ] = None,
    start: Start = None,
    end: End = None,
) -> None:
    """Write the archive's readings as tidy CSV, with pvlib's names and UTC."""
    from ..campaign.archives import find_records
    from ..field.export import export as write
    from ..loading import load

    if only and campaign:
        raise InputError("name the campaign once: by itself for its own readings, or with --campaign for all")
    loaded = load(named) if (named := only or campaign) else None
    path = None if loaded and not archive else find_records(archive)
    exported = write(
        path, out, station, loaded, only=bool(only), start=_moment(start, "--start"), end=_moment(end, "--end")
    )
    print(f"Wrote {exported.rows} rows to {out}")
    _warn(exported.warnings)


def salvage(
    archive: ArchivePath = None,
    out: Annotated[Path | None, typer.Option(help="The new archive. Default: NAME-salvaged.sqlite.")] = None,
) -> None:
    """Copy what can be read of a damaged archive into a new one."""
    from ..campaign.archives import find_records
    from ..data.archive.salvage import salvage as copy

    archive = find_records(archive)
    out = out or archive.with_name(f"{archive.stem}-salvaged.sqlite")
    saved = copy(archive, out)
    print(f"Wrote {out}.")
    print(f"Records: {saved.records}, with {saved.missing} missing among them. Certificates: {saved.certificates}.")
    if saved.lost_certificates:
        print(f"Lost from the register: {', '.join(saved.lost_certificates)}. Their numbers may be given out again.")
    print(f"Keep {archive} under another name, and put the new one in its place.")
    print("Then `pyracal pull` fetches again all that the station still has.")


COMMANDS = (check, events, export, salvage)
