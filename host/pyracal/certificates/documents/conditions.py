"""The conditions of a calibration and its references, in a certificate's words."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance

from ... import times
from ...calibration import methods
from ...calibration.analysis import Analysis, Result
from ...calibration.steps.outcome import PAIRED, Outcome
from ...calibration.steps.session import Session
from ...campaign import Campaign, Instrument
from ...data.readings import own_temperature
from ...text import spelt_out
from . import outputs, particulars
from .particulars import NOT_STATED, Rows, signed

PARTNER = "its partner"
_ZEROS = {
    "night": "mean of the nights on either side (sun below −10°) without outliers, in place of a check at each series",
    "dark": "readings without light",
    "none": "none subtracted",
}
_COUNTED = {
    "cleaning": "cleanings",
    "boot": "restarts",
    "series-broken": "interrupted series",
    "clock-set": "clock settings",
}


def span(values: pd.Series, unit: str, digits: int = 0) -> str:
    known = values.dropna()
    if known.empty:
        return "not measured"
    low, high = (signed(value, f"z.{digits}f") for value in (known.min(), known.max()))
    return f"{low}{unit}" if low == high else f"{low}{unit} to {high}{unit}"


def _corrections(session: Session, instrument: Instrument) -> str:
    if instrument.role == "pyrgeometer":
        return "none"
    applied = [] if session.zero(instrument).kind == "none" else [f"{session.zero(instrument).kind} zero"]
    if session.corrects_temperature(instrument):
        if instrument.temperature_coefficient is not None:
            applied.append(f"temperature, {particulars.temperature_response(instrument)}")
        elif instrument.temperature_polynomial or instrument.temperature_table:
            applied.append(f"temperature, by {'table' if instrument.temperature_table else 'polynomial'}")
    if instrument.directional_table:
        applied.append("directional response to the beam, by table")
    if instrument.serial in session.infrared:
        applied.append("net infrared")
    if instrument.spectral_mismatch:
        applied.append(f"spectral mismatch, divided by {instrument.spectral_mismatch:g}")
    if session.readings.signals[instrument.serial].corrected:
        applied.append("voltmeter gain")
    return "; ".join(applied) or "none"


def reference(session: Session, result: Result, instrument: Instrument) -> dict[str, Any]:
    campaign = session.campaign
    rows = [
        *particulars.identity(campaign, instrument),
        ("Sensitivity", particulars.sensitivity(campaign, instrument)),
        ("Calibrated", particulars.calibrated(campaign, instrument)),
        ("Traceability", particulars.traceability(instrument)),
        ("Corrections applied", _corrections(session, instrument)),
    ]
    if instrument.role != "pyrgeometer" and len(zeros := zeros_subtracted(session, result, instrument)):
        rows.append(("Zero subtracted", span(zeros, " µV", 1)))
    return {"title": particulars.ROLES[instrument.role], "rows": rows}


def linke_turbidity(dni: pd.Series, elevation: pd.Series, time: pd.Series, altitude: float) -> pd.Series:
    """The beam equation of Ineichen and Perez (2002), solved for the turbidity."""
    mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(90 - elevation), atmosphere.alt2pres(altitude)
    )
    outside = irradiance.get_extra_radiation(pd.to_datetime(time, unit="s").dt.day_of_year.to_numpy())
    clean = (0.664 + 0.163 / np.exp(-altitude / 8000)) * outside
    return 1 + np.log(clean / dni.where(dni > 0)) / (0.09 * mass)


def _lamp(campaign: Campaign, used: pd.DataFrame) -> Rows:
    lamp, in_full = campaign.lamp, "lamp" in methods.of(campaign).must_state
    details = [("Geometry", lamp.geometry), ("Spectrum", lamp.spectrum), ("Spectrum known from", lamp.spectrum_source)]
    rows = [("Source", lamp.type or NOT_STATED)]
    rows += [(label, text or NOT_STATED) for label, text in details if text or in_full]
    if "wall" in used:
        rows.append(("Wall temperature", span(used["wall"], " °C", 1)))
    return rows


def _sun(campaign: Campaign, used: pd.DataFrame) -> Rows:
    turbidity = "not determined: no beam measurement"
    if "dni" in used and len(used):
        turbidity = (
            span(linke_turbidity(used["dni"], used["elevation"], used["start"], campaign.site.altitude), "", 1)
            + " (Linke, from the beam)"
        )
    angles = [("Solar elevation", span(used["elevation"], "°")), ("Angle of incidence", span(used["incidence"], "°"))]
    return [*angles, ("Turbidity", turbidity)]


def _thermometer(session: Session, instrument: Instrument) -> str:
    """What was measured in most rows."""
    bodies = (session.readings.extra(name) for name in ("body_temperature", own_temperature(instrument.serial)))
    return "Body temperature" if np.isfinite(np.fmax(*bodies)).mean() > 0.5 else "Air temperature"


def zeros_subtracted(session: Session, result: Result, instrument: Instrument) -> pd.Series:
    """In µV, for each series that was used; empty where none was subtracted, or it cancels."""
    zero, used = session.zero(instrument), result.outcome.measured
    if session.campaign.procedure.in_phases or zero.kind == "none":
        return pd.Series([], dtype=float)
    return pd.Series(zero.at((used["start"] + used["end"]).to_numpy() / 2))


def _zero(session: Session, result: Result) -> Rows:
    if session.campaign.procedure.in_phases:
        return [("Zero", "cancels between lit and shaded readings")]
    test = result.instrument
    kind, zeros = session.zero(test).kind, zeros_subtracted(session, result, test)
    clipped = session.clipped(test) if kind == "none" else ""
    residue = ", after the net-infrared correction" * (kind != "none" and test.serial in session.infrared)
    rows = [("Zero", _ZEROS[kind] + f", as the nights are {clipped}" * bool(clipped) + residue)]
    if len(zeros) and result.sensitivity:
        above = f". It lies above the live zero of {test.dark_millivolts:g} mV" * bool(test.dark_millivolts)
        watts = signed(zeros.mean() / result.sensitivity, "z.1f")
        rows.append(("Zero subtracted", f"{span(zeros, ' µV', 1)}; its mean stands for {watts} W/m²{above}"))
    return rows


def _periods(outcome: Outcome) -> Rows:
    """Where each series rests on two periods, their dates."""
    if "start" + PAIRED not in outcome.used or outcome.used.empty:
        return []
    return [
        (label, f"{times.minute(outcome.used['start' + end].min())} to {times.minute(outcome.used['end' + end].max())}")
        for label, end in (("Before the exchange", PAIRED), ("After the exchange", ""))
    ]


def private_partner(campaign: Campaign, result: Result) -> str | None:
    """The serial of an instrument that it was paired with, where that is another customer's."""
    partner = next((test for test in campaign.tests if test.serial == result.outcome.partner), None)
    private = partner and campaign.customer_of(partner) != campaign.customer_of(result.instrument)
    return result.outcome.partner if private else None


