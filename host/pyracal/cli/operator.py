"""Commands for the person at the station: guide, proceed, survey, note and clean."""

from typing import Annotated

import typer

from ..errors import InputError
from ..station import by_hand
from ..station.link.operations import connect
from . import display
from .station import Port


def _enter(text: str) -> None:
    typer.prompt(f"{text} Press Enter when done", "", show_default=False)


def _goes_on(text: str) -> bool:
    """Anything but Enter or stop is asked again, so that a slip of the finger starts nothing."""
    while True:
        answer = typer.prompt(f"{text} Press Enter to go on, or type stop", "", show_default=False)
        word = (answer or "").strip().casefold()
        if word in ("", "stop"):
            return not word


def guide(port: Port = None) -> None:
    """Start the campaign and walk through its steps, with countdowns."""
    from .status import render

    terminal, said = display.console(), ""
    with connect(port) as link:
        link.ask("start")
        while (status := link.ask("status"))["running"]:
            if said != status["state"] and not status["prompt"]:
                terminal.print(f"{(said := status['state']).capitalize()}{' ' * 12}")
            if prompt := status["prompt"]:
                terminal.bell()
                if not _goes_on(prompt["text"]):
                    link.ask("stop")
                    print("Stopped. Switch the lamp off if it has no relay. Records stay; `pyracal guide` goes on.")
                    return
                link.ask(f"proceed {prompt['id']}")
            elif terminal.is_terminal and status["countdown"]:
                print("  {}:{:02d} left   ".format(*divmod(status["countdown"], 60)), end="\r", flush=True)
            link.port.pause(0.5)
    terminal.print(render(link.hello, status))
    if status["failure"]:
        raise InputError(f"{link.port.name}: {status['failure']}")
    print("Finished. Switch the lamp off if it has no relay, then run `pyracal pull` and `pyracal calibrate`.")


def proceed(port: Port = None) -> None:
    """Tell the station that what it asked for is done."""
    with connect(port) as link:
        if not (prompt := link.ask("status").get("prompt")):
            raise InputError(f"{link.port.name}: the station is not waiting for anything")
        link.ask(f"proceed {prompt['id']}")
    print(f"Confirmed: {prompt['text']}")


def survey(
    channel: Annotated[int, typer.Option(min=1, max=40, help="The reference's channel.")],
    placements: Annotated[int, typer.Option(min=2, max=200, help="G207 asks for 20 or more.")] = 20,
    settle: Annotated[float, typer.Option(min=0, help="Seconds to wait after each placement.")] = 30,
    port: Port = None,
) -> None:
    """Survey the lamp's uniformity with the reference (ASTM G207 7.3.2)."""
    from ..campaign.survey import LIMIT_PERCENT, differences_percent, is_even, largest_difference_percent

    values: list[float] = []
    with connect(port) as link:
        for number in range(1, placements + 1):
            _enter(f"{number} of {placements}: put the reference in {'its own' if number == 1 else 'the next'} place.")
            link.port.pause(settle)
            values.append(by_hand.placement_signal(link, channel, first=not values))
            print(f"{values[-1]} µV, {differences_percent(values)[-1]:+.2f} %")
    worst = largest_difference_percent(values)
    print(f"The largest difference is {worst:.2f} %; the limit is {LIMIT_PERCENT} %.", end=" ")
    print("Put this under [lamp] in the campaign:")
    print(f"survey = {values}")
    if not is_even(values):
        raise typer.Exit(3)


def note(
    text: Annotated[str, typer.Argument(help="What was seen or done.")],
    port: Port = None,
    certificate: Annotated[
        bool, typer.Option("--certificate", help="Print it on every certificate of this time.")
    ] = False,
    serial: Annotated[str | None, typer.Option(help="Print it on this instrument's certificate alone.")] = None,
) -> None:
    """Add to the station's event log. A note is internal, unless it is marked for certificates."""
    from ..station import noting

    text = noting.worded(text, certificate, serial)
    with connect(port) as link:
        noting.add(link, text, serial)
    print(
        f"Noted, for {f'the certificate of {serial}' if serial else 'all certificates'}."
        if certificate or serial
        else "Noted."
    )


def clean(port: Port = None) -> None:
    """Mark the next five minutes as cleaning, as the button does."""
    with connect(port) as link:
        link.ask("clean")
    print("Readings of the next five minutes are marked, and will not be used.")


COMMANDS = (guide, proceed, survey, note, clean)
