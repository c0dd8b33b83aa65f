"""Makes each instrument's documents: drafts, or numbered certificates that enter the register."""

import dataclasses
import datetime as dt
import hashlib
import json
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from .. import files
from ..calibration.analysis import RULES, Analysis, Result
from ..data.archive.store import open_archive
from ..errors import InputError
from ..version import __version__
from .comparison import History, as_entry
from .documents import content, dcc, pdf
from .documents.content import Issue
from .register import Entry, Register, register_path, standing

FORMAT = 2


@dataclasses.dataclass(frozen=True)
class Documents:
    number: str | None  # None for a draft
    pdf: bytes
    dcc: bytes


def _details(analysis: Analysis, result: Result, folder: Path) -> dict[str, Any]:
    """All that `verify` needs to compute it again, and that a later campaign needs of a reference."""
    campaign, readings = analysis.campaign, analysis.session.readings
    return {
        "format": FORMAT,
        "software": __version__,
        "rules": RULES,
        "campaign": campaign.model_dump(mode="json", exclude_unset=True),
        "folder": files.relative(campaign.path.parent, folder),
        "inputs": [dataclasses.asdict(source) for source in readings.sources],
        "extent": readings.extent,
        "chain": "; ".join(f"against {entry.serial} ({entry.traceability})" for entry in campaign.references),
    }


def _fingerprint(analysis: Analysis, result: Result, history: History) -> str:
    """Alike for two runs that would print the same certificate, whatever the day."""
    said = content.build(analysis, result, history, Issue(None, dt.date.min))
    return hashlib.sha256(json.dumps(said | {"software": ""}, sort_keys=True).encode()).hexdigest()


def _replaced(analysis: Analysis, result: Result, entry: Entry, known: list[Entry]) -> Entry | None:
    """The one that the campaign names; or else one from the same method and overlapping days."""
    if named := result.instrument.replaces:
        replacements = {other.replaces: other for other in known}
        if named not in [other.number for other in known]:
            raise InputError(f"{analysis.campaign.path}: {entry.serial} has no certificate {named} to replace")
        while named in replacements:
            named = replacements[named].number
        return next(other for other in known if other.number == named)
    first, last = entry.details["period"]
    for other in reversed(standing(known)):
        start, end = other.details.get("period", (0, 0))
        if other.method == entry.method and start <= last and first <= end:
            return other
    return None


def _issue(analysis: Analysis, result: Result, history: History, register: Register, folder: Path) -> Documents:
    laboratory, today = analysis.campaign.laboratory, dt.date.today()
    entry, fingerprint = as_entry(analysis, result), _fingerprint(analysis, result, history)
    known = register.of(entry.serial)
    for other in standing(known):
        if other.details.get("fingerprint") == fingerprint:
            stored = register.documents(other)
            return Documents(other.number, stored[0] or b"", stored[1] or b"")
    old = _replaced(analysis, result, entry, known)
    # The ending keeps numbers apart even where a laboratory keeps more than one archive.
    number = f"{laboratory.prefix}{today.year}-{register.next_count(today.year):04d}-{fingerprint[:4].upper()}"
    due = None
    if laboratory.due_months and result.conforms:
        due = (pd.Timestamp(entry.date) + pd.DateOffset(months=laboratory.due_months)).date()
    old_dcc = register.documents(old)[1] if old else None
    issue = Issue(
        number, today, old.number if old else None, hashlib.sha256(old_dcc).hexdigest() if old_dcc else None, due
    )
    documents = _make(analysis, result, history, issue)
    details = entry.details | _details(analysis, result, folder)
    details |= {"issued": str(today), "fingerprint": fingerprint, "due": due and str(due)}
    if not register.add(
        dataclasses.replace(entry, number=number, replaces=issue.replaces, details=details),
        documents.pdf,
        documents.dcc,
    ):
        raise InputError(f"{entry.serial} has a certificate {number} already; change the laboratory's prefix")
    return documents


def _make(analysis: Analysis, result: Result, history: History, issue: Issue) -> Documents:
    fields = content.build(analysis, result, history, issue)
    xml = dcc.build(analysis, result, issue, fields)
    return Documents(issue.number, pdf.render(analysis, result, history.earlier, fields, xml), xml)


def certificates(
    analysis: Analysis, histories: dict[str, History], draft: bool, report: Callable[[str, float], None]
) -> dict[str, Documents]:
    """By serial. Either all are issued, or none. Control instruments get none."""
    campaign = analysis.campaign
    results = [result for result in analysis.results.values() if not result.instrument.control]
    path, made = register_path(campaign), {}
    with ExitStack() as stack:
        register = None
        if not draft and not content.missing_details(campaign):
            register = Register(stack.enter_context(open_archive(path, create=True)))
            stack.enter_context(register.database).execute("BEGIN IMMEDIATE")  # nobody else takes a number meanwhile
        for index, result in enumerate(results):
            report("Writing certificates", index / len(results))
            history = histories[result.instrument.serial]
            made[result.instrument.serial] = (
                _issue(analysis, result, history, register, path.parent)
                if register
                else _make(analysis, result, history, Issue(None, dt.date.today()))
            )
    return made
