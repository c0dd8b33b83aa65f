"""Fills in instruments that a campaign names by serial alone, from their certificates in the archive."""

import datetime as dt

from ..campaign import Campaign, Instrument
from ..campaign.rules import refusal
from .register import Entry, calibrations, entries_of, register_path

_RESPONSES = ("temperature_coefficient", "temperature_polynomial", "temperature_table")


def fill(campaign: Campaign, instrument: Instrument) -> None:
    """What the campaign states itself stays."""
    entries = calibrations(entries_of(campaign, instrument.serial))
    entries = [entry for entry in entries if instrument.certificate in ("", entry.number)]
    if not entries:
        wanted = f"certificate {instrument.certificate}" if instrument.certificate else "certificate"
        role = "control" if instrument.control else instrument.role
        text = f"a {role} needs its sensitivity, or a conforming {wanted} in {register_path(campaign)}"
        raise refusal(campaign, instrument, text)
    entry = entries[-1]
    known = dict(entry.details.get("instrument", {}))
    if any(getattr(instrument, key) is not None for key in _RESPONSES):
        known = {key: value for key, value in known.items() if key not in _RESPONSES}
    known |= {
        "uncertainty": (entry.uncertainty or 0) * 2 / entry.coverage_factor,
        "includes_scale": entry.scale > 0 and instrument.uncertainty is None,
        "calibrated": dt.date.fromisoformat(entry.date),
        "certificate": entry.number,
        "sensitivity_temperature": entry.stated_temperature,
        "traceability": chain(entry),
        "due": entry.details.get("due") and dt.date.fromisoformat(entry.details["due"]),
    }
    # The plain value has the thermal offset in it. A night's zero takes that out, much as a pyrgeometer does.
    corrected = campaign.with_role("pyrgeometer") and instrument.role in ("test", "diffuse")
    corrected = corrected or not campaign.indoor and campaign.zero in (None, "night")
    instrument.sensitivity = entry.sensitivity if corrected else entry.plain_sensitivity or entry.sensitivity
    for key, value in known.items():
        if key not in instrument.model_fields_set and value is not None:
            setattr(instrument, key, value)


def chain(entry: Entry) -> str:
    origin = ", ".join(filter(None, [f"Certificate {entry.number}", entry.laboratory, entry.method]))
    return f"{origin}; {entry.details['chain']}"[:2000] if entry.details.get("chain") else origin


def resolve(campaign: Campaign) -> None:
    for instrument in campaign.instrument:
        if instrument.sensitivity is None and (instrument.role != "test" or instrument.control):
            fill(campaign, instrument)
