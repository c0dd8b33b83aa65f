"""Fills in instruments that a campaign names by serial alone, from their certificates in the archive."""

import datetime as dt

from .. import times
from ..campaign import Campaign, Instrument
from ..campaign.rules import refusal
from ..campaign.write import value
from .register import Entry, calibrations, entries_of, register_path

_RESPONSES = ("temperature_coefficient", "temperature_polynomial", "temperature_table")


Days = tuple[dt.date, dt.date]  # the first and the last of some measurements


def _in_force(entries: list[Entry], days: Days) -> Entry | None:
    """The last before the measurements began; or else the first from while they lasted."""
    before = [entry for entry in entries if entry.date <= str(days[0])]
    return before[-1] if before else next((entry for entry in entries if entry.date <= str(days[1])), None)


def _certificate(campaign: Campaign, instrument: Instrument, days: Days | None) -> Entry:
    """The one that the campaign names; or else the one in force on those days; or else the latest."""
    known = [each for each in entries_of(campaign, instrument.serial) if instrument.certificate in ("", each.cited)]
    if not (entries := calibrations(known)):
        wanted = f"certificate {instrument.certificate}" if instrument.certificate else "certificate"
        role = "control" if instrument.control else instrument.role
        text = f"a {role} needs its sensitivity, or a conforming {wanted} in {register_path(campaign)}"
        void = [f"; {entry.cited} was {entry.status}" for entry in known if not entry.stands]
        raise refusal(campaign, instrument, text + "".join(void[-1:]))
    if instrument.certificate or not days:
        return entries[-1]
    if entry := _in_force(entries, days):
        return entry
    text = (
        f"no certificate of it was in force on {days[0]}, when these data were measured; its first is of"
        f" {entries[0].date}. Give its sensitivity, or certificate = {value(entries[0].cited)} to use that one"
    )
    raise refusal(campaign, instrument, text)


def fill(campaign: Campaign, instrument: Instrument, days: Days | None = None) -> None:
    """What the campaign states itself stays."""
    entry = _certificate(campaign, instrument, days)
    if entry.issued_here and not entry.campaign:
        text = (
            f"its certificate {entry.number} was recovered without its campaign, so the register lacks its temperature"
            " response and angle. Give its sensitivity, uncertainty and those, as the certificate states them"
        )
        raise refusal(campaign, instrument, text)
    known = dict(entry.details.get("instrument", {}))
    if any(getattr(instrument, key) is not None for key in _RESPONSES):
        known = {key: known[key] for key in known if key not in _RESPONSES}
    known |= {
        "uncertainty": (entry.uncertainty or 0) * 2 / entry.coverage_factor,
        "includes_scale": entry.scale > 0 and instrument.uncertainty is None,
        "calibrated": dt.date.fromisoformat(entry.date),
        "certificate": entry.cited,
        "sensitivity_temperature": entry.stated_temperature,
        "traceability": chain(entry),
        "due": entry.details.get("due") and dt.date.fromisoformat(entry.details["due"]),
    }
    # The plain value has the thermal offset in it. A night's zero takes that out, much as a pyrgeometer does.
    corrected = campaign.with_role("pyrgeometer") and instrument.role in ("test", "diffuse")
    corrected = corrected or not campaign.indoor and campaign.zero in (None, "night")
    instrument.sensitivity = entry.sensitivity if corrected else entry.plain_sensitivity or entry.sensitivity
    for key, stated in known.items():
        if key not in instrument.model_fields_set and stated is not None:
            setattr(instrument, key, stated)


def chain(entry: Entry) -> str:
    method = entry.details.get("method", entry.method)
    origin = ", ".join(filter(None, [f"Certificate {entry.cited}", entry.laboratory, method]))
    return f"{origin}; {entry.details['chain']}"[:2000] if entry.details.get("chain") else origin


def resolve(campaign: Campaign) -> None:
    """From the latest certificates, as for a campaign that has yet to be measured."""
    for instrument in campaign.instrument:
        if instrument.sensitivity is None and (instrument.role != "test" or instrument.control):
            campaign.as_written[instrument.serial] = instrument.model_copy(deep=True)
            fill(campaign, instrument)


def days_of(first: float, last: float) -> Days:
    return times.utc(first).date(), times.utc(last).date()


def take_in_force(campaign: Campaign, days: Days) -> None:
    """Fill them in again, now that it is known when the data were measured."""
    for index, instrument in enumerate(campaign.instrument):
        if written := campaign.as_written.get(instrument.serial):
            campaign.instrument[index] = written.model_copy(deep=True)
            fill(campaign, campaign.instrument[index], days)
