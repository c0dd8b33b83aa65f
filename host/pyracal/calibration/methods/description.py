"""The form that each method fills in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...campaign import Instrument
from ...campaign.method import Method
from ..steps.outcome import Outcome
from ..steps.session import Session
from ..uncertainty.budget import Equation

TOLERANCE = 10e-6  # of an audit: what the station's single precision leaves of F(j)
_BY_TRANSFER = "S = S(ref) · V / V(ref), with the sensitivity S(ref) and the signal V(ref) of the reference"


@dataclass(frozen=True)
class InCounts:
    """The audit repeats the station's own sums, on the codes of each series."""

    whole_integrals: bool = False  # the station rejects no reading within an integral


@dataclass(frozen=True)
class ByRun:
    """The audit gives the readings to the method's `run`, and matches the series by their ends."""

    tolerance: float = TOLERANCE
    within_s: float = 0  # how far apart the ends may be
    ends_lit: bool = False  # a series ends with its last lit reading, not with its last
    own_zero: bool = False  # `run` finds the zero in the dark readings


@dataclass(frozen=True)
class Demo:
    """What `pyracal demo` runs on the method's rig."""

    tests: int  # test instruments
    days: float = 1  # unless it finishes by itself
    keys: Mapping[str, object] = field(default_factory=dict)  # further ones of the campaign
    showcase: bool = False  # under a clear sky, it has passing clouds and every temperature response
    # The emulator measures in spells. Where the usual ones would not meet the method:
    spells_a_day: int | None = None
    spell_s: int | None = None


@dataclass(frozen=True, kw_only=True)
class Description(Method):
    """A method that calibrates. `Method` has its name, roles, keys, zero and states."""

    title: Callable[[Session], str]  # as a certificate cites it
    run: Callable[[Session, Instrument], Outcome]  # for one test instrument; it sets nothing aside
    judge: Callable[[Session, Instrument, Outcome], None]  # adds the requirements, once spoilt series are set aside
    equation: Equation  # the sensitivity from one row of its series, with uncertain inputs
    formula: str = _BY_TRANSFER  # the same without its corrections, as a certificate prints it
    audit: InCounts | ByRun
    demo: Demo
    must_state: tuple[Literal["band", "due", "lamp"], ...] = ()  # on a certificate, if only as "not stated"
