"""What is done with a register as a whole: searching it, fetching documents, and withdrawing a certificate."""

import datetime as dt
import math
from pathlib import Path
from typing import Any

from .. import files
from ..data.archive.store import open_archive
from ..errors import InputError, suggestion
from .register import Entry, Register, Withdrawal

_LONGEST_REASON = 2000


def checked_reason(reason: str) -> str:
    """On one line. It may be printed on a certificate."""
    reason = " ".join(reason.split())
    if not 0 < len(reason) <= _LONGEST_REASON or not reason.isprintable():
        raise InputError(f"a reason is 1 to {_LONGEST_REASON} characters of printable text")
    return reason


def row(entry: Entry) -> dict[str, Any]:
    """One line of the register, as plain values."""
    return {
        "number": entry.number,
        "serial": entry.serial,
        "customer": entry.customer,
        "laboratory": entry.laboratory,
        "method": entry.method,
        "date": entry.date,
        "issued": entry.details.get("issued"),
        "due": entry.details.get("due"),
        "sensitivity": entry.sensitivity,
        "expanded_uncertainty_percent": entry.uncertainty,
        "stated_temperature": entry.stated_temperature,
        "status": entry.status,
        "signed": entry.details.get("signed", False),
        "replaces": entry.replaces,
        "reason": entry.details.get("reason", entry.keys.get("reason") if entry.replaces else None),
        "changes": entry.details.get("changes", []),
        "replaced_by": entry.replaced_by,
        "withdrawn": entry.withdrawal and entry.withdrawal.date,
        "withdrawn_because": entry.withdrawal and entry.withdrawal.reason,
    }


def _matches(entry: Entry, words: list[str]) -> bool:
    searched = (entry.number, entry.serial, entry.customer, entry.laboratory, entry.method, entry.date, entry.status)
    return all(any(word.casefold() in text.casefold() for text in searched) for word in words)


def search(archive: Path, text: str = "") -> list[Entry]:
    """Oldest first: those with every word in their number, serial, customer, laboratory, method, date or status."""
    with open_archive(archive) as opened:
        return [entry for entry in Register(opened).everything() if _matches(entry, text.split())]


def _the_one(register: Register, archive: Path, number: str, serial: str | None) -> Entry:
    found = [entry for entry in register.numbered(number) if serial in (None, entry.serial)]
    if not found:
        hint = "" if serial else suggestion(number, [entry.number for entry in register.everything()])
        hint = hint or "; `pyracal certificates` lists them"
        raise InputError(f"{archive}: no certificate {number!r}{f' of {serial}' if serial else ''}{hint}")
    if len(found) > 1:
        serials = " and ".join(entry.serial for entry in found)
        raise InputError(f"{archive}: {serials} each have a certificate {number}; choose one with --serial")
    return found[0]


def documents(archive: Path, number: str, serial: str | None = None) -> tuple[bytes, bytes]:
    """The PDF and the DCC, as they were issued."""
    with open_archive(archive) as opened:
        register = Register(opened)
        pdf, dcc = register.documents(_the_one(register, archive, number, serial))
    if not (pdf and dcc):
        raise InputError(f"{number} was entered from elsewhere, so the register has no documents of it")
    return pdf, dcc


def save(archive: Path, entries: list[Entry], out: Path) -> list[Path]:
    """Their documents, named by number. The name of one that is void says so."""
    issued = [entry for entry in entries if entry.issued_here]
    names = [entry.number if entry.stands else f"{entry.number}-{entry.status}" for entry in issued]
    stems, written = files.file_stems(names), []
    files.make_folder(out)
    for entry, name in zip(issued, names, strict=True):
        for ending, content in zip((".pdf", ".xml"), documents(archive, entry.number, entry.serial), strict=True):
            written.append(out / f"{stems[name]}{ending}")
            files.write(written[-1], content)
    return written


def rests_on(entry: Entry, other: Entry) -> bool:
    """Whether `other` is the certificate of one of its references."""
    references = [keys for keys in entry.campaign.get("instrument", []) if keys["role"] != "test"]
    citing = [keys for keys in references if (keys["serial"], keys.get("certificate")) == (other.serial, other.cited)]
    values = filter(None, (other.sensitivity, other.plain_sensitivity))  # a number may have been entered twice
    return any(math.isclose(keys["sensitivity"], value, rel_tol=1e-3) for value in values for keys in citing)


def dependants(register: Register, entry: Entry) -> str:
    """A sentence that names the standing certificates whose reference it was; or nothing."""
    resting = [
        f"{each.number} of {each.serial}" for each in register.everything() if each.stands and rests_on(each, entry)
    ]
    return (
        f"{entry.cited} was the reference's certificate for {', '.join(resting)}. Review those; they still stand."
        * bool(resting)
    )


def withdraw(archive: Path, number: str, reason: str, serial: str | None = None) -> tuple[Entry, str]:
    """For good. Gives the entry, and its `dependants`."""
    withdrawal = Withdrawal(str(dt.date.today()), checked_reason(reason))
    with open_archive(archive) as opened, opened.database as database:
        database.execute("BEGIN IMMEDIATE")
        register = Register(opened)
        entry = _the_one(register, archive, number, serial)
        if entry.withdrawal:
            raise InputError(f"{number} was withdrawn already, on {entry.withdrawal.date}: {entry.withdrawal.reason}")
        if entry.replaced_by:
            raise InputError(f"{number} is void already, as {entry.replaced_by} has replaced it")
        register.withdraw(entry, withdrawal)
        return entry, dependants(register, entry)
