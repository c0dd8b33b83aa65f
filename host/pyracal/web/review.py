"""An analysis in the words and figures that the page shows. Times are Unix seconds."""

from dataclasses import asdict
from typing import Any

from .. import rounding
from ..calibration import marks, tables
from ..calibration.analysis import Analysis, Result
from ..certificates.previewing import Preview
from ..findings import Finding, Requirement

Fields = dict[str, Any]

_MOST_PERIODS = 40


def headline(result: Result) -> Fields:
    """`stated` and `percent` are rounded as on the certificate."""
    fields = tables.headline(result) | {"serial": result.instrument.serial, "control": result.instrument.control}
    if not (result.sensitivity and (budget := result.budget)):
        return fields
    return fields | {
        "stated": " ± ".join(rounding.together(result.sensitivity, budget.expanded_percent)),
        "percent": f"{rounding.two_digits(budget.expanded_percent):f}",
        "standard_percent": budget.standard_percent,
        "coverage_factor": budget.coverage_factor,
        "floored": budget.floored,
    }


def _finding(analysis: Analysis, result: Result, finding: Finding) -> Fields:
    periods = marks.periods_of(analysis, result, finding)
    return {
        "code": finding.code,
        "text": finding.text,
        "advice": finding.advice,
        "kind": "departure" if finding.departure else "note" if finding.note else "advice",
        "periods": [asdict(period) for period in periods[:_MOST_PERIODS]],
        "more_periods": len(periods[_MOST_PERIODS:]),
    }


def _verdict(result: Result, requirement: Requirement) -> str:
    """With no series, a limit on them is kept only idly."""
    return "idle" if requirement.met and result.sensitivity is None else requirement.verdict


def _exclusions(analysis: Analysis, result: Result) -> list[Fields]:
    """Each with its place in its owner's list."""
    listed: list[Fields] = []
    for period in analysis.excluded(result):
        listed.append(asdict(period) | {"index": sum(each["serial"] == period.serial for each in listed)})
    return listed


def _instrument(analysis: Analysis, result: Result) -> Fields:
    outcome, test = result.outcome, result.instrument
    findings = sorted(result.findings, key=lambda finding: finding.note)
    requirements = sorted(outcome.requirements, key=lambda each: (each.met is not False, each.met is True))
    return headline(result) | {
        "model": f"{test.manufacturer} {test.model}".strip(),
        "series": len(outcome.series),
        "findings": [_finding(analysis, result, finding) for finding in findings],
        "requirements": [
            {"clause": each.clause, "text": each.text, "found": each.found, "verdict": _verdict(result, each)}
            for each in requirements
        ],
        "budget": [asdict(term) for term in result.budget.terms] if result.budget else [],
        "set_aside": [asdict(period) for period in outcome.set_aside],
        "excluded": _exclusions(analysis, result),
    }


def campaign(analysis: Analysis) -> Fields:
    return {
        "title": analysis.title,
        "site": analysis.campaign.site.name,
        "span": [analysis.session.time[0], analysis.session.time[-1]],
        "references": [{"serial": each.serial, "role": each.role} for each in analysis.campaign.references],
        "instruments": [_instrument(analysis, result) for result in analysis.results.values()],
    }


def change(before: Analysis, after: Analysis) -> list[Fields]:
    return [
        {"before": headline(before.results[serial]), "after": headline(result)}
        for serial, result in after.results.items()
    ]


def preview(seen: Preview) -> Fields:
    proposal = seen.draft.proposal
    return seen.draft.as_dict() | {
        "serial": seen.serial,
        "action": proposal.action,
        "withdrawn": bool(proposal.earlier and proposal.earlier.withdrawal),
        "warnings": seen.warnings,
        "reason": proposal.reason,
        "takes_reason": bool(seen.if_asked),
        "advice": (seen.if_asked or proposal).advice,
        "missing": seen.draft.missing,
        "can_be_issued": seen.can_be_issued,
    }
