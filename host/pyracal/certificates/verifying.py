"""Checks a certificate: its signature, its place in the register, and its result from the recorded inputs."""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from .. import rounding
from ..calibration.analysis import RULES, Result, analyse
from ..calibration.gathering import gather
from ..calibration.methods import campaign_from
from ..campaign import Campaign
from ..campaign.archives import find_register
from ..data.archive.naming import ChannelsDiffer
from ..data.archive.store import open_archive
from ..data.readings import Readings
from ..errors import InputError
from ..version import __version__
from . import copies
from .catalogue import rests_on
from .differences import stated
from .register import FORMAT, Entry, Register

_UNSIGNED = (
    "It bears no signature, or is damaged. Only the laboratory's archive could vouch for it: name it with --archive."
)
_WITHOUT_CAMPAIGN = "The register has it, but recovered it without its campaign. So it cannot be computed again."
_UNKNOWN = "Only the laboratory's register can say whether it has since been withdrawn or replaced."


@dataclass(frozen=True)
class Verification:
    """`reasons` says in words what was found.

    It is `undecided` where it does not hold only because nothing at hand can vouch for it.
    """

    number: str
    holds: bool
    reasons: list[str]
    undecided: bool = False


def _stated(sensitivity: float | None, percent: float | None, conforms: bool, celsius: float | None) -> str:
    value = "no value"
    if sensitivity and percent:
        value = " ± ".join(rounding.together(sensitivity, percent)) + " µV/(W/m²)"
        value += "" if celsius is None else f" at {celsius:g} °C"
    return value + ("" if conforms else ", not conforming")


def _read_again(entry: Entry, campaign: Campaign) -> tuple[Readings, list[str]]:
    """Before format 3, instruments were matched by serial alone."""
    read = partial(gather, campaign, lambda *_: None, entry.details["extent"], [tuple(entry.details["period"])])
    try:
        return read(), []
    except ChannelsDiffer:
        if entry.details["format"] >= 3:
            raise
    for instrument in campaign.instrument:
        instrument.channel = None
    return read(), ["Its campaign and the station disagree on a channel: check that no instruments were exchanged."]


def _recompute(entry: Entry, folder: Path) -> tuple[bool, list[str]]:
    details = entry.details
    campaign = campaign_from(details["campaign"])
    campaign._path = folder / "campaign.toml"
    try:
        readings, doubts = _read_again(entry, campaign)
    except InputError as error:
        return False, [f"Its inputs cannot be read ({error}). If they have moved, give --folder."]
    found = {source.sha256 for source in readings.sources}
    if changed := [source["name"] for source in details["inputs"] if source["sha256"] not in found]:
        return False, [f"This input has changed since it was issued: {name}." for name in changed]
    holds, reasons = _against_today(entry, analyse(campaign, readings).results[entry.serial])
    return holds, ["Every input has its recorded SHA-256.", *reasons, *doubts]


def _against_today(entry: Entry, result: Result) -> tuple[bool, list[str]]:
    """This release must give the same again. An earlier one's certificate holds while today's value is within its U."""
    then = _stated(entry.sensitivity, entry.uncertainty, entry.conforms, entry.stated_temperature)
    percent = result.budget.expanded_percent if result.budget else None
    now = _stated(result.sensitivity, percent, result.conforms, result.stated_temperature)
    if now == then:
        return True, [f"They still give {now}."]
    both = f"It states {then} (pyracal {entry.details['software']}), but they now give {now}."
    earlier = [entry.details.get(key) for key in ("format", "software", "rules")] != [FORMAT, __version__, RULES]
    if not (earlier and entry.sensitivity and entry.uncertainty and result.sensitivity):
        return False, [both]
    change = 100 * (result.sensitivity / entry.sensitivity - 1)
    holds = abs(change) <= float(rounding.two_digits(entry.uncertainty))
    reasons = [both, f"Today's value lies {change:+z.2f} % from it, {'within' if holds else 'beyond'} its uncertainty."]
    return holds, reasons + [f"Today's departure: {finding.text}" for finding in result.findings if finding.departure]


