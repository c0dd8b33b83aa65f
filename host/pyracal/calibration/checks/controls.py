"""Control instruments against their known sensitivities. They watch the references."""

import math
from typing import NamedTuple

import numpy as np

from ...campaign import Instrument
from ...findings import Finding
from ..steps.session import Session
from ..uncertainty.budget import Budget
from ..uncertainty.signals import unapplied_response


class Change(NamedTuple):
    serial: str
    percent: float
    limit: float

    @property
    def sign(self) -> float:
        """0 while it is within its limit."""
        return math.copysign(abs(self.percent) > self.limit, self.percent)


def change(session: Session, control: Instrument, found: float, celsius: float | None, budget: Budget) -> Change:
    """It is judged without the references' own terms, as it is there to test the references.

    Nor may it be further off than a result's own U, or the results' intervals would likely miss too.
    """
    known, holds_at = control.sensitivity or math.nan, session.campaign.holds_at(control)
    limit = 2 * min(math.sqrt(2) * budget.part("method"), budget.standard_percent)
    if celsius is not None and session.corrects_temperature(control):
        known *= float(session.thermal(control, np.array([celsius], float), holds_at)[0])
    elif celsius is not None:
        limit = math.hypot(limit, unapplied_response(control).size * (celsius - holds_at))
    return Change(control.serial, 100 * (found / known - 1), control.control_limit or max(0.5, limit))


def silent(serials: list[str], watched: bool) -> list[Finding]:
    """Controls that gave no value. While another one gave its own, the references were still watched."""
    if not serials:
        return []
    text = f"No value was obtained for the control {', '.join(serials)}"
    text += "." if watched else ", so nothing checked the references."
    advice = "Check its column, cable and polarity; or take it out of the campaign, to calibrate without a control."
    return [Finding("control-silent", text, not watched, advice=advice)]


def verdict(changes: list[Change]) -> list[Finding]:
    if not changes:
        return []
    listed = ", ".join(f"{each.serial} by {each.percent:+.2f} % (limit {each.limit:.2f} %)" for each in changes)
    said, signs = (
        f"Control instruments differ from their known sensitivities: {listed}.",
        {each.sign for each in changes},
    )
    if signs in ({1}, {-1}):
        text = f"{said} The reference may have {'lost' if 1 in signs else 'gained'} sensitivity."
        return [Finding("reference-moved", text, True, advice="Clean it and repeat, or have it calibrated.")]
    if any(signs):
        advice = "They disagree, so look at the controls before the reference."
        return [Finding("control-moved", said, True, advice=advice)]
    return [Finding("controls-agree", said, note=True)]
