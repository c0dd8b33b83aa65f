"""Nights that are clipped hide the offset that each reading by day has too."""

from ...findings import Finding
from ..steps.session import Session
from .blunders import whose


def check(session: Session) -> list[Finding]:
    """A pyrheliometer is left out: it sees too little of the sky to have an offset that matters."""
    findings = []
    for instrument in session.campaign.with_role("test", "reference", "diffuse"):
        if not session.clipped(instrument) or session.zero(instrument).kind == "dark":
            continue
        text = f"The nights of {instrument.serial} are {session.clipped(instrument)}, so they give no zero."
        if instrument.zero_offset is None:
            advice = "Let the logger keep negative values, or state the largest offset in W/m² as its zero_offset."
            findings.append(Finding("clipped-nights", text, True, whose(instrument), advice=advice))
        else:
            text += f" The budget carries its stated offset of {instrument.zero_offset:g} W/m²."
            findings.append(Finding("clipped-nights", text, serial=whose(instrument), note=True))
    return findings
