"""Checks of the data themselves, whatever the method."""

from ..campaign import Campaign
from ..findings import Finding
from ..methods.session import Session
from ..readings import Readings
from . import blunders, clock, references


def screened(campaign: Campaign, readings: Readings) -> Session:
    """A session on the readings, less those that cannot be real."""
    session = Session(campaign, blunders.possible_temperatures(readings))
    session.readings = blunders.without_stuck_channels(session)  # so far it has derived only the sun
    return session


def findings(session: Session) -> list[Finding]:
    return clock.check(session) + blunders.signals(session) + references.check(session)
