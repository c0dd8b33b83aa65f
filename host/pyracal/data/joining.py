"""Puts several loggers' tables on one time base. No value is ever made up across a gap."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Integers, Mask
from ..findings import Finding
from .readings import UNKNOWN, Readings, Signal

_SAME_S = 1e-3
_MOST_LAG_S = 900


class _Resampler:
    """Averages a finer table over an averaging base's intervals; otherwise interpolates between neighbours."""

    def __init__(self, source: Readings, base: Readings) -> None:
        time, at = source.time, base.time
        self._averaging = base.averaged and np.median(source.interval) <= np.median(base.interval) / 1.9
        right = np.clip(np.searchsorted(time, at - _SAME_S), 0, len(time) - 1)
        exact = np.abs(time[right] - at) <= _SAME_S
        if self._averaging:
            self._left = np.searchsorted(time, at - base.interval / 2 + _SAME_S)
            self._right = np.searchsorted(time, at + base.interval / 2 + _SAME_S)
            self.covered = self._right - self._left >= np.floor(base.interval / source.interval[right] + 0.01)
        else:
            self._left, self._right = np.where(exact, right, np.maximum(right - 1, 0)), right
            span = time[right] - time[self._left]
            self._share = (at - time[self._left]) / np.where(span > 0, span, np.inf)
            self.covered = exact | (time[self._left] < at) & (at < time[right]) & ~source.gap_before()[right]

    def values(self, column: Floats) -> Floats:
        left, right = self._left, self._right
        if self._averaging:
            sums = np.concatenate([[0], np.cumsum(np.nan_to_num(column))])
            found = np.where(
                self.any(np.isnan(column)), np.nan, (sums[right] - sums[left]) / np.maximum(right - left, 1)
            )
        else:
            found = column[left] * (1 - self._share) + column[right] * self._share
        return np.where(self.covered, found, np.nan)

    def any(self, mask: Mask) -> Mask:
        if not self._averaging:
            return self.covered & (mask[self._left] | mask[self._right])
        counts = np.concatenate([[0], np.cumsum(mask)])
        return self.covered & (counts[self._right] > counts[self._left])

    def labels(self, column: Floats | Integers) -> Floats:
        """A label holds only where every row that contributes has it."""
        found = np.full(len(self.covered), np.nan)
        for label in np.unique(column[column == column]):
            found[self.any(column == label) & ~self.any(column != label)] = label
        return found

    def signal(self, signal: Signal) -> Signal:
        state = np.nan_to_num(self.labels(signal.state), nan=UNKNOWN).astype(np.int8)
        return replace(signal, microvolts=self.values(signal.microvolts), flagged=self.any(signal.flagged), state=state)


def join(tables: list[Readings], base: Readings) -> Readings:
    joined = replace(base, signals=dict(base.signals), extras=dict(base.extras))
    for table in tables:
        if table is not base:
            resampler = _Resampler(table, base)
            joined.signals |= {serial: resampler.signal(signal) for serial, signal in table.signals.items()}
            for name, column in table.extras.items():
                if not np.isfinite(joined.extra(name)).any():
                    joined.extras[name] = (
                        resampler.labels(column) if name in ("position", "rotation") else resampler.values(column)
                    )
    joined.sources = [source for table in tables for source in table.sources]
    joined.findings = [finding for table in tables for finding in table.findings]
    joined.extent = [part for table in tables for part in table.extent]
    joined.zones = [table.zones[0] if table.zones else None for table in tables]
    joined.without_unit = {name for table in tables for name in table.without_unit}
    joined.events = sorted(event for table in tables for event in table.events)
    return joined


def _on_grid(table: Readings, column: Floats, grid: Floats) -> Floats:
    base = Readings(grid, np.full(len(grid), grid[1] - grid[0]), {}, averaged=True)
    return _Resampler(table, base).values(column)


def lag(base: Readings, own: Floats, table: Readings, theirs: Floats) -> tuple[float, float] | None:
    """Seconds to add to `table`'s stamps so that its clouds coincide with the base's, and how well that is known.

    None where the signals have no features in common: a clear day's smooth curve cannot tell a
    clock's error from an instrument's tilt.
    """
    step = float(max(np.median(base.interval), np.median(table.interval)))
    start, end = max(base.time[0], table.time[0]), min(base.time[-1], table.time[-1], base.time[0] + 3e6 * step)
    if end - start < 50 * step:
        return None
    grid = np.arange(start, end, step)
    # Second differences keep the edges and lose the daily curve.
    one, other = (np.nan_to_num(np.diff(_on_grid(*source, grid), 2)) for source in ((base, own), (table, theirs)))
    scale = np.sqrt((one @ one) * (other @ other))
    if not scale > 0:
        return None
    reach, size = min(max(3, int(_MOST_LAG_S / step)), len(one) // 3), 1 << (2 * len(one)).bit_length()
    match = np.fft.irfft(np.fft.rfft(one, size) * np.conj(np.fft.rfft(other, size)), size) / scale
    match = np.concatenate([match[-reach:], match[: reach + 1]])
    best = int(match.argmax())
    if match[best] < max(0.4, 8 / np.sqrt(len(one))) or best in (0, 2 * reach):
        return None
    left, peak, right = match[best - 1 : best + 2]
    return float((best - reach + (left - right) / (2 * (left - 2 * peak + right))) * step), step / 2


def clock_finding(number: int, base_number: int, found: tuple[float, float] | None, offset: float) -> Finding:
    names = f"loggers {number} and {base_number}"
    if found is None:
        return Finding(
            "loggers-compared", f"The signals of {names} share no cloud edges to compare their clocks by.", note=True
        )
    seconds, within = found
    # Instruments that differ in response time look a few seconds apart too.
    if abs(seconds) <= max(within, 5):
        return Finding(
            "loggers-compared", f"The clocks of {names} agree: {seconds:+.0f} s, ± {within:.0f} s.", note=True
        )
    text = f"The clocks of {names} are {abs(seconds):.0f} s apart, going by the signals."
    advice = f"If the second is right, set clock_offset = {offset + seconds:.0f} in [[data]] {number}."
    return Finding("loggers-disagree", text, departure=abs(seconds) > 30, advice=advice)
