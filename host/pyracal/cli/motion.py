"""Commands that move the tracker and the shade, or switch the lamp, by hand."""

from typing import Annotated, Literal

import typer

from ..station.by_hand import carry_out
from ..station.link.operations import connect, upload
from ..station.link.protocol import Link, Refusal
from .station import Port


def _move(port: str | None, command: str, done: str) -> None:
    with connect(port) as link:
        status = carry_out(link, command)
    print(done.format(*status.get("tracker", {}).get("angles", ())))


def home(port: Port = None) -> None:
    """Find the tracker's home switches."""
    _move(port, "home", "Homed.")


def park(port: Port = None) -> None:
    """Park the tracker, and switch its motors off."""
    _move(port, "park", "Parked.")


def jog(
    azimuth: Annotated[float, typer.Option(help="Degrees clockwise.")] = 0,
    elevation: Annotated[float, typer.Option(help="Degrees up.")] = 0,
    port: Port = None,
) -> None:
    """Move the homed tracker, within its limits."""
    _move(port, f"jog {azimuth} {elevation}", "At azimuth {:.2f}°, elevation {:.2f}°.")


def shade(position: Literal["open", "closed"], port: Port = None) -> None:
    """Move the shade disc or the shutter."""
    _move(port, f"shade {position}", f"The shade is {position}.")


def lamp(state: Literal["on", "off"], port: Port = None) -> None:
    """Switch the lamp. It goes off by itself after two hours."""
    _move(port, f"lamp {state}", f"The lamp is {state}.")


def _centre(link: Link) -> None:
    print("Turning to the sun. Never look at it: centre the spot on the pyrheliometer's target.", flush=True)
    carry_out(link, "point")
    while text := typer.prompt("Degrees right and up, such as 0.5 -0.2; or Enter when centred", "", show_default=False):
        try:
            turn, rise = map(float, text.replace(",", ".").split())
            carry_out(link, f"jog {turn} {rise}")
        except ValueError:
            print("Type two numbers.")
        except Refusal as refusal:
            print(f"Not moved: {refusal}.")


def align(
    port: Port = None,
    forget: Annotated[bool, typer.Option("--forget", help="Drop the earlier sightings first.")] = False,
) -> None:
    """Take one sighting of the sun. Three, hours apart, align the tracker."""
    from ..campaign.model import Site
    from ..station.alignment import fit

    with connect(port) as link:
        if forget:
            link.ask("sight forget")
        _centre(link)
        reply = link.ask("sight")
        link.ask("stop")
        found = fit(reply["sightings"], Site(**reply["site"]))
        if not found:
            print(f"Sighting {len(reply['sightings'])} is stored. Take another in two hours or more.")
            return
        link.ask(f"align {upload(link, found.alignment)}")
    text = "azimuth zero at {azimuth:.2f}°, elevation offset {elevation:+.2f}°,"
    text += " leaning {north:+.2f}° north and {east:+.2f}° east"
    print(f"Aligned: {text.format(**found.alignment)}. The worst sighting is {found.residual:.2f}° off.")


COMMANDS = (home, park, jog, shade, lamp, align)
