"""Tells what a file is whose bytes the register does not hold: altered, lost from the register, or issued twice."""

import re
from dataclasses import dataclass
from typing import Literal

from .documents import checksum, reading
from .documents.reading import Stated
from .origins import days_overlap
from .register import Entry, Register

_SIGNATURE_MARKS = (b"/ByteRange", b"www.w3.org/2000/09/xmldsig#")
# All that differs between two PDFs typeset from one content on one day: the time, and identifiers made from it.
_TIME_OF_TYPESETTING = re.compile(rb"\(D:\d{14}[^)]{0,7}\)|>\d{4}-\d\d-\d\dT[\d:+\-Z]+<|[A-Za-z0-9+/]{22}==")
_CREATED = re.compile(rb"/CreationDate ?\(D:(\d{14})")

Condition = Literal[
    "intact",  # by its signature or its checksum
    "altered",
    "unchecked",  # it is unsigned, and from a release that wrote no checksum
]


@dataclass(frozen=True)
class Judgement:
    sound: bool | None  # whether it is genuine, and not known to be void; None where nothing at hand can show that
    reasons: list[str]
    entry: Entry | None = None  # the register's own issue of it, where it has one that states the same


def is_signed(document: bytes) -> bool:
    return any(mark in document for mark in _SIGNATURE_MARKS)


def condition(document: bytes, stated: Stated) -> Condition:
    """Check a document against itself."""
    if checksum.is_right(document):
        return "intact"
    if is_signed(document):
        from . import signatures

        return "intact" if signatures.check(document).good else "altered"
    if stated.has_ref_types or is_signed(stated.dcc):  # checksums came with the refTypes
        return "altered"
    is_as_typeset = document.count(b"%%EOF") == 1 and document.endswith(b"%%EOF")
    return "unchecked" if is_as_typeset or not document.startswith(b"%PDF") else "altered"


def _has_the_laboratorys_signature(document: bytes, register: Register) -> bool:
    """Whether the key that signed it has also signed a certificate in the register."""
    from . import signatures

    key = signatures.check(document).fingerprint
    signed = (entry for entry in reversed(register.everything()) if entry.details.get("signed"))
    return bool(key) and any(
        signatures.check(register.documents(entry)[1] or b"").fingerprint == key for entry in signed
    )


def _of_a_lost_one(stated: Stated, found: Condition, vouched: bool, register: Register) -> Judgement:
    lacks = (
        f"The register lacks {stated.number}: it was restored from an older backup, or is not the one that issued it."
    )
    reasons = {
        "intact": "The file is intact, but nothing at hand shows that this laboratory made it.",
        "unchecked": "The file has neither a signature nor a checksum, so it cannot be checked against itself.",
    }
    said = ["It is genuine." if vouched else reasons[found], lacks]
    said += [
        f"Its {entry.number} is of the same instrument and days; its status is {entry.status}."
        for entry in register.of(stated.serial)
        if days_overlap(stated.days, [entry.date])
    ]
    if successors := [entry.number for entry in register.everything() if entry.replaces == stated.number]:
        return Judgement(False, [*said[:2], f"It has been replaced by {successors[0]}."])
    advice = "`pyracal recover` puts it back. Whether it was withdrawn or replaced meanwhile, the register cannot say."
    return Judgement(True if vouched else None, [*said, advice])


def _of_a_twin(document: bytes, stated: Stated, vouched: bool, entry: Entry, register: Register) -> Judgement | None:
    """Earlier releases gave a restored register's lost number out again. Return None unless this is the first issue."""
    pdf, dcc = (each or b"" for each in register.documents(entry))
    registered = reading.read(dcc)
    if not registered:
        return None
    twice = f"{stated.number} was issued twice, as after the register was restored from a backup."
    if vouched and stated != registered:
        return Judgement(None, [twice, "This issue is genuine, but the register's states something else."])
    created = [b"".join(_CREATED.findall(each)) for each in (document, pdf)]
    retypeset = created[0] < created[1] and len({_TIME_OF_TYPESETTING.sub(b"", each) for each in (document, pdf)}) == 1
    if vouched or retypeset:
        return Judgement(True, [twice, "This issue is genuine, and states the same as the register's."], entry)
    own_date, registered_date = [f"<dcc:issueDate>{each.issued}<".encode() for each in (stated, registered)]
    if stated.issued < registered.issued and stated.dcc.replace(own_date, registered_date) == dcc:
        doubt = (
            f"Its DCC states the same as the register's, but is dated {stated.issued} and not {registered.issued}. It"
            " has no signature, so nothing more can be shown. `pyracal certificates --save` gives the register's issue."
        )
        return Judgement(None, [twice.replace(" was ", " seems to have been ", 1), doubt])
    return None


def judge(document: bytes, register: Register, by_the_named_signer: bool) -> Judgement:
    """`by_the_named_signer` is true where its signature is intact, and was made with the key that the user named."""
    stated = reading.read(document)
    if not stated:
        if by_the_named_signer:
            return Judgement(True, ["It is not a certificate of pyracal's, so only its signature was checked."])
        return Judgement(False, ["It is not a certificate of pyracal's, or it was altered so that it cannot be read."])
    if stated.number == reading.DRAFT:
        return Judgement(False, ["It is a draft."])
    found = condition(document, stated)
    if found == "altered":
        return Judgement(False, [f"It bears the number {stated.number}, but was altered after it was issued."])
    vouched = by_the_named_signer or is_signed(document) and _has_the_laboratorys_signature(document, register)
    entry = next((each for each in register.numbered(stated.number) if each.issued_here), None)
    if not entry:
        return _of_a_lost_one(stated, found, vouched, register)
    altered = Judgement(False, [f"It was altered: it differs from the file that was issued as {stated.number}."])
    return _of_a_twin(document, stated, vouched, entry, register) or altered
