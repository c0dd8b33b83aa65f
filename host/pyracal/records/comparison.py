"""A new result against the last (ISO/TR 9901 5.5.3), and control instruments against their known values."""

import math
from dataclasses import dataclass

from .. import times
from ..analysis import Analysis, Result
from ..findings import Finding
from .register import Entry, calibrations, entries_of


@dataclass(frozen=True)
class Comparison:
    previous: str  # its number
    change_percent: float
    normalised_error: float

    @property
    def advice(self) -> str:
        return "keep" if abs(self.normalised_error) <= 1 else "change"

    def describe(self) -> str:
        verdict = {
            "keep": "not significant, so the sensitivity in use may be kept",
            "change": "significant, so change to the new sensitivity",
        }[self.advice]
        change = f"{self.change_percent:+.2f} % since certificate {self.previous}"
        return f"{change}; En = {self.normalised_error:+.2f}: {verdict}."


def compare(old: Entry, new: Entry) -> Comparison | None:
    """E_n, with the scale term left out of both. None where the two are stated at different temperatures."""
    temperatures = {entry.details.get("reference_temperature") for entry in (old, new)} - {None}
    together = math.hypot(old.without_scale, new.without_scale)
    if not (old.sensitivity and new.sensitivity and together) or len(temperatures) > 1:
        return None
    change = new.sensitivity - old.sensitivity
    return Comparison(old.number, 100 * change / old.sensitivity, change / together)


def as_entry(analysis: Analysis, result: Result) -> Entry:
    """A result as the register would hold it, still without a number."""
    campaign, budget = analysis.campaign, result.budget
    first, last = result.period or (analysis.session.time[0], analysis.session.time[-1])
    return Entry(
        "",
        result.instrument.serial,
        str(times.utc(last).date()),
        result.sensitivity,
        budget.expanded_percent if budget else None,
        budget.coverage_factor if budget else 2,
        2 * budget.part("scale") if budget else 0,
        result.conforms,
        campaign.laboratory.name,
        campaign.method,
        details={"reference_temperature": campaign.reference_temperature, "period": [float(first), float(last)]},
    )


def add_history(analysis: Analysis) -> None:
    """Give each result its earlier certificates, its comparison with the last, and the controls' verdict."""
    for serial, result in analysis.results.items():
        entry = as_entry(analysis, result)
        result.earlier = calibrations(
            entries_of(analysis.campaign, serial), times.utc(entry.details["period"][0]).date()
        )
        result.comparison = compare(result.earlier[-1], entry) if result.earlier else None
    for finding in _controls(analysis):
        for result in analysis.results.values():
            if finding.serial in (None, result.instrument.serial):
                result.findings.append(finding)


def _controls(analysis: Analysis) -> list[Finding]:
    """A control is judged without the references' own terms, as it is there to test the references."""
    moved, texts = {}, []
    for serial, result in analysis.results.items():
        control, budget = result.instrument, result.budget
        if control.control and result.sensitivity and control.sensitivity and budget:
            change = 100 * (result.sensitivity / control.sensitivity - 1)
            own = 2 * math.sqrt(max(0, budget.standard_percent**2 - budget.part("reference", "scale") ** 2))
            limit = control.control_limit or max(0.5, math.sqrt(2) * own)
            moved[serial] = math.copysign(abs(change) > limit, change)
            texts.append(f"{serial} by {change:+.2f} % (limit {limit:.2f} %)")
    if not moved:
        return []
    said = f"Control instruments differ from their known sensitivities: {', '.join(texts)}."
    if set(moved.values()) in ({1}, {-1}):
        way = "lost" if 1 in moved.values() else "gained"
        return [Finding("reference-moved", f"{said} The reference may have {way} sensitivity; have it calibrated.")]
    if any(moved.values()):
        return [Finding("control-moved", f"{said} They disagree, so look at the controls before the reference.")]
    return [Finding("controls-agree", said, note=True)]
