"""What a method asks of a campaign, and what a station's records of it mean.

This is the part of a method's description that the rooms below calibration/ need. Each method fills it in in its own
file in calibration/methods/, and a campaign is handed its method's when it is parsed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from ..arrays import Integers, Mask

Rig = Literal[
    "table",  # fixed, under the open sky
    "tracker",
    "shaded diffuse",  # on a tracker, with a disc over the diffuse reference
    "moving disc",  # on a tracker, with a disc that moves over the test instrument
    "shaded pairs",  # on a tracker, with a disc over one of each pair
    "sphere",
    "two places",  # side by side under a lamp, and exchanged
    "one beam",  # taking turns under a lamp
    "lamp",  # side by side under an even lamp
]


class States(NamedTuple):
    """One instrument of a station's set-up, and the state that the station recorded with each reading."""

    role: str
    place: int  # among the instruments of its role, from 0
    table: str | None  # of ISO 9847 annex A, as the set-up names it
    in_series: "Mask"
    shaded: "Mask"  # the disc or shutter was closed
    second: "Mask"  # the instruments had been exchanged


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    calibrates: bool = True
    indoor: bool = False
    follows_sun: bool = False  # whatever `tracking` says
    rig: Rig = "table"

    # Its instruments
    needs: tuple[str, ...] = ("reference",)  # the roles of which it needs exactly one, besides test instruments
    may_have: tuple[str, ...] = ()  # those of which it can use one
    in_pairs: bool = False  # its test instruments

    # Its keys. One that it would ignore is refused.
    keys: tuple[Literal["tracking", "integrate", "sky"], ...] = ()
    tilt: Literal["any", "none", "needed"] = "any"
    when_tilted: str = ""  # the method to use instead, where it takes no tilt
    integrates_only: tuple[str, int] | None = None  # under this sky, and over so many seconds at most
    needs_states: bool = False  # a file must say when each instrument was lit and shaded
    without_position: str = ""  # the refusal, where a file must say which place each instrument was in

    # Its zero
    in_phases: bool = False  # it takes lit less shaded readings, between which the zero cancels
    subtracts_zero: bool = True

    # A station's records of it
    light: "Callable[[States], Integers] | None" = None  # LIT, SHADED or UNKNOWN for each reading; None if always lit
    records: tuple[Literal["position", "rotation"], ...] = ()  # what else the states hold
    minute_means: bool = False  # in place of single readings
