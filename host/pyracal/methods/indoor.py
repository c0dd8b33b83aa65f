"""What the indoor methods share."""

from typing import Any

import numpy as np

from ..campaign import Instrument
from ..findings import Requirement
from ..uncertainty.inputs import Inputs
from .outcome import Outcome, tabulate
from .requirements import same_model
from .session import Session


def from_runs(session: Session, test: Instrument, runs: list[tuple[int, int, float, float, bool]]) -> Outcome:
    """One series for each run: its first and last row, its test and reference signal in µV, and its verdict."""
    reference = session.campaign.the("reference")
    volts, light = np.full(len(session.time), np.nan), np.full(len(session.time), np.nan)
    for _, last, signal, against, _ in runs:
        volts[last], light[last] = signal, against / (reference.sensitivity or np.nan)
    outcome = tabulate(session, test, [np.array([run[1]]) for run in runs], volts, [(reference, light)], np.inf, False)
    passed = np.array([run[4] for run in runs], bool)
    outcome.series["start"] = session.time[[run[0] for run in runs]]
    outcome.series["used"] &= passed
    outcome.points.kept &= passed
    return outcome


def warmed_up(clause: str) -> Requirement:
    return Requirement("cold-lamp", clause, "a lamp that has been on for about 30 minutes", "not in the data", None)


def of_type_iic(reference: Instrument, test: Instrument) -> list[Requirement]:
    return [same_model(reference, test, "ISO 9847 5.3.2.1"), warmed_up("ISO 9847 5.3.2.3")]


def ratio(inputs: Inputs, row: Any, test: Instrument, offset: bool, exchanged: bool) -> Any:
    irradiance = inputs.irradiance(inputs.campaign.the("reference"), row.irradiance, row, offset)
    return inputs.signal(test, row.signal, row, offset) / (irradiance * inputs.placement(exchanged))
