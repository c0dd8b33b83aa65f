"""Chooses the few of a million points that a screen can show. Each is a real point, and no spike is lost."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats, Integers

_GAP = 2.5  # intervals; a line goes on past one missing row


def window(time: Floats, start: float, end: float, beyond: int = 0) -> slice:
    """Of the times from `start` to `end`, and that many `beyond` each, so that a line runs to the frame."""
    return slice(max(0, int(np.searchsorted(time, start)) - beyond), int(np.searchsorted(time, end, "right")) + beyond)


def _starts(across: Floats, first: float, last: float, columns: int) -> Integers:
    """The places where a new one begins of that many columns, and of one more for what lies beyond each end."""
    places = np.searchsorted(across, [*np.linspace(first, last, columns, endpoint=False), np.nextafter(last, np.inf)])
    return np.unique(places[(places > 0) & (places < len(across))])


def _extremes(values: Floats, starts: Integers) -> Integers:
    chosen = [0, len(values) - 1]
    for start, stop in pairwise([0, *starts.tolist(), len(values)]):
        piece = values[start:stop]
        chosen += [start + int(piece.argmin()), start + int(piece.argmax())]
    return np.unique(chosen)


def extremes(across: Floats, values: Floats, columns: int) -> Integers:
    """The places of the lowest and the highest value in each of that many columns. `across` rises; none is NaN."""
    if len(across) <= 2 * columns:
        return np.arange(len(across))
    return _extremes(values, _starts(across, across[0], across[-1], columns))


class Line:
    """`interval` is the logger's, at each row. Rows with no value are taken out once, and not at each zoom."""

    def __init__(self, time: Floats, values: Floats, interval: Floats) -> None:
        known = np.isfinite(values)
        self._time, self._values = (time, values) if known.all() else (time[known], values[known])
        self._rows_at, self._interval = time, interval

    def between(self, start: float, end: float, columns: int, beyond: int = 0) -> tuple[Floats, Floats]:
        """With NaN where readings are missing for longer than a column, so that no line is drawn across a gap."""
        rows_at = self._rows_at[window(self._rows_at, start, end, beyond)]
        known = window(self._time, rows_at[0], rows_at[-1]) if len(rows_at) else slice(0)
        time, values = self._time[known], self._values[known]
        if not len(time):
            return time, values
        first, last = max(start, time[0]), min(end, time[-1])
        after = _starts(time, first, last, 2 * columns)  # such a gap holds the beginning of half a column
        usual = np.maximum(*(self._interval[np.searchsorted(self._rows_at, time[side])] for side in (after - 1, after)))
        edges = after[time[after] - time[after - 1] > np.maximum(_GAP * usual, (last - first) / columns)] - 1
        few = len(time) <= 2 * columns
        shown = np.arange(len(time)) if few else _extremes(values, _starts(time, first, last, columns))
        chosen = np.unique(np.concatenate([shown, edges, edges + 1]))
        breaks = np.searchsorted(chosen, edges) + 1
        return np.insert(time[chosen], breaks, time[edges]), np.insert(values[chosen], breaks, np.nan)
