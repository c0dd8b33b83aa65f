"""Commands on the register of certificates: history, enter, verify and compare."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from . import display
from .display import number as shown_as
from .station import ARCHIVE, ArchivePath

Serial = Annotated[str, typer.Argument(help="The instrument's serial number.")]
Out = Annotated[Path, typer.Option(help="The folder to write in.")]


def history(serial: Serial, archive: ArchivePath = ARCHIVE, out: Out = Path("out")) -> None:
    """Show an instrument's certificates, and plot its drift."""
    from .. import files
    from ..certificates import history as histories
    from ..certificates.documents import plots
    from ..certificates.register import calibrations

    entries = histories.entries(archive, serial)
    shown = display.table(
        "Date", "Certificate", "Laboratory", "µV/(W/m²)>", "At °C>", "U %>", "Change %>", "En>", "Advice"
    )
    for row in histories.frame(entries).itertuples():
        numbers = [
            (row.sensitivity, "#.5g"),
            (row.stated_temperature, "zg"),
            (row.expanded_uncertainty_percent, ".2f"),
            (row.change_percent, "+.2f"),
            (row.normalised_error, "+.2f"),
        ]
        advice = row.advice if row.status == "calibration" else row.status
        shown.add_row(
            f"{row.date:%Y-%m-%d}", row.number, row.laboratory, *(shown_as(*pair) for pair in numbers), advice
        )
    display.console().print(shown)
    if good := calibrations(entries):
        if (rate := histories.drift_percent_a_year(good)) is not None:
            print(f"Weighted trend: {rate:+.2f} % a year.")
        files.make_folder(out)
        files.write(
            path := out / f"history-{files.file_stems([serial])[serial]}.png", plots.history(good, "png", serial)
        )
        print(f"Wrote {path}")


def enter(
    serial: Serial,
    date: Annotated[dt.datetime, typer.Option(formats=["%Y-%m-%d"], help="Of the calibration.")],
    sensitivity: Annotated[float, typer.Option(min=1e-6, max=1e9, help="In µV/(W/m²).")],
    uncertainty: Annotated[float, typer.Option(min=0.01, max=50, help="In %, at k = 2.")],
    number: Annotated[str, typer.Option(help="The certificate's number. Default: its date.")] = "",
    laboratory: str = "",
    method: str = "",
    traceability: str = "",
    scale: Annotated[float, typer.Option(min=0, help="The WRR's part of the uncertainty, in %.")] = 0.3,
    temperature: Annotated[float | None, typer.Option(min=-60, max=80, help="°C at which it is stated.")] = None,
    replaces: Annotated[str | None, typer.Option(help="The number of an entry that this corrects.")] = None,
    archive: ArchivePath = ARCHIVE,
) -> None:
    """Enter a certificate from elsewhere into an instrument's history."""
    from ..certificates import history as histories

    entry = histories.from_elsewhere(
        serial,
        date.date(),
        sensitivity,
        uncertainty,
        scale=scale,
        temperature=temperature,
        number=number,
        laboratory=laboratory,
        method=method,
        traceability=traceability,
        replaces=replaces,
    )
    histories.enter(archive, entry)
    print(f"Entered certificate {entry.number} of {entry.serial}.")


def verify(
    certificate: Annotated[str, typer.Argument(help="Its number, or its PDF or XML file.")],
    archive: ArchivePath = ARCHIVE,
    folder: Annotated[Path | None, typer.Option(help="The campaign's folder, if it has moved.")] = None,
) -> None:
    """Compute an issued certificate again, and say whether it still holds."""
    from ..api import verify as recompute

    found = recompute(certificate, archive, folder=folder)
    print(f"{found.number} {'holds' if found.holds else 'DOES NOT HOLD'}.", *found.reasons, sep="\n")
    if not found.holds:
        raise typer.Exit(3)


def compare(
    campaign: Annotated[Path, typer.Argument(help="A campaign of calibrated instruments.")], out: Out = Path("out")
) -> None:
    """Check a calibrated group of pyranometers against each other."""
    with display.progress() as report:
        from .. import files
        from ..calibration.gathering import gather
        from ..field import report as pages
        from ..field.side_by_side import compare_group
        from ..loading import load

        loaded = load(campaign)
        table, time, deviations = compare_group(loaded, gather(loaded, report))
    head, rows = pages.side_by_side_table(table)
    document = pages.side_by_side(table, time, deviations)
    files.make_folder(out)
    files.write(out / "side-by-side.pdf", document)
    shown = display.table(*head)
    for row in rows:
        shown.add_row(*row)
    display.console().print(shown)
    print(f"Wrote {out / 'side-by-side.pdf'}")
    if not table["agrees"].all():
        raise typer.Exit(3)


COMMANDS = (history, enter, verify, compare)
