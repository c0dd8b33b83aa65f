"""What the station's own tests and zeros say of each instrument's wiring."""

import numpy as np

from ... import times
from ...campaign import Instrument
from ...data.readings import own_temperature
from ...findings import Finding
from ..steps import electrical
from ..steps.session import Session
from .blunders import whose

_WARMEST, _COLDEST = 8, -45  # W/m²; class C allows a thermal offset of 41
_NIGHT_KELVIN = 8
_USUAL_MICROVOLTS = 10  # per W/m²


def _per_watt(session: Session, instrument: Instrument) -> float:
    """Roughly, where no sensitivity is stated: a clear day's signal, or else a thermopile's usual."""
    if instrument.sensitivity:
        return instrument.sensitivity
    microvolts = session.readings.signals[instrument.serial].microvolts
    return max(float(np.nanquantile(microvolts, 0.99)) / 1000, _USUAL_MICROVOLTS / 2)


def _large_zero(session: Session, instrument: Instrument) -> list[Finding]:
    """Leakage comes and goes with the dew, so a night's says nothing of the day's."""
    used = session.zero(instrument)
    seen = used if len(used.times) else session.nights(instrument)
    if not len(seen.times) or instrument.role == "pyrgeometer" or instrument.dark_millivolts:
        return []
    per_watt, slack = _per_watt(session, instrument), 1.25 * electrical.input_current_microvolts(session, instrument)
    large = (seen.levels > _WARMEST * per_watt + slack) | (seen.levels < _COLDEST * per_watt - slack)
    if not large.any():
        return []
    worst = int(np.abs(seen.levels * large).argmax())
    text = (
        f"The zero of {instrument.serial} was {seen.levels[worst]:.0f} µV around {times.minute(seen.times[worst])},"
        " which is too large for a thermal offset."
    )
    advice = (
        "Look for a wet cable or terminal. Supplies of ±2.5 V take the leakage away. Exclude that night with the days"
        " beside it, or take capped zeros by day."
    )
    return [Finding("large-zero", text, used.kind == "night", whose(instrument), advice=advice)]


def _other_resistance(session: Session, instrument: Instrument) -> list[Finding]:
    own, stated = session.readings.signals[instrument.serial].input, instrument.resistance
    if not (own and own.resistance and stated):
        return []
    if abs(own.resistance.ohms - stated) <= 0.3 * stated + 10 + electrical.resistance_uncertainty(own.resistance):
        return []
    text = f"The resistance of {instrument.serial} was measured as {own.resistance.ohms:.0f} Ω, against {stated:.0f} Ω."
    advice = "Check its channel and its terminals, and that series_resistance is that of the station's inputs."
    return [Finding("resistance-differs", text, serial=whose(instrument), advice=advice)]


def _body_far_from_air(session: Session, instrument: Instrument) -> list[Finding]:
    """With no sun a body is near the air. Each ohm in the leads of a two-wire Pt100 adds 2.6 K."""
    if not instrument.body_sensor or session.campaign.indoor:
        return []
    apart = session.readings.extra(own_temperature(instrument.serial)) - session.readings.extra("temperature")
    apart = apart[session.sun.night_rows]
    if not np.isfinite(apart).any() or abs(kelvin := float(np.nanmedian(apart))) <= _NIGHT_KELVIN:
        return []
    text = f"At night the body of {instrument.serial} read {kelvin:+.0f} K from the air."
    advice = "Check its series resistor and its curve, and give a Pt100 four wires."
    return [Finding("body-offset", text, session.corrects_temperature(instrument), whose(instrument), advice=advice)]


def _reprogrammed(session: Session, instrument: Instrument) -> list[Finding]:
    own = session.readings.signals[instrument.serial].input
    if not (own and own.stored and own.stored.since > session.time[0]):
        return []
    text = f"What {instrument.serial} has stored changed at {times.minute(own.stored.since)}."
    return [Finding("sensor-changed", text, serial=whose(instrument))]


def check(session: Session) -> list[Finding]:
    findings = []
    for instrument in session.campaign.instrument:
        if session.readings.signals[instrument.serial].on_station:
            findings += _large_zero(session, instrument) + _other_resistance(session, instrument)
        findings += _body_far_from_air(session, instrument) + _reprogrammed(session, instrument)
    return findings
