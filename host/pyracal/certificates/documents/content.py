"""Everything that a certificate says, as plain text for the template to lay out."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from ... import rounding, times
from ...calibration.analysis import Analysis, Result
from ...campaign import Campaign, Instrument, scales
from ...version import __version__
from ..comparison import History
from . import bands, conditions, particulars, statement
from .particulars import NOT_STATED, Rows

_SCALES = {scales.WRR: "World Radiometric Reference (WRR)"}
_VERDICTS = {"operator": "vouched for", "MISSED": "NOT MET", "advice": "not met; no obligation"}
UNCHANGED = "The result is unchanged."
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
    reason: str = ""  # for replacing it
    changes: list[str] = field(default_factory=list)
    due: dt.date | None = None
    signer: str = ""  # the name in the key that will sign it


def missing_details(campaign: Campaign, test: Instrument) -> list[str]:
    """What keeps a certificate a draft."""
    wanted = {
        "the laboratory's name": campaign.laboratory.name,
        "the laboratory's address": campaign.laboratory.address,
        "the signatory": campaign.laboratory.signatory,
        "the customer's name": campaign.customer_of(test).name,
        "the customer's address": campaign.customer_of(test).address,
    }
    wanted |= {f"the traceability of {entry.serial}": entry.traceability for entry in campaign.references}
    return [name for name, value in wanted.items() if not value]


def _size(size: float) -> str:
    return f"{size:.0f}" if size >= 10 else f"{size:.2g}" if size >= 0.001 else "< 0.001"


def _without(serial: str | None, name: str) -> str:
    """A term's name ends in the serial that it concerns."""
    return name.removesuffix(serial) + conditions.PARTNER if serial and name.endswith(f" {serial}") else name


def _budget(campaign: Campaign, result: Result) -> dict[str, Any] | None:
    if not (budget := result.budget):
        return None
    private = conditions.private_partner(campaign, result)
    freedom = "more than 1000" if budget.freedom > 1000 else f"{budget.freedom:.0f}"
    return {
        "rows": [
            [
                _without(private, term.name),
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
            f" k = {budget.coverage_factor:g}; expanded uncertainty {rounding.two_digits(budget.expanded_percent):f} %"
            f"{statement.floor(budget)}."
            " A rectangular term's size is its half-width. A term that cancels shows as 0.000."
        ),
    }


def _summary(analysis: Analysis, result: Result, issue: Issue) -> Rows:
    campaign, test, period = analysis.campaign, result.instrument, result.period
    named = sorted({_SCALES.get(name, name) for name in map(scales.of, campaign.solar_references)} - {""})
    references = ", ".join(entry.serial for entry in campaign.solar_references)
    traced = all(entry.traceability for entry in campaign.references)
    rows = [
        ("Customer", particulars.customer(campaign, test) or NOT_STATED),
        *particulars.identity(campaign, test),
        ("State", test.remarks or "no remarks"),
        ("Received", str(test.received or "")),
        ("Method", analysis.title),
        (
            "Traceable to",
            f"{' and '.join(named) or 'the scale of the reference'}, through {references}" if traced else NOT_STATED,
        ),
        ("Measured", " to ".join(map(times.minute, period)) if period else "no series"),
        ("Recalibration due", str(issue.due or "")),
    ]
    return [row for row in rows if row[1]]


def _correction(issue: Issue) -> dict[str, Any] | None:
    """ISO/IEC 17025 7.8.8: which document it replaces, what has changed, and why."""
    if not issue.replaces:
        return None
    text = f"This replaces certificate {issue.replaces}, which is no longer valid."
    if not issue.number:
        text = f"Once issued, this would replace certificate {issue.replaces}."
    return {
        "text": text + f" Reason: {issue.reason}" * bool(issue.reason),
        "changes": issue.changes or [UNCHANGED],
    }


def _band(band: bands.Band) -> dict[str, Any]:
    value, uncertainty = rounding.together(band.sensitivity, band.expanded_uncertainty_percent)
    return {
        "half": band.half,
        "range": f"{band.start:g}° to {band.start + bands.DEGREES:g}°",
        "angle": f"{band.angle:.1f}",
        "series": str(band.series),
        "value": value,
        "uncertainty": uncertainty,
        "factor": f"{band.coverage_factor:g}",
    }


def _against_angle(analysis: Analysis, result: Result) -> dict[str, Any] | None:
    if not (result.conforms and result.curve):
        return None
    return {"name": result.curve.name.capitalize(), "bands": [_band(band) for band in bands.of(analysis, result)]}


def build(analysis: Analysis, result: Result, history: History, issue: Issue) -> dict[str, Any]:
    session, campaign = analysis.session, analysis.campaign
    laboratory, findings = campaign.laboratory, [finding for finding in result.findings if not finding.internal]
    return {
        "title": particulars.title(result.conforms),
        "serial": result.instrument.serial,
        "number": issue.number or "",
        "date": str(issue.date),
        "draft": issue.number is None,
        "missing": missing_details(campaign, result.instrument),
        "correction": _correction(issue),
        "laboratory": laboratory.model_dump(include={"name", "address", "signatory", "accreditation"}),
        "signer": issue.signer,
        "summary": _summary(analysis, result, issue),
        "result": statement.build(session, result, history.comparison),
        "against_angle": _against_angle(analysis, result),
        "departures": [finding.text for finding in findings if finding.departure],
        "notes": [finding.text for finding in findings if not finding.departure],
        "statements": [text for text in (_STATEMENT, laboratory.statement) if text],
        "references": [conditions.reference(session, result, entry) for entry in campaign.references],
        "conditions": conditions.conditions(session, result),
        "left_out": conditions.left_out(analysis, result),
        "events": conditions.event_log(session, history.entry.details["notes"]),
        "requirements": [
            [entry.clause, entry.text, entry.found, _VERDICTS.get(entry.verdict, entry.verdict)]
            for entry in result.outcome.requirements
        ],
        "budget": _budget(campaign, result),
        "history": [
            [
                entry.date,
                entry.cited,
                entry.laboratory,
                " ± ".join(rounding.together(entry.sensitivity or 1, entry.uncertainty or 1)),
            ]
            for entry in history.earlier
        ],
        "inputs": [[source.name, source.sha256] for source in session.readings.sources],
        "software": f"pyracal {__version__}",
    }
