"""What a method makes of one test instrument."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...arrays import Floats, Integers, Mask
from ...findings import Finding, Period, Requirement
from .groups import Cut

PAIRED = "_paired"  # ends the name of a column that describes the readings which a series was paired with


class Points:
    """The single readings of all series. At 1 Hz they would outweigh the data, so they are worked out on demand."""

    def __init__(
        self,
        time: Floats,
        cut: Cut,
        kept: Mask,
        factor_at: Callable[[Integers], Floats],
        fit: Mask | None = None,
        limit: float = np.inf,
    ) -> None:
        """`time` is the session's, and `factor_at` takes any of its rows.

        `fit` has a value for each of the session's rows. `limit` is that of the rejection, relative.
        """
        self._fit, self.limit = fit, limit
        self.kept, self.factor_at = kept, factor_at
        self._time, self._cut = time, cut

    @property
    def rows(self) -> Integers:
        return self._cut.rows()

    @property
    def time(self) -> Floats:
        return self._time[self.rows]

    @property
    def fit(self) -> Mask | None:
        """False where the method rejected it outright."""
        return None if self._fit is None else self._fit[self.rows]

    @property
    def series(self) -> Integers:
        return np.repeat(np.arange(len(self._cut.sizes)), np.array(self._cut.sizes, int))

    @property
    def factor(self) -> Floats:
        """F(ij), W/m² per µV."""
        return self.factor_at(self.rows)


@dataclass
class Outcome:
    """`series` has a row for each series; docs/results.md lists its columns."""

    series: pd.DataFrame
    points: Points
    averages_factors: bool = True  # ISO 9847 and G207 average F; G167 and Forgan average R
    requirements: list[Requirement] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    balance: str | None = None  # a column whose values weigh equally, however many series each has
    partner: str | None = None  # another test instrument whose readings it rests on
    set_aside: list[Period] = field(default_factory=list)

    @property
    def used(self) -> pd.DataFrame:
        return self.series.take(np.flatnonzero(self.series["used"].to_numpy()))

    @property
    def measured(self) -> pd.DataFrame:
        """For dates and conditions: the series that were used, and any other readings that they rest on."""
        used = self.used
        paired = [name for name in used.columns if name.endswith(PAIRED)]
        if not paired:
            return used
        return pd.concat([used.assign(**{name.removesuffix(PAIRED): used[name] for name in paired}), used])

    def _at_points(self, scale: pd.Series) -> Floats:
        """A series that has none takes the usual one."""
        known = scale.dropna()
        return self.points.factor * scale.fillna(known.median() if len(known) else 1).to_numpy()[self.points.series]

    @property
    def corrected_points(self) -> Floats:
        """F(ij) on the footing of the column `factor`."""
        return self._at_points(self.series["correction"])

    @property
    def uncorrected_points(self) -> Floats:
        """On that of `factor_uncorrected`, which also lacks the corrections that were made to the signals."""
        table = self.series
        return self._at_points(table["correction"] * table["factor_uncorrected"] / table["factor"])

    def sensitivity(self, column: str = "factor") -> float | None:
        used = self.used
        if used.empty:
            return None
        factors = used[column].to_numpy()
        weights = 1 / used.groupby(self.balance)[column].transform("size").to_numpy() if self.balance else None
        if self.averages_factors:
            return float(1 / np.average(factors, weights=weights))
        return float(np.average(1 / factors, weights=weights))

    def departures_percent(self) -> Floats:
        """Of each used series' sensitivity from the usual one, less what `balance` cancels."""
        used = self.used
        percent = -100 * np.log(used["factor"])
        usual = percent.groupby(used[self.balance]).transform("median") if self.balance else percent.median()
        return np.asarray(percent - usual, float)
