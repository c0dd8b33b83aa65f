"""What a result says of an instrument's output, besides its sensitivity."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ...campaign import Instrument
from ...data.readings import Resistance
from ...findings import Finding
from . import reported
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


def describe(
    session: Session, test: Instrument, outcome: Outcome, sensitivity: float, percent: float
) -> tuple[Electrical, list[Finding]]:
    """`percent` is the sensitivity's expanded uncertainty."""
    own, fields = session.readings.signals[test.serial].input, {}
    findings: list[Finding] = []
    if test.loop:
        fields["current_sensitivity"] = sensitivity / test.loop.shunt
    if own and own.resistance:
        fields |= {"resistance": own.resistance.ohms, "resistance_uncertainty": resistance_uncertainty(own.resistance)}
    if own and own.digital:
        factor, findings = reported.factor(session, test, outcome, sensitivity, percent)
        if factor:
            fields |= {"irradiance_factor": factor.value, "irradiance_factor_uncertainty_percent": factor.percent}
    serial, stored = own.stored[:2] if own and own.stored else (None, None)
    return Electrical(stored_serial=serial, stored_sensitivity=stored, **fields), findings
