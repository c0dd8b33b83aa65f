"""Commands for building and commissioning a station: flash, selftest and voltage."""

from pathlib import Path
from typing import Annotated

import typer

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
    selftest(name)


def selftest(port: Port = None) -> None:
    """Check chips, wiring, clock and flash. It ends the series in hand."""
    with connect(port) as link:
        checks = link.ask("selftest", timeout=60)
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


COMMANDS = (flash, selftest, voltage)