def _standing(entry: Entry, register: Register) -> list[str]:
    """What has happened since it was issued, to it and to its references' certificates."""
    serials = [keys["serial"] for keys in entry.campaign.get("instrument", [])]
    known, reasons = [other for serial in serials for other in register.of(serial)], []
    for other in known:
        if not other.stands and rests_on(entry, other):
            text = f"Certificate {other.cited} of its reference {other.serial} has been {other.status}"
            after = next((each for each in known if each.number == other.replaced_by), None)
            reasons.append(text + (f": {stated(other)} is now {stated(after)}." if after else "."))
    if entry.withdrawal:
        reasons.append(f"It was withdrawn on {entry.withdrawal.date}: {entry.withdrawal.reason}")
    return reasons + [f"It has been replaced by {entry.replaced_by}."] * bool(entry.replaced_by)


def _by_register(entry: Entry, since: list[str], archive: Path, folder: Path | None) -> Verification:
    if entry.issued_here and not entry.campaign:
        return Verification(entry.number, entry.stands, [_WITHOUT_CAMPAIGN, *since])
    if not entry.campaign:
        if entry.stands:
            raise InputError(f"{entry.number} was entered from elsewhere, so it has no inputs to compute from")
        return Verification(entry.number, False, since)
    if entry.details["format"] > FORMAT:
        raise InputError(f"{entry.number} was issued by a newer pyracal; update it")
    holds, reasons = _recompute(entry, folder or archive.parent / entry.details["folder"])
    return Verification(entry.number, holds and entry.stands, reasons + since)


def _by_archive(
    certificate: str, document: bytes | None, archive: Path, folder: Path | None, by_the_named_signer: bool
) -> Verification:
    with open_archive(archive) as opened:
        register = Register(opened)
        if found := register.with_document(document) if document is not None else register.numbered(certificate):
            judged = copies.Judgement(True, [], found[0])
        elif document is None:
            raise InputError(f"{archive}: no certificate {certificate!r}, and there is no such file")
        else:
            judged = copies.judge(document, register, by_the_named_signer)
        since = _standing(judged.entry, register) if judged.entry else []
    if not judged.entry:
        reasons = [f"{archive} does not have this file.", *judged.reasons]
        return Verification(certificate, bool(judged.sound), reasons, undecided=judged.sound is None)
    checked = _by_register(judged.entry, since, archive, folder)
    return replace(checked, reasons=judged.reasons + checked.reasons)


def _by_signature(certificate: str, document: bytes | None, signer: Path | None) -> Verification | None:
    """None where there is no signature, and none was asked for."""
    if document is None or not copies.is_signed(document):
        if signer and document is None:
            raise InputError(f"{certificate}: no such file; --signer checks a PDF or an XML file")
        return Verification(certificate, False, ["It bears no signature."]) if signer else None
    from . import signatures

    found = signatures.check(document, signer)
    return Verification(found.number or certificate, found.good, found.reasons)


def verify(certificate: str, archive: Path | None, folder: Path | None, signer: Path | None = None) -> Verification:
    """`certificate` is a number, or the path of a PDF or a DCC. `signer` holds the laboratory's public certificate."""
    document = Path(certificate).read_bytes() if os.path.isfile(certificate) else None
    signed, register = _by_signature(certificate, document, signer), find_register(archive)
    if document is not None and archive is None and not register.is_file():
        if not signed:
            return Verification(certificate, False, [_UNSIGNED])
        return replace(signed, reasons=signed.reasons + [_UNKNOWN] * signed.holds)
    found = _by_archive(certificate, document, register, folder, bool(signer and signed and signed.holds))
    if not signed:
        return found
    number = signed.number if found.number == certificate else found.number
    return Verification(
        number, found.holds and signed.holds, signed.reasons + found.reasons, found.undecided and signed.holds
    )
