"""Lit and shaded phases, from a log of one reading a phase or from a continuous one."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...campaign import Instrument
from ...data.readings import LIT, UNKNOWN
from .session import Session


class Phases(NamedTuple):
    rows: Integers  # the last of each phase, when the instrument has settled
    lit: Mask


def phases(session: Session, instrument: Instrument) -> Phases:
    """In a log of one reading a phase, two shaded rows in succession are two phases."""
    state = session.readings.signals[instrument.serial].state
    rows = np.flatnonzero(session.taken(instrument, None) & (state != UNKNOWN))
    lit = state[rows] == LIT
    position = np.nan_to_num(session.readings.extra("position")[rows])
    ends = np.ones(len(rows), bool)
    ends[:-1] = (lit[1:] != lit[:-1]) | (position[1:] != position[:-1])
    lengths = np.diff(np.flatnonzero(ends), prepend=-1)
    if not lit.any() or np.median(lengths[lit[ends]]) < 2:
        return Phases(rows, lit)
    ends[:-1] |= session.gap_before[rows[1:]] & (np.diff(session.time[rows]) > 120)
    return Phases(rows[ends], lit[ends])


def between(time: Floats, values: Floats, before: Integers, at: Integers, after: Integers) -> Floats:
    """The neighbours' straight line at `at`: their mean, where phases are equally long."""
    share = (time[at] - time[before]) / (time[after] - time[before])
    return values[before] * (1 - share) + values[after] * share


def flanked(found: Phases, lit: bool = True) -> Integers:
    """Indices of the lit phases with a shaded one on each side, or the other way round."""
    wanted = found.lit == lit
    return np.flatnonzero(wanted[1:-1] & ~wanted[:-2] & ~wanted[2:]) + 1
