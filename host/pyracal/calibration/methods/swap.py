"""ISO 9847 type IIc with simultaneous readings and exchanged places (5.4.3 a, A.3.1)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...campaign import Instrument
from ...campaign.method import States
from ...data.readings import LIT, SHADED, UNKNOWN
from ..steps import requirements
from ..steps.outcome import Outcome
from ..steps.phases import phases
from ..steps.session import Session
from ..uncertainty.inputs import Inputs
from . import indoor
from .description import ByRun, Demo, Description

_LIMIT = 0.005
_PAUSE_S = 3600  # readings further apart are not one run


def title(session: Session) -> str:
    return "ISO 9847:1992 type IIc, simultaneous readings with exchanged positions (A.3.1)"


def _sequences(session: Session, test: Instrument) -> Iterator[tuple[Integers, Mask]]:
    """A.3.1: four readings, lit and shaded in one position and then in the other. Their rows, and which are lit."""
    rows, lit = phases(session, test)
    position = session.readings.extra("position")[rows]
    alike = session.taken(session.campaign.the("reference"))[rows] == lit
    at = 0
    while at + 4 <= len(rows):
        four = slice(at, at + 4)
        place, light = position[four], lit[four]
        exchanged = place[0] == place[1] != place[2] == place[3]
        lit_and_shaded = light[0] != light[1] and light[2] != light[3]
        unbroken = np.diff(session.time[rows[four]]).max() < _PAUSE_S
        if exchanged and lit_and_shaded and unbroken and alike[four].all():
            yield rows[four], light
            at += 4
        else:
            at += 1


def _lit_less_shaded(volts: Floats, lit: Mask) -> Floats:
    """In each of the two positions."""
    return np.where(lit, volts, -volts).reshape(2, 2).sum(axis=1)


def _instability(against: Floats, signal: Floats) -> float:
    """5.4.3 a: under a steady lamp, the product of the two signals is the same in both positions."""
    return float(against[0] * signal[0] / (against[1] * signal[1]) - 1)


def run(session: Session, test: Instrument) -> Outcome:
    nets = [session.net(instrument) for instrument in (session.campaign.the("reference"), test)]
    runs, found = [], []
    for rows, lit in _sequences(session, test):
        against, signal = (_lit_less_shaded(net[rows], lit) for net in nets)
        if (against > 0).all() and (signal > 0).all():
            change = _instability(against, signal)
            runs.append(indoor.Run(rows[0], rows[-1], signal.mean(), against.mean(), abs(change) < _LIMIT))
            found.append(f"{100 * change:+.2f} %")
    outcome = indoor.from_runs(session, test, runs)
    requirements.stable(outcome, "ISO 9847 5.4.3 a", "products of the signals within 0.5 % of each other", found)
    complete = "runs, lit and shaded in both positions"
    outcome.requirements += indoor.of_type_iic(session, test, outcome, "ISO 9847 A.3.1", complete)
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    return indoor.ratio(inputs, row, test, offset=False, exchanged=True)


def _light(states: States) -> Integers:
    """One shutter covers both instruments."""
    return np.where(states.in_series, np.where(states.shaded, SHADED, LIT), UNKNOWN)


METHOD = Description(
    name="iso9847-IIc-swap",
    indoor=True,
    rig="two places",
    needs_states=True,
    without_position="the swap method needs the position column in [[data]]",
    in_phases=True,
    subtracts_zero=False,
    light=_light,
    records=("position",),
    title=title,
    run=run,
    judge=indoor.judge,
    equation=equation,
    audit=ByRun(),
    demo=Demo(tests=1),
)
