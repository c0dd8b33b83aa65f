"""Everything that a certificate says, as plain text for the template to lay out."""

import math
from typing import Any

import pandas as pd

from .. import __version__, rounding, times
from ..analysis import Analysis, Result
from ..campaign import Campaign, Instrument
from ..methods.session import Session

Rows = list[tuple[str, str]]

UNIT = "µV/(W/m²)"
NOT_STATED = "not stated"
_ZEROS = {
    "night": "mean of the nights on either side (sun below −10°), in place of a check at each series",
    "dark": "readings without light, before and after",
    "none": "none subtracted",
}


def missing_details(campaign: Campaign) -> list[str]:
    """What keeps a certificate a draft."""
    wanted = {
        "the laboratory's name": campaign.laboratory.name,
        "the laboratory's address": campaign.laboratory.address,
        "the signatory": campaign.laboratory.signatory,
        "the customer's name": campaign.customer.name,
    }
    return [name for name, value in wanted.items() if not value]


def span(values: pd.Series, unit: str, digits: int = 0) -> str:
    known = values.dropna()
    if known.empty:
        return "not measured"
    low, high = (f"{value:z.{digits}f}".replace("-", "−") for value in (known.min(), known.max()))
    return f"{low}{unit}" if low == high else f"{low}{unit} to {high}{unit}"


def _identity(instrument: Instrument) -> Rows:
    return [
        ("Serial number", instrument.serial),
        ("Manufacturer", instrument.manufacturer or NOT_STATED),
        ("Model", instrument.model or NOT_STATED),
    ]


def _corrections(session: Session, instrument: Instrument) -> str:
    applied = [] if session.zero(instrument).kind == "none" else [f"{session.zero(instrument).kind} zero"]
    if session.has_temperature:
        if instrument.temperature_coefficient is not None:
            applied.append(f"temperature, {instrument.temperature_coefficient:+g} %/K")
        elif instrument.temperature_polynomial or instrument.temperature_table:
            applied.append(f"temperature, by {'table' if instrument.temperature_table else 'polynomial'}")
    return "; ".join(applied) or "none"


def _reference(session: Session, instrument: Instrument) -> dict[str, Any]:
    rows = [
        *_identity(instrument),
        ("Sensitivity", f"{instrument.sensitivity:g} {UNIT} ± {instrument.uncertainty:g} % (k = 2)"),
        ("Calibrated", str(instrument.calibrated or NOT_STATED)),
        ("Traceability", instrument.traceability or NOT_STATED),
        ("Corrections applied", _corrections(session, instrument)),
    ]
    names = {
        "reference": "Reference",
        "pyrheliometer": "Reference pyrheliometer",
        "diffuse": "Diffuse reference",
    }
    return {"title": names[instrument.role], "rows": rows}


def _position(campaign: Campaign) -> str:
    return (
        f"tilted {campaign.tilt:g}°, facing {campaign.facing:g}° from north" if campaign.tilt else "horizontal, fixed"
    )


def _validity(session: Session, result: Result) -> str:
    used = result.outcome.used
    parts = [
        f"solar elevation {span(used['elevation'], '°')}",
        f"irradiance {span(used['irradiance'], ' W/m²')}",
    ]
    if session.has_temperature:
        parts.append(f"air temperature {span(used['temperature'], ' °C')}")
    return "; ".join([_position(session.campaign), *parts])


def _result(session: Session, result: Result) -> dict[str, Any] | None:
    if result.sensitivity is None or result.budget is None:
        return None
    percent, factor = result.budget.expanded_percent, result.budget.coverage_factor
    value, uncertainty = rounding.together(result.sensitivity, percent)
    inverse = rounding.together(1000 / result.sensitivity, percent)
    deviation = result.deviation_percent
    temperature = f"{session.campaign.reference_temperature:g} °C"
    uncorrected = result.outcome.sensitivity("factor_uncorrected") or result.sensitivity
    if math.isclose(uncorrected, result.sensitivity, rel_tol=1e-9):
        temperature += "; no correction applied, which the uncertainty allows for"
    else:
        temperature += f"; without the correction, {rounding.together(uncorrected, percent)[0]} {UNIT}"
    return {
        "headline": f"{value} ± {uncertainty} {UNIT}",
        "explanation": (
            f"Divide the instrument's signal in µV by {value} to get irradiance in W/m². The expanded uncertainty is"
            f" {rounding.two_digits(percent)} % (k = {factor:g}, about 95 % coverage), evaluated by JCGM 100 (GUM)."
        ),
        "rows": [
            ("Calibration factor", f"{inverse[0]} ± {inverse[1]} (W/m²)/mV"),
            (
                "Standard deviation",
                "not available from one value" if deviation is None else f"{deviation:.2f} %",
            ),
            ("Stated at", temperature),
            ("Range of validity", _validity(session, result)),
        ],
    }


