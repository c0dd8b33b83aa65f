"""What issuing a result would do to the register. A certificate is replaced only where that was asked for."""

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..campaign import Campaign
from ..campaign.write import value
from ..errors import InputError
from . import differences, origins
from .differences import Difference
from .register import Entry

Action = Literal[
    "issue",  # a new number, in place of `earlier` if there is one
    "keep",  # `earlier` says the same
    "hold",  # `earlier` says something else, or was withdrawn, and nobody has asked to replace it
]


@dataclass(frozen=True)
class Proposal:
    action: Action
    earlier: Entry | None = None
    differences: list[Difference] = field(default_factory=list)
    reason: str = ""  # for replacing
    advice: str = ""  # to the operator
    addenda: dict[str, Any] = field(default_factory=dict)  # keys to keep with `earlier`, which stays as it is


def _latest(entry: Entry, known: list[Entry]) -> Entry:
    """At the end of its line of corrections."""
    while successors := [each for each in known if (each.number, each.replaces) == (entry.replaced_by, entry.number)]:
        entry = successors[0]
    return entry


def _under_other_serials(campaign: Campaign, new: Entry, known: list[Entry]) -> list[Entry]:
    """Standing certificates from this very signal, under serials that the campaign no longer has."""
    serials = {instrument.serial for instrument in campaign.instrument}
    others = [entry for entry in known if entry.stands and entry.serial not in serials]
    return [entry for entry in others if origins.same_recording(entry, new) or origins.same_column(entry, new)]


def _is_the_same(old: Entry, new: Entry) -> bool:
    return not any(difference.material for difference in differences.between(old, new))


def _of_this_measurement(new: Entry, known: list[Entry], renamed: list[Entry]) -> Entry | None:
    """A column alone does not show that a serial was corrected, unless the campaign asks for a correction.

    Of several, a standing one goes first, then one that says the same, and then the latest.
    """
    own = [entry for entry in known if entry.serial == new.serial and origins.same_measurement(entry, new)]
    former = [entry for entry in renamed if origins.same_recording(entry, new) or new.keys.get("reason")]
    candidates = [_latest(entry, known) for entry in reversed(own)] + former
    return max(candidates, key=lambda entry: (entry.stands, _is_the_same(entry, new)), default=None)


def _named(campaign: Campaign, new: Entry, known: list[Entry], renamed: list[Entry]) -> Entry | None:
    """None where it has been replaced already: the key is then left over, perhaps from another campaign."""
    if not (number := new.keys.get("replaces")):
        return None
    numbered = [entry for entry in known if entry.number == number]
    for entry in numbered:
        if entry in renamed or new.serial in (entry.serial, _latest(entry, known).serial):
            return None if entry.replaced_by else entry
    whose = f", which is {numbered[0].serial}'s" if numbered else ""
    raise InputError(f"{campaign.path}: {new.serial} has no certificate {number} to replace{whose}")


def _earlier(campaign: Campaign, new: Entry, known: list[Entry], renamed: list[Entry]) -> Entry | None:
    named, found = _named(campaign, new, known, renamed), _of_this_measurement(new, known, renamed)
    if named and found and found.stands and found != named:
        raise InputError(
            f"{campaign.path}: {new.serial} has {found.number} for these measurements, so it cannot replace"
            f" {named.number} too. Take replaces out; `pyracal withdraw` voids a certificate by itself"
        )
    return named or found


def _how_to_replace(new: Entry, earlier: Entry) -> str:
    left = " and ".join(key for key in ("reason", "replaces") if new.keys.get(key))
    text = f"Its {left} in the campaign is older than this change, and has served. " if left else ""
    return f'{text}To replace it, give {new.serial} a new reason = "...", or replaces = {value(earlier.number)}.'


def _fresh_reason(new: Entry, earlier: Entry) -> str:
    """One that was in the file when `earlier` was issued, or given again, was not written for today's difference."""
    reason = new.keys.get("reason", "")
    return "" if reason in earlier.given("reason") else str(reason)


def _keep(earlier: Entry, new: Entry, found: list[Difference]) -> Proposal:
    addenda, advice = {}, [_how_to_replace(new, earlier)] if found else []
    if idle := _fresh_reason(new, earlier):
        addenda["reason"] = idle
        advice.append("Nothing differs, so its reason was not needed. It will not serve for a later change.")
    in_use = new.keys.get("sensitivity_in_use")
    if in_use and [in_use] != earlier.given("sensitivity_in_use")[-1:]:
        addenda["sensitivity_in_use"] = in_use
        advice.append("Its history takes the sensitivity_in_use either way.")
    return Proposal("keep", earlier, found, advice=" ".join(advice), addenda=addenda)


def _is_asked(earlier: Entry, new: Entry, found: list[Difference], reason: str) -> bool:
    """The run's `reason` may be a script's standing one, so it serves only for what looks like a correction."""
    if new.keys.get("replaces") == earlier.number:
        return True
    if _fresh_reason(new, earlier):
        return bool(found or earlier.withdrawal)
    if not reason or (earlier.conforms and not new.conforms):
        return False
    # What a certificate was withdrawn for must not come back with a new address.
    return any(each.what == differences.VALUE if earlier.withdrawal else each.material for each in found)


def _against(earlier: Entry, new: Entry, reason: str) -> Proposal:
    found = differences.between(earlier, new)
    material = any(each.material for each in found)
    if _is_asked(earlier, new, found, reason):
        why = _fresh_reason(new, earlier) or reason or (earlier.withdrawal.reason if earlier.withdrawal else "")
        return Proposal("issue", earlier, found, why)
    if material or earlier.withdrawal:
        return Proposal("hold", earlier, found, advice=_how_to_replace(new, earlier))
    return _keep(earlier, new, found)


def _doubt(other: Entry, new: Entry, renamed: list[Entry]) -> str:
    """Why a certificate that the new one does not replace should perhaps not stand beside it."""
    if other in renamed or (other.serial == new.serial and origins.same_measurement(other, new)):
        return "is from the same readings"
    tomorrow = str(dt.date.today() + dt.timedelta(1))
    return "is dated in the future" if other.serial == new.serial and new.date <= tomorrow < other.date else ""


def propose(campaign: Campaign, new: Entry, known: list[Entry], reason: str = "") -> Proposal:
    """`known` is the register around `new`. `reason` is given for this run alone, and for all its instruments."""
    renamed = _under_other_serials(campaign, new, known)
    earlier = _earlier(campaign, new, known, renamed)
    proposal = _against(earlier, new, reason) if earlier else Proposal("issue")
    others = [entry for entry in known if entry.stands and entry != earlier]
    doubts = [(entry, _doubt(entry, new, renamed)) for entry in others]
    told = [
        f"{each.number} of {each.serial} {why}, and stands; `pyracal withdraw` voids it." for each, why in doubts if why
    ]
    return replace(proposal, advice=" ".join([proposal.advice, *told]).strip())
