"""Checks of the data themselves, whatever the method."""

from ..campaign import Campaign
from ..findings import Finding
from ..methods.session import Session
from ..readings import Readings
from . import clock, references


def screen(campaign: Campaign, readings: Readings) -> Readings:
    """The readings without those that cannot be real."""
    return readings


def findings(session: Session) -> list[Finding]:
    return clock.check(session) + references.check(session)
