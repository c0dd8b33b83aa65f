"""The conditions of a calibration and its references, in a certificate's words."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance

from ... import times
from ...calibration import methods
from ...calibration.analysis import Analysis, Result
from ...calibration.steps.outcome import PAIRED, Outcome
from ...calibration.steps.session import Session
from ...campaign import Campaign, Instrument, scales
from ...data.readings import own_temperature

Rows = list[tuple[str, str]]

UNIT = "µV/(W/m²)"
NOT_STATED = "not stated"
_ZEROS = {
    "night": "mean of the nights on either side (sun below −10°) without outliers, in place of a check at each series",
    "dark": "readings without light",
    "none": "none subtracted",
}
_ROLES = {
    "reference": "Reference",
    "pyrheliometer": "Reference pyrheliometer",
    "diffuse": "Diffuse reference",
    "pyrgeometer": "Pyrgeometer",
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
    low, high = (f"{value:z.{digits}f}".replace("-", "−") for value in (known.min(), known.max()))
    return f"{low}{unit}" if low == high else f"{low}{unit} to {high}{unit}"


def celsius(value: float) -> str:
    return f"{value:zg} °C".replace("-", "−")


def identity(campaign: Campaign, instrument: Instrument) -> Rows:
    made = ", ".join(
        filter(None, [instrument.manufacturer or "manufacturer not stated", instrument.model or "model not stated"])
    )
    kind = instrument.kind or (instrument.role if instrument.role.startswith("pyr") else "pyranometer")
    rows = [("Instrument", f"{kind[0].upper()}{kind[1:]}: {made}"), ("Serial number", instrument.serial)]
    if instrument.band or "band" in methods.of(campaign).must_state:
        rows.append(("Wavelength band", instrument.band or NOT_STATED))
    return rows


def position(campaign: Campaign) -> str:
    if campaign.follows_sun:
        return "normal to the sun, tracking"
    if campaign.indoor:
        return f"tilted {campaign.tilt:g}°" if campaign.tilt else "horizontal"
    return (
        f"tilted {campaign.tilt:g}°, facing {campaign.facing:g}° from north" if campaign.tilt else "horizontal, fixed"
    )


def _corrections(session: Session, instrument: Instrument) -> str:
    if instrument.role == "pyrgeometer":
        return "none"
    applied = [] if session.zero(instrument).kind == "none" else [f"{session.zero(instrument).kind} zero"]
    if session.corrects_temperature(instrument):
        if instrument.temperature_coefficient is not None:
            applied.append(f"temperature, {instrument.temperature_coefficient:+g} %/K")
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


def reference(session: Session, instrument: Instrument) -> dict[str, Any]:
    dates = str(instrument.calibrated or "date not stated")
    dates += f", certificate {instrument.certificate}" if instrument.certificate else ""
    if instrument.due or "due" in methods.of(session.campaign).must_state:
        dates += f"; due {instrument.due or NOT_STATED}"
    holds = "" if instrument.role == "pyrgeometer" else f", at {celsius(session.campaign.holds_at(instrument))}"
    rows = [
        *identity(session.campaign, instrument),
        ("Sensitivity", f"{instrument.sensitivity:.6g} {UNIT} ± {instrument.uncertainty:.3g} % (k = 2){holds}"),
        ("Calibrated", dates),
        ("Traceability", f"{instrument.traceability or NOT_STATED}; scale: {scales.of(instrument) or NOT_STATED}"),
        ("Corrections applied", _corrections(session, instrument)),
    ]
    return {"title": _ROLES[instrument.role], "rows": rows}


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


def _zero(session: Session, instrument: Instrument) -> str:
    if session.campaign.procedure.in_phases:
        return "cancels between lit and shaded readings"
    kind = session.zero(instrument).kind
    clipped = session.clipped(instrument) if kind == "none" else ""
    return _ZEROS[kind] + f", as the nights are {clipped}" * bool(clipped)


def _periods(outcome: Outcome) -> Rows:
    """Where each series rests on two periods, their dates."""
    if "start" + PAIRED not in outcome.used or outcome.used.empty:
        return []
    return [
        (label, f"{times.minute(outcome.used['start' + end].min())} to {times.minute(outcome.used['end' + end].max())}")
        for label, end in (("Before the exchange", PAIRED), ("After the exchange", ""))
    ]


def left_out(analysis: Analysis, result: Result) -> list[list[str]]:
    """Periods that did not enter the result: from, to, whose readings, by whom, and why."""
    periods = [(period, "laboratory") for period in analysis.excluded(result)]
    periods += [(period, "fit over angle") for period in result.outcome.set_aside]
    return [
        [times.minute(period.start), times.minute(period.end), period.serial or "all", by, period.reason]
        for period, by in sorted(periods, key=lambda pair: pair[0].start)
    ]


def conditions(session: Session, result: Result) -> Rows:
    campaign, site, outcome, used = session.campaign, session.campaign.site, result.outcome, result.outcome.used
    measured = outcome.measured
    place = f"{abs(site.latitude):.4f}° {'NS'[site.latitude < 0]}"
    place += f", {abs(site.longitude):.4f}° {'EW'[site.longitude < 0]}"
    temperature = span(measured["temperature"], " °C", 1)
    if measured["temperature"].notna().any():
        temperature += f"; mean {measured['temperature'].mean():z.1f} °C".replace("-", "−")
    return [
        ("Site", ", ".join(filter(None, [site.name, place, f"{site.altitude:g} m"]))),
        ("Position", position(campaign)),
        ("Series", f"{len(used)} used, {len(outcome.series) - len(used)} dropped"),
        ("Readings", f"{used['kept'].sum()} used, {(~outcome.points.kept).sum()} rejected"),
        *_periods(outcome),
        *(_lamp if campaign.indoor else _sun)(campaign, measured),
        ("Irradiance", span(measured["irradiance"], " W/m²")),
        (_thermometer(session, result.instrument), temperature),
        ("Zero", _zero(session, result.instrument)),
        ("Corrections applied", _corrections(session, result.instrument)),
    ]


def event_log(session: Session) -> Rows:
    """The operator's notes, and a count of what else happened."""
    events = session.readings.events
    counts = Counter("faults" if code.endswith("fault") else _COUNTED.get(code) for _, code, _ in events)
    counted = ", ".join(f"{name}: {count}" for name, count in sorted(counts.items(), key=str) if name)
    rows = [(times.minute(time), text) for time, code, text in events if code == "note"]
    if counted:
        rows.append(("Also logged", counted))
    return rows
