"""What a result says of an instrument's output, besides its sensitivity."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...arrays import Mask
from ...campaign import Instrument
from ...data.readings import LIT, Resistance, own_irradiance, step_of
from .outcome import Outcome
from .session import Session

_SWITCHES_OHMS = 5  # how far one channel's switches may differ from another's; assumed


@dataclass(frozen=True)
class Electrical:
    """Each is None where it does not apply. Uncertainties are at k = 2."""

    resistance: float | None = None  # Ω, with its cable
    resistance_uncertainty: float | None = None
    current_sensitivity: float | None = None  # µA/(W/m²), of a 4 to 20 mA output
    stored_serial: int | None = None
    stored_sensitivity: float | None = None
    irradiance_factor: float | None = None  # on the irradiance that a digital sensor reports
    irradiance_factor_uncertainty_percent: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def resistance_uncertainty(measured: Resistance) -> float:
    """In Ω. It is compared with resistors of 0.1 %, or else rests on a current that is taken to be within 10 %."""
    return math.hypot((0.002 if measured.compared else 0.12) * (measured.ohms + measured.in_series), _SWITCHES_OHMS)


def ohms(session: Session, instrument: Instrument) -> float:
    """Its resistance as far as that is known, for the effect of the station's input current; or 0."""
    own = session.readings.signals[instrument.serial].input
    if not own or own.digital:
        return 0
    return max(instrument.resistance or 0, own.resistance.ohms if own.resistance else 0)


def input_current_microvolts(session: Session, instrument: Instrument) -> float:
    """The most that the chip's input current adds to its signal: 2 nA, or 150 nA with the amplifier bypassed."""
    own = session.readings.signals[instrument.serial].input
    return ohms(session, instrument) * (0.15 if own and own.bypassed else 0.002)


def _rows_of_result(session: Session, test: Instrument, outcome: Outcome) -> Mask:
    """Where it was lit within a series that was used."""
    edges = np.zeros(len(session.time) + 1, int)
    np.add.at(edges, np.searchsorted(session.time, outcome.used["start"], "left"), 1)
    np.add.at(edges, np.searchsorted(session.time, outcome.used["end"], "right"), -1)
    return (np.cumsum(edges[:-1]) > 0) & (session.readings.signals[test.serial].state == LIT)


def _irradiance_factor(
    session: Session, test: Instrument, outcome: Outcome, sensitivity: float, percent: float
) -> tuple[float, float] | None:
    """The irradiance by the new sensitivity, over that which the sensor reported; and its uncertainty in %.

    Only readings since its stored sensitivity last changed tell how it reports today.
    """
    signal, reported = session.readings.signals[test.serial], session.readings.extra(own_irradiance(test.serial))
    by_result = signal.microvolts / sensitivity / session.thermal(test, session.temperature_of(test))
    rows = _rows_of_result(session, test, outcome) & np.isfinite(by_result) & (reported > 0)
    if signal.input and signal.input.stored:
        rows &= session.time >= signal.input.stored.since
    if not rows.any():
        return None
    rows &= reported >= reported[rows].max() / 3
    ratios = by_result[rows] / reported[rows]
    steady = np.abs(ratios / np.median(ratios) - 1) <= 0.02  # its own filter lags at a cloud's edge
    if not steady.any():
        return None
    rounding = 100 * step_of(reported[rows]) / math.sqrt(3) / reported[rows].mean()
    return float(by_result[rows][steady].sum() / reported[rows][steady].sum()), math.hypot(percent, rounding)


def describe(session: Session, test: Instrument, outcome: Outcome, sensitivity: float, percent: float) -> Electrical:
    """`percent` is the sensitivity's expanded uncertainty."""
    own, fields = session.readings.signals[test.serial].input, {}
    if test.loop:
        fields["current_sensitivity"] = sensitivity / test.loop.shunt
    if own and own.resistance:
        fields |= {"resistance": own.resistance.ohms, "resistance_uncertainty": resistance_uncertainty(own.resistance)}
    if own and own.digital and (factor := _irradiance_factor(session, test, outcome, sensitivity, percent)):
        fields |= {"irradiance_factor": factor[0], "irradiance_factor_uncertainty_percent": factor[1]}
    serial, stored = own.stored[:2] if own and own.stored else (None, None)
    return Electrical(stored_serial=serial, stored_sensitivity=stored, **fields)
