"""Commands that talk to a station."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..station import by_hand
from ..station.link import operations
from ..station.link.operations import connect
from . import display

Port = Annotated[
    str | None,
    typer.Option(help="A serial port or pyserial URL. Default: PYRACAL_PORT, or the only board plugged in."),
]
ArchivePath = Annotated[
    Path | None,
    typer.Option(
        "--archive",
        help="The SQLite archive, or a campaign or laboratory file that names it. Default: as such a file here says,"
        " or else pyracal.sqlite.",
    ),
]


def status(port: Port = None, as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False) -> None:
    """Show what the station is doing."""
    with connect(port) as link:
        reply = link.ask("status")
    if as_json:
        print(json.dumps(link.hello | {"status": reply}, indent=2))
    else:
        from .status import render

        display.console().print(render(link.hello, reply))


def watch(
    port: Port = None,
    interval: Annotated[float, typer.Option(min=0.1, help="Seconds between updates.")] = 2,
    count: Annotated[int, typer.Option(min=0, help="Stop after this many updates; 0 runs until Ctrl-C.")] = 0,
) -> None:
    """Show signals, F(j), rejections and what is still needed, live."""
    from rich.live import Live

    from .status import render

    terminal = display.console()
    with connect(port) as link, Live(console=terminal, auto_refresh=False) as live:
        try:
            while True:
                view = render(link.hello, link.ask("status"))
                live.update(view, refresh=True) if terminal.is_terminal else terminal.print(view)
                if (count := count - 1) == 0:
                    return
                link.port.pause(interval)
        except KeyboardInterrupt:
            return


def configure(campaign: Annotated[Path, typer.Argument(help="The campaign file.")], port: Port = None) -> None:
    """Send a campaign's site, method and instruments to the station."""
    from ..calibration.checks import series_resistors
    from ..calibration.steps.requirements import missed_beforehand
    from ..loading import load
    from ..station.link.configuration import station_config

    loaded = load(campaign)
    station_config(loaded)  # a wrong file is named before an absent port
    with connect(port) as link:
        setup = operations.configure(link, loaded)
        reply = link.ask("status")
    for requirement in missed_beforehand(loaded):
        print(f"Warning: {requirement.finding().with_advice}")
    for warning in series_resistors.unstated(loaded):
        print(f"Warning: {warning}")
    then = "" if reply["running"] else " Next: pyracal start" if reply["time"] else " Next: pyracal clock --set"
    print(f"Set-up {setup} is in force: {loaded.method}, {len(reply['instruments'])} instruments.{then}")


def clock(
    port: Port = None,
    set_it: Annotated[bool, typer.Option("--set", help="Set it from this computer's clock.")] = False,
) -> None:
    """Compare the station's clock with this computer's, or set it."""
    with connect(port) as link:
        error = operations.clock_error(link)
        if set_it:
            operations.set_clock(link)
    found = (
        "not set" if error is None else f"{abs(error):.1f} s {'ahead of' if error > 0 else 'behind'} this computer's"
    )
    print(f"The clock is set; it was {found}." if set_it else f"The station's clock is {found}. Set it with --set.")


def start(port: Port = None) -> None:
    """Begin the campaign, or go on with it."""
    with connect(port) as link:
        link.ask("start")
        error = operations.clock_error(link) or 0
    print("Started. The station now works alone, and resumes after a power cut.")
    if abs(error) > 10:
        print(f"Its clock is {abs(error):.0f} s from this computer's; `pyracal clock --set` sets it.")


def stop(port: Port = None) -> None:
    """Pause the campaign. Records and running results stay."""
    with connect(port) as link:
        link.ask("stop")
    print("Stopped.")


def zero(port: Port = None) -> None:
    """Take a zero now. Cap every instrument first, and let it settle."""
    with connect(port) as link:
        link.ask("zero")
        print("Taking the zero; keep the caps on for about a minute.", flush=True)
        by_hand.await_zero(link)
    print("Done. Take the caps off.")


def pull(
    port: Port = None,
    archive: ArchivePath = None,
    confirm: Annotated[bool, typer.Option(help="Let the station free pulled records when it needs the room.")] = True,
) -> None:
    """Copy the station's new records into the archive. Exits with 3 where some could not be read or kept."""
    from ..station.collecting import collect
    from ..station.link.pull import Interrupted

    try:
        with display.progress() as report:
            collected = collect(port, archive, confirm, lambda done, total: report("Pulling", done / total))
    except Interrupted as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(3) from None
    except KeyboardInterrupt:
        print("Interrupted. Nothing is lost; the next pull goes on from here.", file=sys.stderr)
        raise typer.Exit(130) from None
    print(*collected.lines, sep="\n")
    if not collected.complete:
        raise typer.Exit(3)


def erase(port: Port = None) -> None:
    """Delete every record on the station, after asking. Settings stay."""
    with connect(port) as link:
        journal, identity = link.ask("status")["journal"], link.hello["journal"]
        print(f"{journal['stored'] - journal['confirmed']} of the station's records were never pulled.")
        if typer.prompt(f"Type {identity[:4]} to delete them all") != identity[:4]:
            raise InputError("nothing was erased")
        link.ask(f"erase {identity}", timeout=20)
    print("Erased.")


COMMANDS = (status, configure, clock, start, stop, zero, watch, pull, erase)
