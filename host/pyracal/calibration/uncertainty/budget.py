"""The budget of one result."""

import math
from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from GTC import reporting

from ...arrays import Floats
from ...campaign import Instrument
from .inputs import Inputs
from .ledger import EXPANDED, Input
from .specifications import STATED

Equation = Callable[[Inputs, Any, Instrument], Any]

_ROWS = 12  # series, spread over the day, through which the equation is evaluated
ROWS_AT_AN_ANGLE = 6  # which are all alike, but for their half of the day
ROWS_IN_A_BAND = 2  # of angles, in one half of the day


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
    basis: str  # `source` without campaign keys, as a certificate prints it


@dataclass(frozen=True)
class Budget:
    terms: list[Term]
    standard_percent: float
    freedom: float
    coverage_factor: float
    floor_percent: float = 0  # the laboratory's CMC

    def part(self, *groups: str) -> float:
        """The standard uncertainty in % of those groups of terms."""
        return math.hypot(*(term.standard_percent for term in self.terms if term.group in groups))

    @property
    def floored(self) -> bool:
        return self.coverage_factor * self.standard_percent < self.floor_percent

    @property
    def expanded_percent(self) -> float:
        return max(self.coverage_factor * self.standard_percent, self.floor_percent)


def _scatter(inputs: Inputs, used: pd.DataFrame, relative: Floats) -> Any:
    """The spread over the range of validity, and the uncertainty of the mean.

    Errors repeat daily, so days count as the independent samples, not series.
    """
    count, day = len(used), np.unique(used["day"], return_inverse=True)[1]
    days = np.bincount(day, relative) / np.bincount(day)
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
    of_days = float(days.std(ddof=1)) / math.sqrt(len(days)) if len(days) > 1 else 0.0
    if of_days > of_series:
        return spread + inputs.error("Scatter", of_days, "%", "of the daily means", "normal", freedom=len(days) - 1)
    return spread + inputs.error("Scatter", of_series, "%", "of the series' mean", "normal", freedom=count - 1)


def _own_terms(inputs: Inputs) -> Any:
    """Those that the laboratory or the campaign adds. Their names are marked, so that none stands for one of ours."""
    campaign = inputs.campaign
    return sum(
        inputs.error(
            f"{term.name} (laboratory)",
            term.percent,
            "%",
            term.source or STATED,
            EXPANDED if term.distribution == "normal" else term.distribution,
        )
        for term in campaign.laboratory.term + campaign.uncertainty.term
    )


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    """Making the class takes longer than evaluating the equation."""
    return namedtuple("Row", columns)


def _typical_rows(used: pd.DataFrame, most: int) -> list[Any]:
    """Series spread over the day.

    Each stands for a like share of all the series, at their mean temperatures and share of beam, so
    that a cold or overcast day weighs in the budget as it does in the result.
    """
    table, count = used.to_numpy(float), min(len(used), most)
    ordered = table[np.lexsort((used["start"].to_numpy(), used["hour_angle"].to_numpy()))]
    rows = ordered[((np.arange(count) + 0.5) * len(used) / count).astype(int)]
    averaged = [index for index, name in enumerate(used.columns) if name.startswith(("body", "beam_share"))]
    values, edges = ordered[:, averaged], np.arange(count) * len(used) // count
    with np.errstate(invalid="ignore"):
        rows[:, averaged] = np.add.reduceat(np.nan_to_num(values), edges) / np.add.reduceat(np.isfinite(values), edges)
    return list(map(_row_type(tuple(used.columns))._make, rows.tolist()))


def _through_equation(inputs: Inputs, test: Instrument, rows: list[Any], equation: Equation) -> Any:
    """The mean relative result, of value 1."""
    values = [equation(inputs, row, test) for row in rows]
    return sum(value / value.x for value in values) / len(values)


def _term(entry: Input, result: Any) -> Term:
    part = abs(reporting.u_component(result, entry.number))
    described = (entry.name, entry.source, entry.distribution, entry.size, entry.unit, entry.assumed)
    return Term(*described, 100 * part, 100 * (part / result.u) ** 2, entry.group, entry.basis)


def build(
    inputs: Inputs, test: Instrument, used: pd.DataFrame, equation: Equation, fitted: Any = None, rows: int = _ROWS
) -> Budget:
    """The budget of the mean of the series in `used`, or of a curve that has the `fitted` factors there."""
    factors = used["factor"].to_numpy()
    relative = 100 * (factors / (factors.mean() if fitted is None else np.asarray(fitted)) - 1)
    result = _through_equation(inputs, test, _typical_rows(used, rows), equation)
    result *= 1 + _scatter(inputs, used, relative) + _own_terms(inputs)
    terms = sorted((_term(entry, result) for entry in inputs.made.values()), key=lambda term: -term.standard_percent)
    # 95.45 % is the coverage that k = 2 gives a normal distribution.
    factor = max(2.0, round(float(reporting.k_factor(max(1.0, result.df), 95.45)), 2))
    return Budget(terms, 100 * result.u, float(result.df), factor, inputs.campaign.laboratory.cmc or 0)
