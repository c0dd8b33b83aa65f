"""What the indoor methods share."""

from typing import Any, NamedTuple

import numpy as np

from ...campaign import Instrument, detectors
from ...findings import Requirement
from ..steps import agreement
from ..steps.groups import Cut
from ..steps.outcome import Outcome
from ..steps.requirements import enough_series, same_model
from ..steps.session import Session
from ..steps.tabulation import Ratio, tabulate
from ..uncertainty.inputs import Inputs


class Run(NamedTuple):
    """One pass through a table of annex A."""

    first: int  # row
    last: int
    signal: float  # of the test instrument, in µV
    against: float  # of the reference
    stable: bool


def from_runs(session: Session, test: Instrument, runs: list[Run]) -> Outcome:
    """One series for each run."""
    reference = session.campaign.the("reference")
    volts, light = np.full(len(session.time), np.nan), np.full(len(session.time), np.nan)
    for run in runs:
        volts[run.last], light[run.last] = run.signal, run.against / (reference.sensitivity or np.nan)
    compared = Ratio(test, volts, [(reference, light)], averages_factors=False)
    outcome = tabulate(session, compared, Cut.of_rows([np.array([run.last]) for run in runs]), np.inf)
    passed = np.array([run.stable for run in runs], bool)
    outcome.series["start"] = session.time[[run.first for run in runs]]
    outcome.series["used"] &= passed
    outcome.points.kept &= passed
    return outcome


def warmed_up(clause: str) -> Requirement:
    return Requirement("cold-lamp", clause, "a lamp that has been on for about 30 minutes", "not in the data", None)


def of_type_iic(session: Session, test: Instrument, outcome: Outcome, clause: str, runs: str) -> list[Requirement]:
    """`clause` of annex A says what makes up the `runs`, of which one is needed."""
    return [
        enough_series(outcome.series, 1, clause, runs),
        same_model(session.campaign.the("reference"), test, "ISO 9847 5.3.2.1"),
        warmed_up("ISO 9847 5.3.2.3"),
    ]


def _spectra_match(reference: Instrument, test: Instrument, sensitivity: float | None) -> list[Requirement]:
    """A lamp is far redder than the sun, so unlike detectors can be tens of percent apart under it."""
    if not (difference := detectors.unlike(reference, test, sensitivity)):
        return []
    stated = test.spectral_mismatch
    found = f"{difference}, and " + (f"a factor of {stated:g}" if stated else "no factor")
    advice = (
        f"Give {test.serial} its spectral_mismatch, or calibrate it outdoors. If they are alike, state each detector."
    )
    text = "like spectral responses, or a mismatch factor"
    return [Requirement("spectral-mismatch", "G207 6.1.2", text, found, stated is not None, advice)]


def judge(session: Session, test: Instrument, outcome: Outcome) -> None:
    """Each method's own tests decide which runs count, so they are part of its `run`. These hold for all."""
    outcome.requirements += agreement.runs_agree(outcome)
    outcome.requirements += _spectra_match(session.campaign.the("reference"), test, outcome.sensitivity())


def ratio(inputs: Inputs, row: Any, test: Instrument, offset: bool, exchanged: bool) -> Any:
    reference = inputs.campaign.the("reference")
    irradiance = inputs.irradiance(reference, row.irradiance, row, offset) * inputs.mismatch(reference, test)
    return inputs.signal(test, row.signal, row, offset) / (irradiance * inputs.placement(exchanged))
