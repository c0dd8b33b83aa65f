"""The sensitivity and its uncertainty in bands of angle, with morning and afternoon apart."""

from dataclasses import dataclass, replace

import numpy as np

from ...calibration import methods
from ...calibration.analysis import Analysis, Result
from ...calibration.uncertainty import budget
from ...calibration.uncertainty.inputs import Inputs

DEGREES = 10


@dataclass(frozen=True)
class Band:
    half: str  # morning or afternoon
    start: float
    angle: float  # the mean of its series
    series: int
    sensitivity: float
    expanded_uncertainty_percent: float
    coverage_factor: float


def of(analysis: Analysis, result: Result) -> list[Band]:
    """Each is the mean of its own series, with a budget of its own. In rising order of angle."""
    if not (curve := result.curve):
        return []
    used, equation, found = result.outcome.used, methods.of(analysis.campaign).equation, []
    for (start, afternoon), rows in used.groupby([curve.angle // DEGREES * DEGREES, used["hour_angle"] >= 0]):
        inputs = Inputs(analysis.session, result.outcome, result.stated_temperature)
        spent = budget.build(inputs, result.instrument, rows, equation, rows=budget.ROWS_IN_A_BAND)
        sensitivity = replace(result.outcome, series=rows).sensitivity() or np.nan
        half, angle = "afternoon" if afternoon else "morning", float(curve.angle[rows.index].mean())
        found.append(Band(half, start, angle, len(rows), sensitivity, spent.expanded_percent, spent.coverage_factor))
    return found