def _period(result: Result) -> str:
    table = result.outcome.used if len(result.outcome.used) else result.outcome.series
    return f"{times.minute(table['start'].min())} to {times.minute(table['end'].max())}" if len(table) else "no series"


def _conditions(session: Session, result: Result) -> Rows:
    site, outcome, used = session.campaign.site, result.outcome, result.outcome.used
    place = f"{abs(site.latitude):.4f}° {'NS'[site.latitude < 0]}"
    place += f", {abs(site.longitude):.4f}° {'EW'[site.longitude < 0]}"
    return [
        ("Site", ", ".join(filter(None, [site.name, place, f"{site.altitude:g} m"]))),
        ("Position", _position(session.campaign)),
        ("Series", f"{len(used)} used, {len(outcome.series) - len(used)} dropped"),
        ("Readings", f"{used['kept'].sum()} used, {(~outcome.points.kept).sum()} rejected"),
        ("Solar elevation", span(used["elevation"], "°")),
        ("Irradiance", span(used["irradiance"], " W/m²")),
        ("Air temperature", span(used["temperature"], " °C", 1)),
        ("Turbidity", "not determined: no beam measurement"),
        ("Zero", _ZEROS[session.zero(result.instrument).kind]),
        ("Corrections applied", _corrections(session, result.instrument)),
    ]


def _budget(result: Result) -> dict[str, Any] | None:
    if not (budget := result.budget):
        return None
    freedom = "more than 1000" if budget.freedom > 1000 else f"{budget.freedom:.0f}"
    return {
        "rows": [
            [
                term.name,
                ("assumed: " if term.assumed else "") + term.source,
                term.distribution,
                f"{term.size:.2g} {term.unit}",
                f"{term.standard_percent:.3f}",
                f"{term.share_percent:.1f}",
            ]
            for term in budget.terms
        ],
        "total": (
            f"Combined standard uncertainty {budget.standard_percent:.3f} %; effective degrees of freedom {freedom};"
            f" k = {budget.coverage_factor:g}; expanded uncertainty {rounding.two_digits(budget.expanded_percent)} %."
            " A rectangular term's size is its half-width. A term that cancels shows as 0.000."
        ),
    }


def build(analysis: Analysis, result: Result) -> dict[str, Any]:
    session, campaign, test = analysis.session, analysis.campaign, result.instrument
    laboratory, customer = campaign.laboratory, campaign.customer
    return {
        "title": "Calibration certificate" if result.conforms else "Verification report",
        "serial": test.serial,
        "missing": missing_details(campaign),
        "laboratory": laboratory.model_dump(include={"name", "address", "signatory"}),
        "summary": [
            ("Customer", ", ".join(filter(None, [customer.name, customer.address])) or NOT_STATED),
            *_identity(test),
            ("State", test.remarks or "no remarks"),
            ("Method", analysis.title),
            ("Measured", _period(result)),
        ],
        "result": _result(session, result),
        "departures": [finding.text for finding in result.findings if finding.departure],
        "notes": [finding.text for finding in result.findings if not finding.departure],
        "references": [_reference(session, entry) for entry in campaign.instrument if entry.role != "test"],
        "conditions": _conditions(session, result),
        "requirements": [
            [
                entry.clause,
                entry.text,
                entry.found,
                entry.verdict,
            ]
            for entry in result.outcome.requirements
        ],
        "budget": _budget(result),
        "inputs": [[source.name, source.sha256] for source in session.readings.sources],
        "software": f"pyracal {__version__}",
    }
