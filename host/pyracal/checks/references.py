"""Were the references in date when they were used?"""

from .. import times
from ..findings import Finding
from ..methods.session import Session


def check(session: Session) -> list[Finding]:
    findings, last = [], times.utc(session.time[-1]).date()
    for entry in session.campaign.references:
        if entry.due and entry.due < last:
            text = f"The calibration of {entry.serial} was due on {entry.due}, before these measurements ended."
            findings.append(Finding("reference-expired", text, departure=True))
        elif entry.calibrated and not entry.due and (last - entry.calibrated).days > 366:
            text = (
                f"{entry.serial} was last calibrated on {entry.calibrated}, over 12 months before these measurements"
                " ended (ISO 9847 4.2.1). Have it calibrated, or state its due date."
            )
            findings.append(Finding("reference-expired", text))
    return findings
