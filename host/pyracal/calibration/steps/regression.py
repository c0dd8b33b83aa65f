"""Fits the series against the sun's place, with no larger effects than sound instruments have.

Each effect is a column scaled to its usual size in %, so that its coefficient is about ±1 beforehand.
The fit is then least squares with that prior: it follows a cosine error or a slight tilt, and does
not bend to dew or a shadow.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask

_MAD = 1.4826
_NOISE = 0.25  # %, of a sound series about the fit
_CAP = 1.0  # %; a series further from the fit counts as wrong, by however much
_SPOILT_COST = 2.5
_STEEPEST = 75.0


class Fit(NamedTuple):
    residual: Floats  # %, of every series
    coefficients: Floats  # of the columns, in their usual sizes
    deviations: Floats  # their standard deviations


def _incidence(used: pd.DataFrame) -> Floats:
    return np.radians(np.minimum(used["incidence"].to_numpy(), _STEEPEST))


def directional(used: pd.DataFrame) -> Floats:
    """What is alike before and after noon: cosine errors, offsets, and the air mass's effect on the spectrum."""
    incidence, zenith = _incidence(used), np.radians(90 - used["elevation"].to_numpy())
    columns = [
        1.2 / np.cos(incidence),
        1.5 * np.sin(incidence) ** 2,
        0.5 / np.cos(zenith),
        0.1 / np.cos(incidence) ** 2,
    ]
    return np.column_stack(columns)


def grazing(used: pd.DataFrame) -> Floats:
    """What else a sound dome shows at a slant: a response that changes with azimuth, and a steeper cosine error."""
    incidence, azimuth = np.radians(used["incidence"].to_numpy()), np.radians(used["azimuth"].to_numpy())
    secant = 1 / np.maximum(np.cos(incidence), 0.15)
    clouded = np.clip((0.65 - used["beam_share"].to_numpy()) / 0.2, 0, 1)  # and so free of the cosine error
    columns = [
        0.8 * np.sin(incidence) * np.sin(azimuth),
        0.8 * (secant - 1 / np.cos(_incidence(used))),
        0.8 * clouded * (secant - np.sqrt(2)),
    ]
    return np.column_stack(columns)


def tilts(used: pd.DataFrame, degrees: float) -> Floats:
    """The effect of leaning by so many degrees to the east, and to the north."""
    level, azimuth = np.cos(np.radians(used["elevation"].to_numpy())), np.radians(used["azimuth"].to_numpy())
    size = 100 * np.radians(degrees) * level / np.cos(_incidence(used))
    return np.column_stack([size * np.sin(azimuth), size * np.cos(azimuth)])


def warmth(used: pd.DataFrame, percent_per_kelvin: float) -> Floats:
    celsius = used["temperature"]
    return percent_per_kelvin * np.nan_to_num((celsius - celsius.mean()).to_numpy())[:, None]


def fitted(effects: Floats, percent: Floats, among: Mask | None = None, noise: float = _NOISE) -> Fit:
    """The fit to the series `among` them, with a free constant."""
    rows = slice(None) if among is None else among
    design = effects - effects[rows].mean(axis=0)
    values = percent - percent[rows].mean()
    covariance = np.linalg.inv(design[rows].T @ design[rows] / noise**2 + np.eye(design.shape[1]))
    coefficients = covariance @ design[rows].T @ values[rows] / noise**2
    return Fit(values - design @ coefficients, coefficients, np.sqrt(np.diag(covariance)))


def repeating(noise: float, count: int) -> float:
    """The noise to fit with where a misfit repeats daily, so that many series tell no more than thirty."""
    return noise * max(1.0, np.sqrt(count / 30))


def scatter(residual: Floats) -> float:
    """A standard deviation that outliers do not swell."""
    return float(_MAD * np.median(np.abs(residual)))


def _starts(used: pd.DataFrame, percent: Floats) -> list[Mask]:
    """Guesses at the sound series: those near a usual value, in the whole and in each part of the day."""
    hours = used["hour_angle"].to_numpy()
    edges = np.quantile(hours, [0, 0.25, 0.5, 0.75, 1])
    parts = [(hours >= low) & (hours <= high) for low, high in combinations(edges, 2)]
    near = [part & (np.abs(percent - np.sort(percent[part])[part.sum() // 2]) <= _CAP) for part in parts if part.any()]
    return [np.ones(len(hours), bool), *near]


def _cost(fit: Fit) -> float:
    """Misfit, in which a spoilt series costs the same however far off it is, and effects beyond their usual size."""
    misfit = 30 * np.mean(np.minimum((fit.residual / (1.5 * _NOISE)) ** 2, _SPOILT_COST))
    return float(misfit + np.sum(fit.coefficients**2 + (fit.coefficients / 2) ** 4))


def _refits(effects: Floats, percent: Floats, among: Mask) -> Iterator[Fit]:
    """Fits to the series near the last fit, until they settle."""
    for _ in range(10):
        yield (fit := fitted(effects, percent, among, repeating(_NOISE, len(percent))))
        near = np.abs(fit.residual) <= _CAP
        if (near == among).all() or not near.any():
            return
        among = near


def robust(used: pd.DataFrame, effects: Floats, percent: Floats) -> Fit:
    """The best of the fits that each guess leads to."""
    return min((fit for among in _starts(used, percent) for fit in _refits(effects, percent, among)), key=_cost)
