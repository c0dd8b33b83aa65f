"""Commands on the register of certificates: certificates, history, enter, withdraw, recover, verify and compare."""

import datetime as dt
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import display
from .display import number as shown_as
from .station import ArchivePath

if TYPE_CHECKING:
    from ..certificates.register import Entry

Serial = Annotated[str, typer.Argument(help="The instrument's serial number.")]
Out = Annotated[Path, typer.Option(help="The folder to write in.")]


def _fate(entry: "Entry") -> str:
    if entry.withdrawal:
        return f"withdrawn {entry.withdrawal.date}: {entry.withdrawal.reason}"
    return f"replaced by {entry.replaced_by}" if entry.replaced_by else entry.status


def certificates(
    words: Annotated[
        list[str] | None,
        typer.Argument(help="Only those with these in their number, serial, customer, date or status."),
    ] = None,
    archive: ArchivePath = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    save: Annotated[Path | None, typer.Option(help="Write their PDF and DCC, as issued, into this folder.")] = None,
) -> None:
    """List the register of certificates."""
    from ..campaign.archives import find_register
    from ..certificates import catalogue
    from ..rounding import two_digits

    entries = catalogue.search(path := find_register(archive), " ".join(words or []))
    saved = catalogue.save(path, entries, save) if save else []
    if as_json:
        print(json.dumps([catalogue.row(entry) for entry in entries], indent=2))
        return
    shown = display.table("Certificate", "Serial", "Measured", "Customer", "µV/(W/m²)>", "U %>", "Status")
    shown.columns[0].no_wrap = True  # so that a number can be copied
    for entry in entries:
        figures = (
            shown_as(entry.sensitivity, "#.5g"),
            f"{two_digits(entry.uncertainty):f}" if entry.uncertainty else "-",
        )
        shown.add_row(entry.number, entry.serial, entry.date, entry.customer, *figures, _fate(entry))
    display.console().print(shown)
    print(f"{len(entries)} in {path}." + f" Wrote {len(saved)} files in {save}" * bool(save))


def history(serial: Serial, archive: ArchivePath = None, out: Out = Path("out")) -> None:
    """Show an instrument's certificates, and plot its drift."""
    from .. import files
    from ..campaign.archives import find_register
    from ..certificates import history as histories
    from ..certificates.documents import plots
    from ..certificates.register import calibrations

    entries = histories.entries(find_register(archive), serial)
    shown = display.table(
        "Date",
        "Certificate",
        "Laboratory",
        "µV/(W/m²)>",
        "At °C>",
        "U %>",
        "Change %>",
        "En>",
        "In use>",
        "En>",
        "Advice",
    )
    for row in histories.frame(entries).itertuples():
        numbers = [
            (row.sensitivity, "#.5g"),
            (row.stated_temperature, "zg"),
            (row.expanded_uncertainty_percent, ".2f"),
            (row.change_percent, "+z.2f"),
            (row.normalised_error, "+z.2f"),
            (row.sensitivity_in_use, "#.5g"),
            (row.en_in_use, "+z.2f"),
        ]
        advice = row.advice if row.status == "calibration" else row.status
        shown.add_row(
            f"{row.date:%Y-%m-%d}", row.number, row.laboratory, *(shown_as(*pair) for pair in numbers), advice
        )
    display.console().print(shown)
    if good := calibrations(entries):
        if (rate := histories.drift_percent_a_year(good)) is not None:
            print(f"Weighted trend: {rate:+z.2f} % a year.")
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
    archive: ArchivePath = None,
) -> None:
    """Enter a certificate from elsewhere into an instrument's history."""
    from ..campaign.archives import find_register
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
    histories.enter(path := find_register(archive), entry)
    print(f"Entered certificate {entry.number} of {entry.serial} in {path}.")
    if date.date() > dt.date.today():
        print(
            f"Warning: {entry.date} lies in the future. To correct it, enter it again with --replaces {entry.number}."
        )


def withdraw(
    number: Annotated[str, typer.Argument(help="The certificate's number.")],
    reason: Annotated[str, typer.Option(help="Why. A certificate that takes its place prints it.")],
    serial: Annotated[str | None, typer.Option(help="Where several instruments share the number.")] = None,
    archive: ArchivePath = None,
) -> None:
    """Mark a certificate as withdrawn, for good."""
    from ..campaign.archives import find_register
    from ..certificates import catalogue

    entry, resting = catalogue.withdraw(find_register(archive), number, reason, serial)
    print(f"Withdrew {entry.number} of {entry.serial}." + f" Tell {entry.customer}." * bool(entry.customer))
    if resting:
        print(resting)


def recover(
    paths: Annotated[
        list[Path], typer.Argument(help="Issued PDFs and their campaign files, or folders that hold them.")
    ],
    archive: ArchivePath = None,
    without_campaign: Annotated[
        bool, typer.Option("--without-campaign", help="Also those whose campaign is gone. That is final.")
    ] = False,
) -> None:
    """Put certificates back into a register that was restored from a backup."""
    from .. import loading
    from ..campaign.archives import find_register, is_campaign
    from ..certificates import recovering

    settings = [*paths, *Path().glob("*.toml"), *([archive] if archive and archive.is_file() else [])]
    files = list(filter(is_campaign, recovering.files_in(settings, ".toml")))
    campaigns = recovering.Campaigns(files, loading.load, loading.analysed)
    done = recovering.recover(path := find_register(archive), paths, campaigns, without_campaign)
    print(*done.recovered, *done.passed_over, *done.troubles, f"{len(done.recovered)} recovered into {path}.", sep="\n")
    if done.recovered:
        print("Documents do not show withdrawals. Repeat each `withdraw` and `enter` that came after the backup.")
    if done.troubles:
        raise typer.Exit(3)


def verify(
    certificate: Annotated[str, typer.Argument(help="Its number, or its PDF or XML file.")],
    archive: ArchivePath = None,
    folder: Annotated[Path | None, typer.Option(help="The campaign's folder, if it has moved.")] = None,
    signer: Annotated[
        Path | None, typer.Option(help="The public certificate of the key that must have signed it.")
    ] = None,
) -> None:
    """Check a certificate's signature, compute it again, and say whether it still holds."""
    from ..api import verify as recompute

    found = recompute(certificate, archive, folder=folder, signer=signer)
    verdict = "holds" if found.holds else "CANNOT BE CONFIRMED" if found.undecided else "DOES NOT HOLD"
    print(f"{found.number} {verdict}.", *found.reasons, sep="\n")
    if not found.holds:
        raise typer.Exit(3)


def compare(
    campaign: Annotated[Path, typer.Argument(help="A campaign of calibrated instruments.")], out: Out = Path("out")
) -> None:
    """Check a calibrated group of pyranometers against each other."""
    with display.progress() as report:
        from .. import files
        from ..field import report as pages
        from ..field.side_by_side import compare_group
        from ..loading import load, measured

        loaded = load(campaign)
        table, time, deviations = compare_group(loaded, measured(loaded, report))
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


COMMANDS = (certificates, history, enter, withdraw, recover, verify, compare)
