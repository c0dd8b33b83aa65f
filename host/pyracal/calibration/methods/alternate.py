"""ISO 9847 type IIc with alternate readings in one beam (5.4.3 b, tables A.2 and A.3)."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...campaign import Instrument
from ...campaign.method import States
from ...data.readings import LIT, SHADED, UNKNOWN
from ..steps import requirements
from ..steps.outcome import Outcome
from ..steps.phases import between, flanked, phases
from ..steps.session import Session
from ..uncertainty.inputs import Inputs
from . import indoor
from .description import ByRun, Demo, Description
from .indoor import Run

_LIMIT = 0.005


class Net(NamedTuple):
    """Lit minus shaded at each of `rows`, from the phases `before` and `after` it."""

    before: Integers
    rows: Integers
    after: Integers
    volts: Floats


def _interleaved(session: Session) -> bool:
    """Table A.3: one instrument is read shaded whenever the other is read lit, and they change each time."""
    reference, test = session.campaign.the("reference"), session.campaign.tests[0]
    lit = [phases(session, instrument) for instrument in (reference, test)]
    owners = np.concatenate([np.full(found.lit.sum(), index) for index, found in enumerate(lit)])
    order = owners[np.argsort(np.concatenate([found.rows[found.lit] for found in lit]))]
    opposite = session.taken(reference) & session.taken(test, SHADED)
    return bool(opposite.any() and len(order) > 2 and np.mean(np.diff(order) != 0) > 0.7)


def title(session: Session) -> str:
    return f"ISO 9847:1992 type IIc, alternate readings (table {'A.3' if session.shared(_interleaved) else 'A.2'})"


def _net(session: Session, instrument: Instrument, lit: bool = True) -> Net:
    found, volts = phases(session, instrument), session.net(instrument)
    middle = flanked(found, lit)
    before, rows, after = found.rows[middle - 1], found.rows[middle], found.rows[middle + 1]
    above_neighbours = volts[rows] - between(session.time, volts, before, rows, after)
    return Net(before, rows, after, above_neighbours if lit else -above_neighbours)


def _blocks(own: Net, other: Net) -> list[Integers]:
    """Indices of the values that follow each other with no turn of the other instrument between."""
    joined = (own.before[1:] == own.after[:-1]) & (np.diff(np.searchsorted(other.rows, own.rows)) == 0)
    return np.split(np.arange(len(own.rows)), np.flatnonzero(~joined) + 1) if len(own.rows) else []


def _table_a2(session: Session, reference: Instrument, test: Instrument) -> tuple[list[Run], list[str]]:
    """Each block of the test instrument is compared with the reference's blocks before and after it."""
    against, signal = _net(session, reference), _net(session, test)
    blocks = _blocks(against, signal)
    runs, found = [], []
    for block in _blocks(signal, against):
        earlier = [other for other in blocks if against.rows[other[-1]] < signal.rows[block[0]]]
        later = [other for other in blocks if against.rows[other[0]] > signal.rows[block[-1]]]
        if not earlier or not later:
            continue
        first, second = against.volts[earlier[-1]].mean(), against.volts[later[0]].mean()
        mean = signal.volts[block].mean()
        if first > 0 and second > 0 and mean > 0:
            drift, scatter = second / first - 1, np.abs(signal.volts[block] / mean - 1).max()
            passed = abs(drift) <= _LIMIT and scatter <= _LIMIT
            start, end = against.before[earlier[-1][0]], against.after[later[0][-1]]
            runs.append(Run(start, end, mean, (first + second) / 2, passed))
            found.append(f"reference {100 * drift:+.2f} %, test {100 * scatter:.2f} %")
    return runs, found


def _table_a3(session: Session, reference: Instrument, test: Instrument) -> tuple[list[Run], list[str]]:
    """Each k compares the lit reference with the test instrument's lit readings on either side."""
    against, signal = _net(session, reference), _net(session, test, lit=False)
    rows, left, right = np.intersect1d(against.rows, signal.rows, return_indices=True)
    breaks = np.flatnonzero(against.before[left][1:] != against.after[left][:-1]) + 1
    runs, found = [], []
    for part in np.split(np.arange(len(rows)), breaks):
        tops, bottoms = signal.volts[right[part]], against.volts[left[part]]
        if len(part) >= 3 and (tops > 0).all() and (bottoms > 0).all():
            ratios = tops / bottoms
            scatter = np.abs(ratios / ratios.mean() - 1).max()
            start, end = against.before[left[part[0]]], against.after[left[part[-1]]]
            runs.append(Run(start, end, ratios.mean() * bottoms.mean(), bottoms.mean(), scatter <= _LIMIT))
            found.append(f"ratios {100 * scatter:.2f} %")
    return runs, found


def run(session: Session, test: Instrument) -> Outcome:
    reference = session.campaign.the("reference")
    by_table = _table_a3 if session.shared(_interleaved) else _table_a2
    runs, found = by_table(session, reference, test)
    outcome = indoor.from_runs(session, test, runs)
    requirements.stable(outcome, "ISO 9847 5.4.3 b", "values that agree within 0.5 %", found)
    complete = "complete runs of table A.2 or A.3"
    outcome.requirements += indoor.of_type_iic(session, test, outcome, "ISO 9847 A.3.2", complete)
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    drift = inputs.error("Lamp between the turns", 0.25, "%", "half of what the stability test lets pass")
    return indoor.ratio(inputs, row, test, offset=False, exchanged=True) * (1 + drift)


def _light(states: States) -> Integers:
    """The reference is in the beam first. Only table A.3 reads the instrument that is out of it."""
    in_beam = states.second == (states.role == "test")
    aside = SHADED if states.table == "A.3" else UNKNOWN
    return np.where(in_beam, np.where(states.shaded, SHADED, LIT), aside)


METHOD = Description(
    name="iso9847-IIc-alternate",
    indoor=True,
    rig="one beam",
    needs_states=True,
    in_phases=True,
    subtracts_zero=False,
    light=_light,
    title=title,
    run=run,
    judge=indoor.judge,
    equation=equation,
    audit=ByRun(),
    demo=Demo(tests=1),
)
