"""The factor on the irradiance that a digital sensor reports today."""

import math
from typing import NamedTuple

import numpy as np

from ... import times
from ...arrays import Floats, Integers
from ...campaign import Instrument
from ...data.readings import LIT, own_irradiance, step_of
from ...findings import Finding
from .outcome import Outcome
from .session import Session

_STEP, _PER_KELVIN = 0.003, 0.001  # between two series, more than a sensor's rounding and its own compensation explain
_PLAUSIBLE = (0.75, 1.33)


class Factor(NamedTuple):
    value: float
    percent: float  # expanded


def _rows_by_series(session: Session, test: Instrument, outcome: Outcome, ratio: Floats) -> list[Integers]:
    """The lit rows of each series that was used, since its stored sensitivity last changed."""
    signal, reported = session.readings.signals[test.serial], session.readings.extra(own_irradiance(test.serial))
    usable = np.isfinite(ratio) & (ratio > 0) & (signal.state == LIT)
    if signal.input and signal.input.stored:
        usable &= session.time >= signal.input.stored.since
    usable &= reported >= np.max(reported[usable], initial=0) / 4
    starts = np.searchsorted(session.time, outcome.used["start"], "left")
    ends = np.searchsorted(session.time, outcome.used["end"], "right")
    found = [start + np.flatnonzero(usable[start:end]) for start, end in sorted(zip(starts, ends, strict=True))]
    return [rows for rows in found if len(rows)]


def _last_step(ratio: Floats, celsius: Floats, series: list[Integers]) -> int:
    """The first series after the last change in how it makes its irradiance; 0 where there is none."""
    levels = np.log([np.median(ratio[rows]) for rows in series])
    warmth = np.nan_to_num(np.abs(np.diff([np.mean(celsius[rows]) for rows in series])), nan=10)
    steps = np.flatnonzero(np.abs(np.diff(levels)) > _STEP + _PER_KELVIN * warmth)
    return int(steps[-1]) + 1 if len(steps) else 0


def _implausible(test: Instrument, found: str) -> Finding:
    """With no raw signal, the sensitivity rests on that irradiance too."""
    text = f"No factor is given for the irradiance that {test.serial} reports: {found}."
    advice = "Check the irradiance's address, type and scale in its map, and the sensitivity that it has stored."
    return Finding("no-irradiance-factor", text, departure=bool(test.logged_with), advice=advice)


def factor(
    session: Session, test: Instrument, outcome: Outcome, sensitivity: float, percent: float
) -> tuple[Factor | None, list[Finding]]:
    """The irradiance by the new sensitivity, over that which it reported. `percent` is the sensitivity's U."""
    celsius, reported = session.temperature_of(test), session.readings.extra(own_irradiance(test.serial))
    by_result = session.readings.signals[test.serial].microvolts / sensitivity / session.thermal(test, celsius)
    ratio = by_result / np.where(reported > 0, reported, np.nan)
    if not (series := _rows_by_series(session, test, outcome, ratio)):
        return None, [_implausible(test, "there is none in the series")]
    findings = []
    if first := _last_step(ratio, celsius, series):
        text = (
            f"{test.serial} reports its irradiance differently from {times.minute(session.time[series[first][0]])} on."
        )
        findings.append(Finding("sensor-changed", f"{text} The factor is that of the later readings."))
        series = series[first + 1 :] or series[first:]  # the first may have begun before the change
    rows = np.concatenate(series)
    rows = rows[np.abs(ratio[rows] / np.quantile(ratio[rows], 0.5, method="lower") - 1) <= 0.02]  # its filter lags
    value = float(by_result[rows].sum() / reported[rows].sum())
    if not _PLAUSIBLE[0] < value < _PLAUSIBLE[1]:
        return None, [*findings, _implausible(test, f"it would be {value:.3g}")]
    rounding = 100 * step_of(reported[rows]) / math.sqrt(3) / reported[rows].mean()
    return Factor(value, math.hypot(percent, rounding)), findings
