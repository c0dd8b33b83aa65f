"""The budget of one result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from GTC import reporting

from ..campaign import Instrument
from ..methods.session import Session
from .inputs import Inputs

Equation = Callable[[Inputs, Any, Instrument], Any]

_ROWS = 12  # series, spread over the day, through which the equation is evaluated


@dataclass(frozen=True)
class Term:
    name: str
    source: str
    distribution: str
    size: float
    unit: str
    assumed: bool
    standard_percent: float  # its contribution to the result
    share_percent: float  # of the variance
    group: str  # reference, scale or method


@dataclass(frozen=True)
class Budget:
    terms: list[Term]
    standard_percent: float
    freedom: float
    coverage_factor: float

    def part(self, *groups: str) -> float:
        """The standard uncertainty in % of those groups of terms."""
        return math.hypot(*(term.standard_percent for term in self.terms if term.group in groups))

    @property
    def expanded_percent(self) -> float:
        return self.coverage_factor * self.standard_percent


def _scatter(inputs: Inputs, used: pd.DataFrame, relative: Any) -> Any:
    """The spread over the range of validity, and the uncertainty of the mean.

    Errors repeat daily, so days count as the independent samples, not series.
    """
    count, days = len(used), relative.groupby(used["day"]).mean()
    if count < 2:
        within = float(np.nan_to_num(used["deviation_percent"].iloc[0] / math.sqrt(used["kept"].iloc[0])))
        if within:
            return inputs.error("Scatter", within, "%", "of the readings", "normal", freedom=used["kept"].iloc[0] - 1)
        return inputs.error("Scatter", 0.25, "%", "default for a single value", assumed=True)
    deviation = math.sqrt(float((relative**2).sum()) / (count - 1))
    spread = inputs.error(
        "Spread of the runs" if inputs.campaign.indoor else "Directional spread",
        deviation,
        "%",
        "deviation of the series",
        "normal",
        freedom=count - 1,
    )
    of_series = deviation / math.sqrt(count)
    of_days = float(days.std()) / math.sqrt(len(days)) if len(days) > 1 else 0.0
    if of_days > of_series:
        return spread + inputs.error("Scatter", of_days, "%", "of the daily means", "normal", freedom=len(days) - 1)
    return spread + inputs.error("Scatter", of_series, "%", "of the series' mean", "normal", freedom=count - 1)


def build(session: Session, test: Instrument, used: pd.DataFrame, equation: Equation, fitted: Any = None) -> Budget:
    """The budget of the mean of the series in `used`, or of a curve that has the `fitted` factors there."""
    inputs = Inputs(session, float(used["start"].mean()))
    ordered = used.sort_values(["hour_angle", "start"])
    count = min(len(used), _ROWS)
    sample = ordered.iloc[((np.arange(count) + 0.5) * len(used) / count).astype(int)]
    values = [equation(inputs, row, test) for row in sample.itertuples()]
    result = sum(value / value.x for value in values) / count
    result = result * (
        1 + _scatter(inputs, used, 100 * (used["factor"] / (used["factor"].mean() if fitted is None else fitted) - 1))
    )

    terms = []
    for entry in inputs.made.values():
        part = abs(reporting.u_component(result, entry.number))
        share = 100 * (part / result.u) ** 2
        terms.append(
            Term(
                entry.name,
                entry.source,
                entry.distribution,
                entry.size,
                entry.unit,
                entry.assumed,
                100 * part,
                share,
                inputs.groups.get(entry.name, "method"),
            )
        )
    terms.sort(key=lambda term: -term.standard_percent)
    # 95.45 % is the coverage that k = 2 gives a normal distribution.
    factor = max(2.0, round(float(reporting.k_factor(max(1.0, result.df), 95.45)), 2))
    return Budget(terms, 100 * result.u, float(result.df), factor)
