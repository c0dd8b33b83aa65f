"""The usual mistakes in a campaign file or a logger's wiring."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...campaign import Instrument
from ...data.readings import Readings, Signal
from ...findings import Finding
from ...solar import clear_sky
from ..steps.session import Session

_STUCK_S = {"test": 1200, "reference": 1200, "pyrheliometer": 3600, "diffuse": 10800}
_SAMPLE = 50000
_NOMINAL_PERCENT = 10


def whose(instrument: Instrument) -> str | None:
    """A reference's fault is every result's."""
    return instrument.serial if instrument.role == "test" else None


def _stuck(session: Session, instrument: Instrument, signal: Signal) -> np.ndarray:
    """Rows that repeat one value while a clear sky would have changed by 3 %."""
    values, stuck = signal.microvolts, np.zeros(len(signal.microvolts), bool)
    edges = np.flatnonzero(np.diff(np.concatenate([[False], values[1:] == values[:-1], [False]])))
    for start, last in edges.reshape(-1, 2)[np.diff(edges)[::2] >= 10]:
        rows = np.arange(start, last + 1)
        rows = rows[session.sun_is_high[rows]]
        clouded = instrument.role == "pyrheliometer" and abs(values[start]) < 200  # it truly reads nothing then
        if (
            len(rows) > 10
            and session.time[rows[-1]] - session.time[rows[0]] >= _STUCK_S[instrument.role]
            and not clouded
        ):
            clear = clear_sky(session.sun.up[rows], session.cosine[rows])
            stuck[rows] = np.ptp(clear) > 0.03 * clear.max()
    return stuck


def without_stuck_channels(session: Session) -> Readings:
    readings = session.readings
    signals, findings = dict(readings.signals), list(readings.findings)
    for instrument in session.campaign.with_role(*_STUCK_S) if not session.campaign.indoor else ():
        signal = signals[instrument.serial]
        if (stuck := _stuck(session, instrument, signal)).any():
            signals[instrument.serial] = signal.rejecting(stuck)
            text = f"{instrument.serial} repeats one value in {stuck.sum()} readings while the sun moves"
            advice = "Check its cable, the logger's range, and that the column is the right one."
            finding = Finding("stuck-channel", f"{text}; they were not used.", serial=whose(instrument), advice=advice)
            findings.append(replace(finding, periods=session.periods(stuck, "one value", instrument.serial)))
    return replace(readings, signals=signals, findings=findings)


def _extremes(values: Floats) -> tuple[float, float] | None:
    known = values[:: 1 + len(values) // _SAMPLE]
    known = known[np.isfinite(known)]
    return (float(np.quantile(known, 0.02)), float(np.quantile(known, 0.98))) if len(known) else None


def _scale(instrument: Instrument, peak: float) -> Finding | None:
    """`peak` is the irradiance that a reference's brighter readings come to."""
    stated, low = instrument.sensitivity or 1, 20 if instrument.role == "diffuse" else 150
    said = f"{instrument.serial} reads up to {peak:.3g} W/m²."
    if low / 30 < peak < 1800 and not (stated > 40 and peak < low and low < peak * stated**2 / 1000 < 1500):
        return None
    for inverse, unit in ((1 / stated, "(W/m²)/µV"), (1000 / stated, "(W/m²)/mV")):
        if not 2 < stated < 40 and 2 < inverse < 40 and low < peak * stated / inverse < 1500:
            text = f"{said} Its sensitivity of {stated:g} looks like a factor in {unit}."
            return Finding("factor-for-sensitivity", text, departure=True, advice=f"If so, give {inverse:.5g}.")
    if instrument.role == "pyrheliometer" and peak < 1800 and instrument.unit in (None, "W/m2"):
        return None  # an overcast sky
    advice = "Check its unit and sensitivity: µV and mV are easily mixed up."
    return Finding("wrong-unit", said, departure=True, advice=advice)


def _lit_zero(session: Session, instrument: Instrument, highest: float) -> bool:
    return bool((session.zero(instrument).levels > 0.2 * highest).any())


def signals(session: Session) -> list[Finding]:
    findings = []
    for instrument in session.campaign.instrument:
        extremes = _extremes(session.readings.signals[instrument.serial].microvolts)
        if extremes is None or instrument.role == "pyrgeometer":
            continue
        lowest, highest = extremes
        if lowest < -5 * abs(highest) and lowest < -200:
            text = f"{instrument.serial} goes negative in the light."
            advice = "Exchange its leads, or set reversed = true."
            findings.append(Finding("reversed-polarity", text, True, whose(instrument), advice=advice))
        elif instrument.role in ("test", "reference") and highest > 200 and _lit_zero(session, instrument, highest):
            text = f"The readings taken as {instrument.serial}'s zero are not dark."
            advice = "Check its state and the clock."
            findings.append(Finding("zero-not-dark", text, True, whose(instrument), advice=advice))
        elif (
            instrument.role != "test"
            and not instrument.kind
            and (session.campaign.indoor or session.sun_is_high.mean() > 0.03)
        ):
            findings += filter(None, [_scale(instrument, highest / (instrument.sensitivity or 1))])
    return findings


def _far_from_nominal(instrument: Instrument, sensitivity: float) -> list[Finding]:
    """No departure: a calibration is there to find such a change."""
    change = 100 * (sensitivity / (instrument.sensitivity or sensitivity) - 1)
    if abs(change) <= _NOMINAL_PERCENT:
        return []
    text = f"The result lies {change:+.0f} % from the nominal {instrument.sensitivity:g} µV/(W/m²)."
    advice = "Check that the column or channel is this instrument's, its dome, and the reference's sensitivity."
    return [Finding("far-from-nominal", text, advice=advice)]


def implausible(instrument: Instrument, sensitivity: float) -> list[Finding]:
    """Thermopiles and photodiodes give 2 to 200 µV/(W/m²). Anything else needs its nominal value or its kind."""
    nominal = instrument.sensitivity or instrument.logged_with
    low, high = (nominal / 20, nominal * 20) if nominal else (0.5, 2500 if instrument.amplified else 500)
    if low < sensitivity < high or instrument.kind and not nominal:
        return _far_from_nominal(instrument, sensitivity)
    text = f"A sensitivity of {sensitivity:.3g} µV/(W/m²) is not plausible"
    advice = f"Check the units of {instrument.serial} and of the references"
    if nominal:
        text, advice = f"{text} beside the nominal {nominal:g}.", f"{advice}, and that the nominal is in µV/(W/m²)."
    else:
        text, advice = f"{text}.", f"{advice}; if it is right, state the instrument's nominal sensitivity."
    return [Finding("wrong-unit", text, departure=True, advice=advice)]