def left_out(analysis: Analysis, result: Result) -> list[list[str]]:
    """Periods that did not enter the result: from, to, whose readings, by whom, and why."""
    private, periods = private_partner(analysis.campaign, result), []
    for period in analysis.excluded(result):
        if private and period.serial == private:
            period = replace(period, serial=PARTNER, reason="concerns that instrument alone")
        periods.append((period, "laboratory"))
    periods += [(period, "fit over angle") for period in result.outcome.set_aside]
    return [
        [times.minute(period.start), times.minute(period.end), period.serial or "all", by, period.reason]
        for period, by in sorted(periods, key=lambda pair: pair[0].start)
    ]


def conditions(session: Session, result: Result) -> Rows:
    campaign, outcome, used = session.campaign, result.outcome, result.outcome.used
    measured = outcome.measured
    temperature = span(measured["temperature"], " °C", 1)
    if measured["temperature"].notna().any():
        temperature += f"; mean {signed(measured['temperature'].mean(), 'z.1f')} °C"
    return [
        ("Site", particulars.site(campaign)),
        ("Position", particulars.position(campaign)),
        ("Series", f"{len(used)} used, {len(outcome.series) - len(used)} dropped"),
        ("Readings", f"{used['kept'].sum()} used, {(~outcome.points.kept).sum()} rejected"),
        *_periods(outcome),
        *(_lamp if campaign.indoor else _sun)(campaign, measured),
        ("Irradiance", span(measured["irradiance"], " W/m²")),
        (_thermometer(session, result.instrument), temperature),
        *_zero(session, result),
        *outputs.conditions(result.output),
        ("Corrections applied", _corrections(session, result.instrument)),
    ]


def event_log(session: Session, notes: list[list[str]]) -> Rows:
    """The notes that were marked for this certificate, and a count of what else happened."""
    counts = Counter(
        "faults" if code.endswith("fault") else _COUNTED.get(code) for _, code, _ in session.readings.events
    )
    counted = ", ".join(f"{name}: {count}" for name, count in sorted(counts.items(), key=str) if name)
    rows = [(time, spelt_out(text, str.isprintable)) for time, text in notes]
    return rows + [("Logged", counted)] * bool(counted)
