"""Commands for building and commissioning a station: flash, selftest, voltage and accept."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..resources import BoardName
from ..station import by_hand
from ..station.link.operations import connect
from ..station.link.ports import find_port
from . import display
from .station import Port


def flash(
    board: Annotated[
        BoardName | None, typer.Option(help="Refuse any other board. By default it is recognised.")
    ] = None,
    port: Port = None,
    pins: Annotated[Path | None, typer.Option(help="A TOML file of `name = GPIO` changes.")] = None,
    libraries: Annotated[Path | None, typer.Option(help="Take logging and datetime from this folder.")] = None,
    mip: Annotated[bool, typer.Option(help="Otherwise fetch them with mip.")] = True,
    index: Annotated[str | None, typer.Option(help="The package index for mip.")] = None,
) -> None:
    """Install or update the firmware, keeping journal and settings."""
    from ..station.flashing import install

    extra = install.library_files(libraries) if libraries else {}
    name = find_port(port)
    install.install(name, board, pins, extra, mip and not libraries, index, lambda text: print(text, flush=True))
    print("Restarted; running the self-test", flush=True)
    selftest(name, bus=False)


def selftest(
    port: Port = None,
    bus: Annotated[
        bool | None,
        typer.Option(
            help="List the Modbus addresses that answer. By default, unless the campaign has no sensor there."
        ),
    ] = None,
) -> None:
    """Check chips, wiring, sensors, clock and flash. It ends the series in hand."""
    with connect(port) as link:
        checks = link.ask("selftest", timeout=120) + by_hand.survey_bus(link, bus)
    shown = display.table("Check", "Result", "Found")
    for name, verdict, text in checks:
        shown.add_row(name, verdict, text, style={"FAIL": "red", "note": "yellow"}.get(verdict))
    display.console().print(shown)
    if any(verdict == "FAIL" for _, verdict, _ in checks):
        raise typer.Exit(3)


def voltage(
    channel: Annotated[int, typer.Option(min=1, max=40, help="The channel that the voltage source is wired to.")],
    source: Annotated[str, typer.Option(help="The source and its certificate, for the record.")],
    port: Port = None,
) -> None:
    """Measure and store a chip's gain correction against a known voltage."""
    by_hand.check_source(source)
    with connect(port) as link:
        typer.prompt(f"Set the source on channel {channel} to 0 mV, then press Enter", "", show_default=False)
        zero = by_hand.measure(link, channel)
        applied = typer.prompt("Set it to between 10 and 75 mV, then type its true value in mV", type=float)
        chip, ppm = by_hand.store_gain(link, channel, zero, applied, source)
    print(f"Chip {chip}: stored a gain correction of {ppm:+d} ppm.")


def accept(
    campaign: Annotated[Path, typer.Argument(help="A campaign that uses the channels and motors to be tested.")],
    minutes: Annotated[float, typer.Option(min=1, max=10080, help="How long to scan.")] = 30,
    ohms: Annotated[float, typer.Option(min=0, max=100_000, help="Of each dummy resistor.")] = 1000,
    out: Annotated[Path, typer.Option(help="The report to write.")] = Path("acceptance.txt"),
    port: Port = None,
) -> None:
    """Test a new station with dummy resistors, and write a report to send in."""
    from ..loading import load
    from ..station.acceptance import report, trial, verdicts
    from ..station.link.configuration import station_config

    loaded = load(campaign)
    station_config(loaded)  # a wrong file is named before an absent port
    if out.exists() or not out.parent.is_dir():
        raise InputError(f"{out} {'exists already' if out.exists() else 'has no folder'}; name another with --out")
    with connect(port) as link, display.progress() as progress:
        done = trial.run(link, loaded, 60 * minutes, progress)
    judged = verdicts.judge(loaded, done, ohms)
    out.write_text(report.text(loaded, done, judged, ohms), encoding="utf-8")
    if failed := [verdict for verdict in judged if not verdict.passed]:
        shown = display.table("Of", "What", "Found>", "Limit>", "Result")
        for verdict in failed:
            shown.add_row(*report.row(verdict))
        display.console().print(shown)
    print(f"{report.summary(done, judged)} Wrote {out}.")
    if failed:
        raise typer.Exit(3)


COMMANDS = (flash, selftest, voltage, accept)
