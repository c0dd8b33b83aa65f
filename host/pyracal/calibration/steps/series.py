"""Cutting a log into series, and worst-first rejection within one."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Integers, Mask

READINGS = 21
SPAN_S = 600


def runs(usable: Mask, gap_before: Mask) -> list[tuple[int, int]]:
    """Start and stop of each run of consecutive usable rows."""
    joined = usable[1:] & usable[:-1] & ~gap_before[1:]
    starts = np.flatnonzero(usable & ~np.concatenate([[False], joined]))
    stops = np.flatnonzero(usable & ~np.concatenate([joined, [False]])) + 1
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def cut(time: Floats, spans: list[tuple[int, int]], readings: int = READINGS, span: float = SPAN_S) -> list[slice]:
    """A series closes once it has enough readings and spans enough time. Remainders are unused."""
    found = []
    for start, stop in spans:
        while True:
            end = max(start + readings, int(time.searchsorted(time[start] + span - 1e-3)) + 1)
            if end > stop:
                break
            found.append(slice(start, end))
            if (start := end) == stop:
                break
    return found


def _lowest_first(values: Floats) -> Iterator[int]:
    """Their places. Few are asked for, so the rest are not sorted."""
    left = values.copy()
    while True:
        yield (place := int(left.argmin()))
        left[place] = np.inf


def reject(top: Floats, bottom: Floats, limit: float) -> Mask:
    """Which readings stay, when the ratio furthest from sum(top) / sum(bottom) goes first.

    `limit` is relative. A reading that is missing or not positive is rejected outright.
    """
    keep = (top > 0) & (bottom > 0)
    rows = keep.nonzero()[0]
    if not len(rows):
        return keep
    tops, bottoms = top[rows], bottom[rows]
    ratios = tops / bottoms
    sum_top, sum_bottom = tops.sum(), bottoms.sum()
    # The margin keeps a reading that lies exactly on the limit, whatever the rounding.
    limit += 1e-13
    lows, highs = _lowest_first(ratios), _lowest_first(-ratios)
    low, high = next(lows), next(highs)
    for _ in range(len(rows) - 1):
        mean = sum_top / sum_bottom
        below, above = 1 - ratios.item(low) / mean, ratios.item(high) / mean - 1
        if max(below, above) <= limit:
            break
        if below > above + 1e-13:
            worst, low = low, next(lows)
        else:
            worst, high = high, next(highs)
        keep[rows.item(worst)] = False
        sum_top -= tops[worst]
        sum_bottom -= bottoms[worst]
    return keep


def reject_each(top: Floats, bottom: Floats, starts: Integers, limit: float) -> Mask:
    """`reject` for series laid end to end. Those that are clean throughout are seen to in one pass."""
    keep = (top > 0) & (bottom > 0)
    if len(starts):
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios, means = top / bottom, np.add.reduceat(top, starts) / np.add.reduceat(bottom, starts)
            worst = np.maximum(
                np.maximum.reduceat(ratios, starts) / means - 1, 1 - np.minimum.reduceat(ratios, starts) / means
            )
        stops = np.append(starts[1:], len(top))
        for index in np.flatnonzero(~((worst < limit) & np.logical_and.reduceat(keep, starts))):
            piece = slice(starts[index], stops[index])
            keep[piece] = reject(top[piece], bottom[piece], limit)
    return keep


def survives(keep: Mask) -> bool:
    """A series that loses more than half of its readings is dropped."""
    return 2 * int(np.count_nonzero(keep)) >= len(keep) > 0


def integrals(time: Floats, interval: Floats, spans: list[tuple[int, int]], seconds: float) -> list[slice]:
    """Consecutive rows that together cover that many seconds."""
    return [piece for span in spans for piece in cut(time, [span], max(1, round(seconds / interval[span[0]])), 0)]
