"""Checks of the data themselves, whatever the method."""

from ...campaign import Campaign
from ...data.readings import Readings
from ...findings import Finding
from ...solar import Sun
from ..steps.session import Session
from . import blunders, clock, exclusions, fills, nights, references, temperatures, wiring


def screened(campaign: Campaign, readings: Readings, sun: Sun | None = None) -> Session:
    """A session on the readings, less those that the campaign excludes and those that cannot be real."""
    session = Session(campaign, exclusions.applied(campaign, readings), sun)
    for screen in (temperatures.possible, fills.without_fill_values, blunders.without_stuck_channels):
        session.use(screen(session))
    return session


def findings(session: Session) -> list[Finding]:
    checks = (clock.check, blunders.signals, nights.check, wiring.check, temperatures.likely, references.check)
    return [finding for check in checks for finding in check(session)]
