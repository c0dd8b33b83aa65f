"""Tells instruments that really changed places from a set-up that had them the wrong way round."""

import math

import numpy as np

from . import journal
from .runs import RunOutline

_DISTINCT = 0.01  # two instruments that are more alike cannot be told apart by their signals


def _ratio(run: RunOutline, index: int) -> float:
    """Its usual signal over the first reference's, in series; NaN where there is none."""
    references = [number for number, entry in enumerate(run.setup.instruments) if entry["role"] != "test"]
    if not references:
        return math.nan
    reference = min(references, key=lambda number: run.setup.instruments[number]["serial"])
    ratios = [
        reading.codes[index] / reading.codes[reference]
        for reading in run.each_reading()
        if reading.state & ~journal.ROTATION == journal.IN_SERIES
        and reading.codes[reference]
        and not any(reading.faults)
    ]
    return float(np.median(ratios)) * run.setup.scale(index) / run.setup.scale(reference) if ratios else math.nan


def signal_followed(here: tuple[RunOutline, int], there: RunOutline, own: int, other: int) -> bool:
    """Whether an instrument's signal went with its serial, and not with its place.

    `here` is a run and its index in that. In the run `there` it had the index `own`, and `other` had its place.
    """
    usual = _ratio(*here)
    by_serial, by_place = (abs(_ratio(there, index) - usual) for index in (own, other))
    return by_place > _DISTINCT * abs(usual) and by_serial < by_place / 3
