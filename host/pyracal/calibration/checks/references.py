"""Were the references in date when they were used, and on a scale that is allowed?"""

from ... import times
from ...campaign import Instrument, scales
from ...findings import Finding
from ..steps.session import Session


def _scale(reference: Instrument) -> list[Finding]:
    advice = "Use a reference that is traceable to the WRR."
    if scales.is_of_1956(reference):
        text = f"{reference.serial} is on the pyrheliometric scale of 1956, which ISO 9847 1.3 does not allow."
        return [Finding("old-scale", text, True, advice=advice)]
    if scales.needs_wrr(reference) and scales.of(reference) != scales.WRR:
        text = f"{reference.serial} is on the scale {reference.scale!r}, where the method asks for the WRR."
        advice += ' If it is, write scale = "WRR"; if it is no pyranometer or pyrheliometer, state its kind.'
        return [Finding("unknown-scale", text, True, advice=advice)]
    return []


def check(session: Session) -> list[Finding]:
    findings, last = [], times.utc(session.time[-1]).date()
    for entry in session.campaign.references:
        findings += _scale(entry)
        if entry.due and entry.due < last:
            text = f"The calibration of {entry.serial} was due on {entry.due}, before these measurements ended."
            findings.append(Finding("reference-expired", text, departure=True))
        elif entry.calibrated and not entry.due and (last - entry.calibrated).days > 366:
            text = (
                f"{entry.serial} was last calibrated on {entry.calibrated}, over 12 months before these measurements"
                " ended (ISO 9847 4.2.1)."
            )
            findings.append(Finding("reference-expired", text, advice="Have it calibrated, or state its due date."))
    return findings
