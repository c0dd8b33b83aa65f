"""Recomputes the station's F(j) from its raw readings, with the host's own code."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from ..methods import series as host_series
from . import journal
from .journal import Reading, Series
from .runs import Run

TOLERANCE = 10e-6


@dataclass(frozen=True)
class Check:
    """One series of one test instrument."""

    serial: str
    time: int
    station: float  # F(j); 0 where the series was dropped
    host: float
    same_rejections: bool
    tolerance: float = TOLERANCE

    @property
    def difference(self) -> float:
        return abs(self.station / self.host - 1) if self.host else float(self.station != 0)

    @property
    def agrees(self) -> bool:
        return self.same_rejections and self.difference <= self.tolerance


def audit(run: Run) -> list[Check]:
    """Series of which a reading or the zero was lost cannot be checked, and are passed over."""
    numbers = [reading.number for reading in run.readings]
    checks = []
    for series in run.series:
        span = run.readings[bisect_left(numbers, series.first) : bisect_left(numbers, series.number)]
        readings = [reading for reading in span if reading.state & journal.IN_SERIES]
        zeros = [codes for number, codes in run.zeros if number < series.first]
        if zeros and len(readings) == series.taken:
            checks += _check(run, series, readings, zeros[-1])
    return checks


def _check(run: Run, series: Series, readings: list[Reading], zero: list[int]) -> list[Check]:
    setup = run.setup
    counts = np.array([reading.codes for reading in readings], float) - zero
    counts[np.array([list(reading.faults) for reading in readings]) > 0] = np.nan
    counts[[bool(reading.state & journal.UNUSABLE) for reading in readings]] = np.nan
    reference = setup.with_role("reference")[0]
    per_count = setup.scale(reference) / setup.instruments[reference]["sensitivity"]
    checks = []
    for test, index in enumerate(setup.with_role("test")):
        keep = host_series.reject(counts[:, reference], counts[:, index], 0.02)
        factor = 0.0
        if host_series.survives(keep):
            factor = counts[keep, reference].sum() / counts[keep, index].sum() * per_count / setup.scale(index)
        same = (~keep).tolist() == series.rejected[test]
        checks.append(Check(setup.instruments[index]["serial"], series.time, series.factors[test], factor, same))
    return checks
