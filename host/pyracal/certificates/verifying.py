"""Computes an issued certificate again from its recorded inputs."""

from dataclasses import dataclass
from pathlib import Path

from .. import rounding
from ..calibration.analysis import RULES, Result, analyse
from ..calibration.gathering import gather
from ..calibration.methods import campaign_from
from ..data.archive.store import open_archive
from ..errors import InputError
from ..version import __version__
from .issuing import FORMAT
from .register import Entry, Register


@dataclass(frozen=True)
class Verification:
    """`reasons` says in words what was found."""

    number: str
    holds: bool
    reasons: list[str]


def _stated(sensitivity: float | None, percent: float | None, conforms: bool, celsius: float | None) -> str:
    value = "no value"
    if sensitivity and percent:
        value = " ± ".join(rounding.together(sensitivity, percent)) + " µV/(W/m²)"
        value += "" if celsius is None else f" at {celsius:g} °C"
    return value + ("" if conforms else ", not conforming")


def _recompute(entry: Entry, folder: Path) -> tuple[bool, list[str]]:
    details = entry.details
    campaign = campaign_from(details["campaign"])
    campaign._path = folder / "campaign.toml"
    try:
        readings = gather(campaign, lambda *_: None, details["extent"])
    except InputError as error:
        return False, [f"Its inputs cannot be read ({error}). If they have moved, give --folder."]
    found = {source.sha256 for source in readings.sources}
    if changed := [source["name"] for source in details["inputs"] if source["sha256"] not in found]:
        return False, [f"This input has changed since it was issued: {name}." for name in changed]
    holds, reasons = _against_today(entry, analyse(campaign, readings).results[entry.serial])
    return holds, ["Every input has its recorded SHA-256.", *reasons]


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
