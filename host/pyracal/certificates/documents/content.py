"""Everything that a certificate says, as plain text for the template to lay out."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

from ... import rounding, times
from ...calibration.analysis import Analysis, Result
from ...calibration.steps.session import Session
from ...calibration.uncertainty.budget import Budget
from ...campaign import Campaign, scales
from ...version import __version__
from ..comparison import Comparison, History
from . import conditions
from .conditions import NOT_STATED, UNIT, Rows, span

_ANGLES = {"at_45": "At 45°", "chosen": "At the chosen angle", "daily_sums": "For daily sums"}
_SCALES = {scales.WRR: "World Radiometric Reference (WRR)"}
_FLOORED = ", and raised to the laboratory's calibration and measurement capability"
_STATEMENT = (
    "The results relate only to the item named, at the time and under the conditions stated. This document may be"
    " reproduced only in full."
)


@dataclass(frozen=True)
class Issue:
    number: str | None  # None for a draft
    date: dt.date
    replaces: str | None = None
    replaced_hash: str | None = None  # SHA-256 of its DCC
    due: dt.date | None = None


def missing_details(campaign: Campaign) -> list[str]:
    """What keeps a certificate a draft."""
    wanted = {
        "the laboratory's name": campaign.laboratory.name,
        "the laboratory's address": campaign.laboratory.address,
        "the signatory": campaign.laboratory.signatory,
        "the customer's name": campaign.customer.name,
        "the customer's address": campaign.customer.address,
    }
    wanted |= {f"the traceability of {entry.serial}": entry.traceability for entry in campaign.references}
    return [name for name, value in wanted.items() if not value]


def _floor(budget: Budget) -> str:
    return _FLOORED if budget.floored else ""


def _validity(session: Session, result: Result) -> str:
    measured = result.outcome.measured
    source = "as for the reference's own calibration; transferred at"
    if not session.campaign.indoor:
        incidence, elevation = (span(measured[name], "°") for name in ("incidence", "elevation"))
        source = f"angle of incidence {incidence}; solar elevation {elevation};"
    text = f"{conditions.position(session.campaign)}; {source} irradiance {span(measured['irradiance'], ' W/m²')}"
    known = measured["temperature"].notna().any()
    return text + (f"; temperature {span(measured['temperature'], ' °C')}" if known else "")


def _stated_at(session: Session, result: Result) -> str:
    if result.stated_temperature is None:
        return "the temperature of the measurement, which was not recorded"
    stated = conditions.celsius(result.stated_temperature)
    if session.corrects_temperature(result.instrument):
        return f"{stated}, by the instrument's temperature response"
    state = "lit" if "holds_at" in result.outcome.series else "measured"
    return f"{stated}, its mean while it was {state}; its temperature response was not applied"


def _other_values(result: Result, percent: float) -> Rows:
    """Without the net-infrared term, and without any correction, where those differ from the result."""
    plain, rows = result.plain_sensitivity, []
    if plain:
        text = f"{rounding.together(plain, percent)[0]} {UNIT} for the plain signal, E = V / this"
        rows.append(("Without net infrared", f"{text}. It holds only for skies and irradiances like this campaign's"))
    uncorrected = result.outcome.sensitivity("factor_uncorrected")
    if uncorrected and not math.isclose(uncorrected, plain or result.sensitivity or 0, rel_tol=1e-9):
        rows.append(("Without corrections", f"{rounding.together(uncorrected, percent)[0]} {UNIT}"))
    return rows


def _usage(session: Session, result: Result, value: str) -> str:
    """The equation that the customer must use."""
    if (response := session.infrared.get(result.instrument.serial)) is None:
        return f"Divide the instrument's signal in µV by {value} to get irradiance in W/m²."
    term = f"{'−' if response >= 0 else '+'} {abs(response):.3g} · L"
    return (
        f"This value holds only with the net-infrared correction: irradiance in W/m² is E = (V {term}) / {value},"
        " with V the signal in µV and L the net infrared in W/m², which is negative under a clear sky."
    )


def _at_angles(result: Result) -> Rows:
    rows = []
    for name, at in result.at_angles.items():
        stated = "not measured, and not extrapolated"
        if at.sensitivity and at.expanded_uncertainty_percent:
            stated = " ± ".join(rounding.together(at.sensitivity, at.expanded_uncertainty_percent)) + f" {UNIT}"
        rows.append((_ANGLES[name], f"{stated} ({result.curve.name if result.curve else ''} {at.angle:.0f}°)"))
    return rows


def _result(session: Session, result: Result, comparison: Comparison | None) -> dict[str, Any] | None:
    if result.sensitivity is None or result.budget is None:
        return None
    percent, factor = result.budget.expanded_percent, result.budget.coverage_factor
    value, uncertainty = rounding.together(result.sensitivity, percent)
    inverse = rounding.together(1000 / result.sensitivity, percent)
    deviation = result.deviation_percent
    rows = [
        ("Calibration factor", f"{inverse[0]} ± {inverse[1]} (W/m²)/mV"),
        ("Standard deviation", "not available from one value" if deviation is None else f"{deviation:.2f} %"),
        ("Stated at", _stated_at(session, result)),
        *_other_values(result, percent),
        ("Range of validity", _validity(session, result)),
        *_at_angles(result),
    ]
    if comparison:
        rows.append(("Change", comparison.describe()))
    return {
        "headline": f"{value} ± {uncertainty} {UNIT}",
        "explanation": (
            f"{_usage(session, result, value)} The expanded uncertainty is"
            f" {rounding.two_digits(percent)} % (k\u00a0=\u00a0{factor:g}, about 95 % coverage), evaluated by"
            f" JCGM 100 (GUM){_floor(result.budget)}."
        ),
        "rows": rows,
    }


def _size(size: float) -> str:
    return f"{size:.0f}" if size >= 10 else f"{size:.2g}" if size >= 0.001 else "< 0.001"


def _budget(result: Result) -> dict[str, Any] | None:
    if not (budget := result.budget):
        return None
    freedom = "more than 1000" if budget.freedom > 1000 else f"{budget.freedom:.0f}"
    return {
        "rows": [
            [
                term.name,
                ("assumed: " if term.assumed else "") + term.basis,
                term.distribution,
                f"{_size(term.size)} {term.unit}",
                f"{term.standard_percent:.3f}",
                f"{term.share_percent:.1f}",
            ]
            for term in budget.terms
        ],
        "total": (
            f"Combined standard uncertainty {budget.standard_percent:.3f} %; effective degrees of freedom {freedom};"
            f" k = {budget.coverage_factor:g}; expanded uncertainty {rounding.two_digits(budget.expanded_percent)} %"
            f"{_floor(budget)}."
            " A rectangular term's size is its half-width. A term that cancels shows as 0.000."
        ),
    }


def _summary(analysis: Analysis, result: Result, issue: Issue) -> Rows:
    campaign, test, period = analysis.campaign, result.instrument, result.period
    customer = ", ".join(filter(None, [campaign.customer.name, *campaign.customer.address.splitlines()]))
    named = sorted({_SCALES.get(name, name) for name in map(scales.of, campaign.solar_references)})
    references = ", ".join(entry.serial for entry in campaign.solar_references)
    traced = all(entry.traceability for entry in campaign.references)
    rows = [
        ("Customer", customer or NOT_STATED),
        *conditions.identity(campaign, test),
        ("State", test.remarks or "no remarks"),
        ("Received", str(test.received or "")),
        ("Method", analysis.title),
        ("Traceable to", f"{' and '.join(named)}, through {references}" if traced else NOT_STATED),
        ("Measured", " to ".join(map(times.minute, period)) if period else "no series"),
        ("Recalibration due", str(issue.due or "")),
    ]
    return [row for row in rows if row[1]]


def _correction(issue: Issue, reason: str) -> str:
    sentences = []
    if issue.replaces:
        sentences.append(f"This replaces certificate {issue.replaces}, which is no longer valid.")
    if reason:
        sentences.append(f"Reason: {reason}")
    return " ".join(sentences)


def build(analysis: Analysis, result: Result, history: History, issue: Issue) -> dict[str, Any]:
    session, campaign = analysis.session, analysis.campaign
    laboratory = campaign.laboratory
    return {
        "title": "Calibration certificate" if result.conforms else "Verification report",
        "serial": result.instrument.serial,
        "number": issue.number or "",
        "date": str(issue.date),
        "draft": issue.number is None,
        "missing": missing_details(campaign),
        "correction": _correction(issue, result.instrument.reason),
        "laboratory": laboratory.model_dump(include={"name", "address", "signatory", "accreditation"}),
        "summary": _summary(analysis, result, issue),
        "result": _result(session, result, history.comparison),
        "departures": [finding.text for finding in result.findings if finding.departure],
        "notes": [finding.text for finding in result.findings if not finding.departure],
        "statements": [text for text in (_STATEMENT, laboratory.statement) if text],
        "references": [conditions.reference(session, entry) for entry in campaign.references],
        "conditions": conditions.conditions(session, result),
        "left_out": conditions.left_out(analysis, result),
        "events": conditions.event_log(session),
        "requirements": [
            [entry.clause, entry.text, entry.found, entry.verdict] for entry in result.outcome.requirements
        ],
        "budget": _budget(result),
        "history": [
            [
                entry.date,
                entry.number,
                entry.laboratory,
                " ± ".join(rounding.together(entry.sensitivity or 1, entry.uncertainty or 1)),
            ]
            for entry in history.earlier
        ],
        "inputs": [[source.name, source.sha256] for source in session.readings.sources],
        "software": f"pyracal {__version__}",
    }
