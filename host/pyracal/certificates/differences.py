"""What a new result would state otherwise than an issued certificate does.

Both sides are worded today, from their entries. So neither a new layout nor a new release makes a difference.
"""

import math
from dataclasses import dataclass

from .. import rounding, times
from ..calibration.methods import campaign_from
from ..campaign import Campaign, Instrument
from ..errors import InputError
from .documents import particulars
from .documents.particulars import UNIT, celsius
from .register import FORMAT, Entry

# Of U. More night rows move a value by less, which must not count where it happens to round the other way.
_NEGLIGIBLE = 0.02
VALUE = "Sensitivity"
_CUSTOMER = "Customer"

Said = dict[str, str]


@dataclass(frozen=True)
class Difference:
    what: str
    was: str
    now: str
    material: bool = True  # it concerns the result, the item or its customer, and not only the document

    def __str__(self) -> str:
        return f"{self.what}: was {self.was}; now {self.now}"

    @property
    def printed(self) -> str:
        """A certificate does not name a former customer."""
        return f"{self.what}: corrected to {self.now}" if self.what == _CUSTOMER else str(self)


def stated(entry: Entry) -> str:
    """Its value and uncertainty."""
    if not (entry.sensitivity and entry.uncertainty):
        return "no value"
    return " ± ".join(rounding.together(entry.sensitivity, entry.uncertainty)) + f" {UNIT}"


def _negligible(old: Entry, new: Entry) -> bool:
    if not (old.sensitivity and old.uncertainty and new.sensitivity and new.uncertainty):
        return False
    moved = 100 * (new.sensitivity / old.sensitivity - 1)
    return math.hypot(moved, new.uncertainty - old.uncertainty) <= _NEGLIGIBLE * old.uncertainty


def _result(entry: Entry) -> Said:
    said = {
        "Kind of document": particulars.title(entry.conforms),
        "Serial number": entry.serial,
        VALUE: stated(entry),
        "Stated at": "no known temperature" if entry.stated_temperature is None else celsius(entry.stated_temperature),
    }
    if "period" in entry.details:
        said["Measured"] = " to ".join(map(times.minute, entry.details["period"]))
    counts = {"Series used": "series", "Departures from the method": "departures"}
    return said | {label: str(entry.details[key]) for label, key in counts.items() if key in entry.details}


def _references(campaign: Campaign) -> Said:
    said: Said = {}
    for each in campaign.references:
        role = particulars.ROLES[each.role]
        said |= {
            role: f"{each.serial} ({particulars.described(each)})",
            f"{role}, sensitivity": particulars.sensitivity(campaign, each),
            f"{role}, calibrated": particulars.calibrated(campaign, each),
            f"{role}, traceability": particulars.traceability(each),
        }
    return said


def _item(campaign: Campaign, test: Instrument) -> Said:
    return {
        _CUSTOMER: particulars.customer(campaign, test),
        "Instrument": particulars.described(test),
        "Attribution of the readings": "as recorded" if test.recorded_serial == test.serial else "corrected",
        "Output": particulars.output(test),
        "Wavelength band": test.band,
        "State": test.remarks,
        "Received": str(test.received or ""),
        "Temperature response": particulars.temperature_response(test),
        "Sky": campaign.sky,
        "Site": particulars.site(campaign),
        "Position": particulars.position(campaign),
    } | _references(campaign)


def _document(entry: Entry, campaign: Campaign, test: Instrument) -> Said:
    laboratory, lamp = campaign.laboratory, campaign.lamp
    excluded = campaign.exclude + [period for each in (test, *campaign.references) for period in each.exclude]
    return {
        "Laboratory": particulars.party(laboratory),
        "Signatory": laboratory.signatory,
        "Accreditation": laboratory.accreditation,
        "The laboratory's statement": laboratory.statement,
        "Recalibration interval": f"{laboratory.due_months} months" if laboratory.due_months else "",
        "Electronic signature": "signed" if entry.details.get("signed") else "",
        "Sensitivity in use": str(test.sensitivity_in_use or ""),
        "Lamp": "; ".join(filter(None, [lamp.type, lamp.geometry, lamp.spectrum, lamp.spectrum_source])),
        "Reasons for periods left out": "; ".join(period.reason for period in excluded),
        "Notes": "; ".join(text for _, text in entry.details.get("notes", [])),
    }


def _between(was: Said, now: Said, material: bool = True) -> list[Difference]:
    """What only one side knows cannot differ."""
    both = [what for what in now if what in was and was[what] != now[what]]
    return [Difference(what, was[what] or "none", now[what] or "none", material) for what in both]


def _wording(entry: Entry) -> tuple[Said, Said]:
    """Of the item, and of the document."""
    if entry.details["format"] > FORMAT:
        raise InputError(f"{entry.number} was issued by a newer pyracal; update it")
    campaign = campaign_from(entry.campaign)
    test = next(each for each in campaign.tests if each.serial == entry.serial)
    return _item(campaign, test), _document(entry, campaign, test)


def between(old: Entry, new: Entry) -> list[Difference]:
    found = _between(_result(old), _result(new))
    if _negligible(old, new):
        found = [each for each in found if each.what != VALUE]
    if not old.campaign:
        return found + _between({_CUSTOMER: old.customer} if old.issued_here else {}, {_CUSTOMER: new.customer})
    (old_item, old_document), (item, document) = _wording(old), _wording(new)
    return found + _between(old_item, item) + _between(old_document, document, material=False)
