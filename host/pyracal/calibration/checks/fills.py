"""Fill values and over-range codes that nobody declared, and readings that no light could give."""

import re
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Mask
from ...campaign import Instrument
from ...data.importers.logger import scale_of
from ...data.readings import LIT, Readings, sample, step_of
from ...findings import Finding
from ..steps.session import Session
from .blunders import whose

# Runs of nines, as in -99.9 and 6999, or of another digit; and the ends of 16 and 32 bits.
_CODE = re.compile(r"[1-9]?99+0*|([1-8])\1{2,6}0*|3276[78]|6553[56]|214748364[78]|429496729[56]")
_FEWEST = 3  # a rarer code is left to the limits below, and to the rejection of outliers
_LEAP = 0.03
_NOISE = 5  # times the usual step from row to row, which noise does not reach
# Far beyond any sky or lamp and any offset, in W/m², as a test instrument's sensitivity is only guessed here.
_LIMITS = {"test": (-200, 3500), "pyrgeometer": (-400, 1000)}
_KNOWN_LIMITS = (-150, 2500)


def _looks_like_a_code(logged: float) -> bool:
    return bool(_CODE.fullmatch(f"{abs(logged):.10g}".replace(".", "").lstrip("0")))


def _leaps(values: Floats, rows: Mask, code: float, least: float) -> bool:
    """Whether most of those rows lie far from the readings around them, as a signal that passes through would not."""
    others = np.flatnonzero(~rows & np.isfinite(values))
    if not len(others):
        return False
    around = np.interp(np.flatnonzero(rows), others, values[others])
    nearby = np.clip(np.searchsorted(others, np.flatnonzero(rows))[:200, None] + np.arange(-8, 8), 0, len(others) - 1)
    steps = np.abs(np.diff(values[others[nearby]]))
    noise = _NOISE * max(float(np.median(steps)), step_of(values) / 2)
    return bool(np.mean(np.abs(around - code) > max(_LEAP * abs(code), noise, least)) > 0.5)


def codes(values: Floats, scale: float = 1, least: float = 0) -> Mask:
    """Rows with a value that looks like a code, is far commoner than its neighbours, and is reached in leaps.

    `scale` is from the logged unit to that of `values`, and `least` the smallest leap.
    """
    found = np.zeros(len(values), bool)
    distinct, counts = np.unique(sample(values), return_counts=True)
    beside = np.maximum(np.append(counts[1:], 0), np.append(0, counts[:-1]))
    far = np.minimum(np.diff(distinct, append=np.inf), np.diff(distinct, prepend=-np.inf)) > _LEAP * np.abs(distinct)
    for code in distinct[(counts >= _FEWEST) & (far | (counts >= _FEWEST * beside))]:
        if _looks_like_a_code(code / scale) and _leaps(values, rows := values == code, code, least):
            found |= rows
    return found


def _saturated(values: Floats) -> Mask:
    """Rows at the top of the logger's range: the highest value, where it is far commoner than those just below."""
    distinct, counts = np.unique(sample(values), return_counts=True)
    piled = len(counts) > 50 and distinct[-1] > 0 and counts[-1] >= max(10, 6 * counts[-6:-1].max())
    return values == distinct[-1] if piled else np.zeros(len(values), bool)


def _usual(session: Session, instrument: Instrument, bright: Mask) -> float:
    """Its signal in µV in the brighter readings."""
    signal = session.readings.signals[instrument.serial]
    step = 1 + len(bright) // 20000
    values = sample(signal.microvolts[::step][bright[::step] & (signal.state[::step] == LIT)])
    return float(np.quantile(values, 0.7)) if len(values) else np.nan


def _rough_sensitivity(session: Session, instrument: Instrument, bright: Mask) -> float:
    """NaN where a wrong unit or polarity is likelier than fill values; those have findings of their own."""
    usual = _usual(session, instrument, bright)
    if instrument.role == "test":
        # Whatever the sky, the light was no weaker than this. A guess that errs this way widens the limits.
        guides = session.campaign.with_role("reference")
        watts = _usual(session, guides[0], bright) / (guides[0].sensitivity or np.nan) if guides else 400
        return usual / (watts if 20 < watts < 1500 else 400) if usual > 0 else np.nan
    known = instrument.sensitivity or np.nan
    plausible = instrument.role == "pyrgeometer" or not instrument.kind and -20 < usual / known < 1500
    return known if plausible else np.nan


def _beyond_limits(session: Session, instrument: Instrument, values: Floats, bright: Mask) -> Mask:
    low, high = np.array(_LIMITS.get(instrument.role, _KNOWN_LIMITS)) * _rough_sensitivity(session, instrument, bright)
    beyond = (values < low) | (values > high)
    # So many are no stray values: a large offset, or a pyrheliometer's exchanged leads.
    return beyond if beyond.sum() < 0.25 * len(values) else np.zeros(len(values), bool)


def _impossible(session: Session, instrument: Instrument, bright: Mask) -> Mask:
    signal = session.readings.signals[instrument.serial]
    if signal.on_station:  # which flags its own
        return np.zeros(len(signal.microvolts), bool)
    wrong = _beyond_limits(session, instrument, signal.microvolts, bright)
    if session.campaign.indoor:  # where a steady lamp repeats any value
        return wrong
    return wrong | codes(signal.microvolts, scale_of(instrument)) | _saturated(signal.microvolts)


def _finding(instrument: Instrument, values: Floats) -> Finding:
    distinct, counts = np.unique(values, return_counts=True)
    example = distinct[counts.argmax()] / scale_of(instrument)
    text = (
        f"{len(values)} readings of {instrument.serial} are fill values or beyond its range, such as {example:.7g};"
        " they were not used."
    )
    advice = "Check the logger's range; missing = [...] in [[data]] declares its codes."
    return Finding("fill-values", text, serial=whose(instrument), advice=advice)


def without_fill_values(session: Session) -> Readings:
    readings = session.readings
    signals, findings = dict(readings.signals), list(readings.findings)
    bright = np.ones(len(session.time), bool) if session.campaign.indoor else session.sun_is_high
    for instrument in session.campaign.instrument:
        if (wrong := _impossible(session, instrument, bright)).any():
            finding = _finding(instrument, signals[instrument.serial].microvolts[wrong])
            findings.append(replace(finding, periods=session.periods(wrong, "fill values", instrument.serial)))
            signals[instrument.serial] = signals[instrument.serial].rejecting(wrong)
    return replace(readings, signals=signals, findings=findings)
