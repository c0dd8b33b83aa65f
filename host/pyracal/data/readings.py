"""The readings table: what every source of data becomes, and every method starts from."""

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Mask
from ..findings import Finding, Period

UNKNOWN, LIT, SHADED, DARK = -1, 0, 1, 2
_SAMPLE = 20000


def own_temperature(serial: str) -> str:
    """The key in `Readings.extras` of one instrument's body temperature."""
    return f"body_temperature of {serial}"


def own_irradiance(serial: str) -> str:
    """The key in `Readings.extras` of the irradiance that a digital sensor reports."""
    return f"irradiance of {serial}"


def sample(values: Floats) -> Floats:
    """Known values, evenly spread and few enough to sort cheaply."""
    some = values[:: 1 + len(values) // _SAMPLE]
    return some[np.isfinite(some)]


def step_of(values: Floats) -> float:
    """The resolution of logged numbers: their last decimal place, or the coarser step of a converter."""
    distinct = np.unique(sample(values))
    places = (10.0**-digits for digits in range(10))
    written = next((place for place in places if np.allclose(distinct / place, np.rint(distinct / place), 0, 1e-4)), 0)
    if len(distinct) < 50:
        return written
    steps = np.diff(distinct)
    common = float(np.quantile(steps, 0.02))
    # Values that are merely few lie at any distance from each other; a converter's, at multiples of its step.
    regular = np.mean(np.abs(steps / common - np.rint(steps / common))[steps < 4.5 * common] < 0.1) > 0.9
    return max(written, common) if regular and steps.min() > 0.8 * common else written


@dataclass(frozen=True)
class Source:
    """An input, as a certificate records it."""

    name: str
    sha256: str


class Resistance(NamedTuple):
    """As a station measured it."""

    ohms: float
    in_series: float  # the station's own ohms, which were taken off
    compared: bool  # with a resistor; or else it rests on the test current's nominal size


class Stored(NamedTuple):
    """What a digital sensor holds."""

    serial: int | None
    sensitivity: float | None
    since: float


@dataclass(frozen=True)
class Input:
    """How a station read an instrument."""

    gain: int | None  # 0 with the amplifier bypassed; None for a digital sensor
    resistance: Resistance | None = None
    stored: Stored | None = None

    @property
    def digital(self) -> bool:
        return self.gain is None

    @property
    def bypassed(self) -> bool:
        return self.gain == 0


@dataclass
class Signal:
    """One instrument's column."""

    microvolts: Floats  # NaN where missing or flagged
    flagged: Mask  # taken, but with a fault: it counts as a rejected reading, not as a gap
    state: Integers
    meter: str  # signals on one meter share its gain error
    corrected: bool = False  # the meter's gain was measured against a known voltage
    resolution: float | None = None  # µV, where the source shows it
    input: Input | None = None

    @classmethod
    def plain(cls, microvolts: Floats, meter: str, state: Integers | None = None) -> "Signal":
        lit = np.full(len(microvolts), LIT, np.int8)
        return cls(microvolts, np.zeros(len(microvolts), bool), lit if state is None else state, meter)

    @property
    def on_station(self) -> bool:
        return self.meter.startswith("chip")

    def rejecting(self, rows: Mask) -> "Signal":
        """With those rows flagged as faulty."""
        return replace(self, microvolts=np.where(rows, np.nan, self.microvolts), flagged=self.flagged | rows)

    def take(self, rows: Integers | Mask) -> "Signal":
        return replace(self, microvolts=self.microvolts[rows], flagged=self.flagged[rows], state=self.state[rows])


@dataclass
class Readings:
    """Rows in rising order of time."""

    time: Floats  # Unix seconds; of the middle where a row is an average
    interval: Floats  # seconds to expect between this row and its neighbours
    signals: dict[str, Signal]
    # Further columns, by their keys in [[data]]: temperatures, position and rotation. NaN is unknown.
    extras: dict[str, Floats] = field(default_factory=dict)
    averaged: bool = False
    sources: list[Source] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    events: list[tuple[float, str, str]] = field(default_factory=list)  # time, code, text
    # For each [[data]], what was read: its files, or the last record of each journal.
    extent: list[Any] = field(default_factory=list)
    zones: list[dt.tzinfo | None] = field(default_factory=list)  # for each [[data]] of files, that of its stamps
    without_unit: set[str] = field(default_factory=set)  # temperatures in `extras` that were only taken to be in °C
    excluded: list[Period] = field(default_factory=list)  # by the campaign

    def extra(self, name: str) -> Floats:
        return self.extras[name] if name in self.extras else np.broadcast_to(np.nan, len(self.time))

    def take(self, rows: Integers | Mask) -> "Readings":
        return replace(
            self,
            time=self.time[rows],
            interval=self.interval[rows],
            signals={serial: signal.take(rows) for serial, signal in self.signals.items()},
            extras={name: column[rows] for name, column in self.extras.items()},
            findings=list(self.findings),
        )

    def gap_before(self) -> Mask:
        """Whether at least one row is missing before each row."""
        gap = np.ones(len(self.time), bool)
        gap[1:] = np.diff(self.time) > 1.5 * np.maximum(self.interval[1:], self.interval[:-1])
        return gap

    def in_order(self, where: str) -> "Readings":
        """Sorted by time, with one row for each stamp.

        Where rows share a stamp and differ, nobody can tell which is right, so all of them go.
        """
        if np.all(np.diff(self.time) > 0):
            return self
        table = self.take(np.argsort(self.time, kind="stable"))
        repeat = np.concatenate([[False], np.diff(table.time) == 0])
        if not repeat.any():
            return table
        differs = np.zeros(len(repeat), bool)
        for signal in table.signals.values():
            differs[1:] |= ~np.isclose(signal.microvolts[1:], signal.microvolts[:-1], 1e-6, equal_nan=True)
        disputed = np.isin(table.time, table.time[repeat & differs])
        text, advice = f"{where}: {repeat.sum()} rows repeat an earlier stamp and were dropped.", ""
        if disputed.any():
            text += f" At {(disputed & ~repeat).sum()} stamps the values differ, so the first row went too."
            advice = "Check whether the clock was set back, or the stamps lack their seconds."
        table = table.take(~repeat & ~disputed)
        table.findings.append(Finding("duplicate-rows", text, advice=advice))
        return table


def concatenate(parts: list[Readings]) -> Readings:
    """One logger's tables end to end. A signal keeps the meter of the last in which it was read."""
    if len(parts) == 1:
        return parts[0]
    last = parts[-1].signals | {serial: own for part in parts for serial, own in part.signals.items() if own.input}
    signals = {
        serial: replace(
            signal,
            microvolts=np.concatenate([part.signals[serial].microvolts for part in parts]),
            flagged=np.concatenate([part.signals[serial].flagged for part in parts]),
            state=np.concatenate([part.signals[serial].state for part in parts]),
        )
        for serial, signal in last.items()
    }
    names = {name for part in parts for name in part.extras}
    return Readings(
        np.concatenate([part.time for part in parts]),
        np.concatenate([part.interval for part in parts]),
        signals,
        {name: np.concatenate([part.extra(name) for part in parts]) for name in sorted(names)},
        parts[0].averaged,
        [source for part in parts for source in part.sources],
        [finding for part in parts for finding in part.findings],
        zones=parts[0].zones,
        without_unit={name for part in parts for name in part.without_unit},
    )
