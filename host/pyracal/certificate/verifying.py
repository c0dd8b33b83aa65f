"""Computes an issued certificate again from its recorded inputs."""

from dataclasses import dataclass
from pathlib import Path

from .. import rounding
from ..analysis import analyse
from ..archive.store import open_archive
from ..campaign import Campaign
from ..errors import InputError
from ..records.register import Entry, Register
from ..sources import gather
from .issuing import FORMAT


@dataclass(frozen=True)
class Verification:
    """`reasons` says in words what was found."""

    number: str
    holds: bool
    reasons: list[str]


def _stated(sensitivity: float | None, percent: float | None, conforms: bool) -> str:
    value = (
        " ± ".join(rounding.together(sensitivity, percent)) + " µV/(W/m²)" if sensitivity and percent else "no value"
    )
    return value + ("" if conforms else ", not conforming")


def _recompute(entry: Entry, folder: Path) -> tuple[bool, list[str]]:
    details = entry.details
    campaign = Campaign.model_validate(details["campaign"])
    campaign._path = folder / "campaign.toml"
    try:
        readings = gather(campaign, lambda *_: None, details["extent"])
    except InputError as error:
        return False, [f"Its inputs cannot be read ({error}). If they have moved, give --folder."]
    found = {source.sha256 for source in readings.sources}
    if changed := [source["name"] for source in details["inputs"] if source["sha256"] not in found]:
        return False, [f"This input has changed since it was issued: {name}." for name in changed]
    result = analyse(campaign, readings).results[entry.serial]
    then = _stated(entry.sensitivity, entry.uncertainty, entry.conforms)
    now = _stated(result.sensitivity, result.budget.expanded_percent if result.budget else None, result.conforms)
    reasons = ["Every input has its recorded SHA-256."]
    if now != then:
        return False, [*reasons, f"It states {then} (pyracal {details['software']}), but they now give {now}."]
    return True, [*reasons, f"They still give {now}."]


def verify(certificate: str, archive: Path, folder: Path | None) -> Verification:
    """`certificate` is a number, or the path of a PDF or a DCC."""
    with open_archive(archive) as opened:
        register = Register(opened)
        found = register.numbered(certificate)
        if not found and Path(certificate).is_file():
            if not (found := register.with_document(Path(certificate).read_bytes())):
                reason = (
                    f"{archive} did not issue this file: it is a draft, was altered, or comes from another archive."
                )
                return Verification(certificate, False, [reason])
        if not found:
            raise InputError(f"{archive}: no certificate {certificate!r}, and there is no such file")
        entry = found[0]
        successors = [other.number for other in register.of(entry.serial) if other.replaces == entry.number]
    if "campaign" not in entry.details:
        raise InputError(f"{entry.number} was entered from elsewhere, so it has no inputs to compute from")
    if entry.details["format"] > FORMAT:
        raise InputError(f"{entry.number} was issued by a newer pyracal; update it")
    holds, reasons = _recompute(entry, folder or archive.parent / entry.details["folder"])
    reasons += [f"It has been replaced by {number}." for number in successors]
    return Verification(entry.number, holds and not successors, reasons)
