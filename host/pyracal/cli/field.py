"""Commands that look after a campaign: check, events and export."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from .. import times
from . import display
from .station import ARCHIVE, ArchivePath

Station = Annotated[str | None, typer.Option(help="Only this station, as `status` names it.")]


def check(
    campaign: Annotated[Path, typer.Argument(help="The campaign file.")],
    out: Annotated[Path, typer.Option(help="The folder for the report.")] = Path("out"),
    day: Annotated[dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Default: the last.")] = None,
    compensate: Annotated[bool, typer.Option("--compensate", help="Compensate each response_time.")] = False,
) -> None:
    """Write a one-page quality report of one day."""
    with display.progress() as progress:
        from ..campaign import load
        from ..field import quality, report
        from ..output import files
        from ..sources import gather

        loaded = load(campaign)
        found = quality.examine(loaded, gather(loaded, progress), day.date() if day else None, compensate)
        pdf = report.render(found)
    files.make_folder(out)
    files.write(path := out / f"check-{found.date}.pdf", pdf)
    shown = display.table("Check", "Found", "Verdict")
    for entry in found.checks:
        shown.add_row(entry.name, entry.found, report.verdict(entry), style="red" if entry.good is False else None)
    display.console().print(shown)
    print(f"Wrote {path}")
    if any(entry.good is False for entry in found.checks):
        raise typer.Exit(3)


def events(archive: ArchivePath = ARCHIVE, station: Station = None) -> None:
    """List the pulled event log: boots, faults, clock settings, cleanings and notes."""
    from ..archive import journal
    from ..archive.store import open_archive

    shown = display.table("Station", "Record>", "Time", "Event", "Text")
    with open_archive(archive) as opened:
        for identity, owner in opened.journals().items():
            for record in opened.records(identity) if station in (None, owner) else ():
                if record.kind == journal.EVENT:
                    when = times.iso(record.time) if record.time else "not set"
                    shown.add_row(owner, str(record.number), when, *journal.decode_event(record))
    display.console().print(shown)


def export(
    archive: ArchivePath = ARCHIVE,
    out: Annotated[Path, typer.Option(help="The CSV file to write.")] = Path("readings.csv"),
    station: Station = None,
) -> None:
    """Write the archive's readings as tidy CSV, with pvlib's names and UTC."""
    from ..field.export import export as write

    print(f"Wrote {write(archive, out, station)} rows to {out}")


COMMANDS = (check, events, export)
