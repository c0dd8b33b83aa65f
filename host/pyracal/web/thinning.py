"""Chooses the few of a million points that a screen can show. Each is a real point, and no spike is lost."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats, Integers


def window(time: Floats, start: float, end: float, beyond: int = 0) -> slice:
    """Of the times from `start` to `end`, and that many `beyond` each, so that a line runs to the frame."""
    return slice(max(0, int(np.searchsorted(time, start)) - beyond), int(np.searchsorted(time, end, "right")) + beyond)


def _starts(across: Floats, columns: int) -> Integers:
    """The first place in each of that many columns, of those that hold any."""
    return np.unique(np.searchsorted(across, np.linspace(across[0], across[-1], columns, endpoint=False)))


def extremes(across: Floats, values: Floats, columns: int) -> Integers:
    """The places of the lowest and the highest value in each of that many columns. `across` rises; none is NaN."""
    if len(across) <= 2 * columns:
        return np.arange(len(across))
    chosen = [0, len(across) - 1]
    for start, stop in pairwise([*_starts(across, columns).tolist(), len(across)]):
        piece = values[start:stop]
        chosen += [start + int(piece.argmin()), start + int(piece.argmax())]
    return np.unique(chosen)


def line(time: Floats, values: Floats, columns: int) -> tuple[Floats, Floats]:
    """With NaN where readings are missing for longer than a column, so that no line is drawn across a gap."""
    known = np.isfinite(values)
    if not known.any():
        return time[:0], values[:0]
    step = np.median(np.diff(time[:1000])) if len(time) > 1 else 0
    if not known.all():
        time, values = time[known], values[known]
    longest = max(2.5 * step, (time[-1] - time[0]) / columns)
    after = _starts(time, 2 * columns)[1:]  # such a gap holds the beginning of half a column
    edges = after[time[after] - time[after - 1] > longest] - 1
    chosen = np.unique(np.concatenate([extremes(time, values, columns), edges, edges + 1]))
    breaks = np.searchsorted(chosen, edges) + 1
    return np.insert(time[chosen], breaks, time[edges]), np.insert(values[chosen], breaks, np.nan)
