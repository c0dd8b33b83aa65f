"""Were the references in date when they were used, and on a scale that is allowed?"""

import re

from ... import times
from ...campaign import Instrument
from ...findings import Finding
from ..steps.session import Session

_OLD_SCALE = re.compile(r"(?<![a-z])i\.? ?p\.? ?s(?![a-z])|pyrheliometric scale", re.IGNORECASE)
_WRR = re.compile(r"wrr|world radiometric", re.IGNORECASE)


def _on_old_scale(reference: Instrument) -> bool:
    """A text that also names the WRR tells of a conversion to it."""
    named = _OLD_SCALE.search(reference.scale) or "1956" in reference.scale
    traced = _OLD_SCALE.search(reference.traceability) and "56" in reference.traceability
    return bool(named and not _WRR.search(reference.scale) or traced and not _WRR.search(reference.traceability))


def check(session: Session) -> list[Finding]:
    findings, last = [], times.utc(session.time[-1]).date()
    for entry in session.campaign.references:
        if _on_old_scale(entry):
            text = f"{entry.serial} is on the pyrheliometric scale of 1956, which ISO 9847 1.3 does not allow."
            findings.append(Finding("old-scale", text, True, advice="Use a reference that is traceable to the WRR."))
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
