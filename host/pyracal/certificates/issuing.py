"""Makes each instrument's documents: drafts, or numbered certificates that enter the register."""

import datetime as dt
import hashlib
from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ..calibration.analysis import Analysis
from ..data.archive.store import open_archive
from ..errors import InputError
from .catalogue import checked_reason, dependants
from .comparison import History
from .delivery import Delivery
from .documents import content, dcc
from .documents.content import Issue
from .proposal import Proposal, propose
from .register import Entry, Register, looked_up, register_path

if TYPE_CHECKING:
    from .signing import Key


class _KeyTrouble(InputError):
    """It stops the whole batch, so that a laboratory which signs issues nothing unsigned."""


def proposal_for(analysis: Analysis, history: History, reason: str = "") -> Proposal:
    """What issuing one result would do now. It changes nothing."""
    known = looked_up(analysis.campaign, lambda register: register.around(history.entry.serial, history.entry.date))
    return propose(analysis.campaign, history.entry, known, reason)


def _issue_of(proposal: Proposal, number: str | None = None) -> Issue:
    issue, earlier = Issue(number, dt.date.today()), proposal.earlier
    if not earlier or proposal.action == "keep":
        return issue
    changes = [difference.printed for difference in proposal.differences]
    return replace(issue, replaces=earlier.number, reason=proposal.reason, changes=changes)


@dataclass
class _Batch:
    analysis: Analysis
    reason: str
    register: Register | None  # None where only drafts are made

    @cached_property
    def _key(self) -> "Key | None":
        campaign = self.analysis.campaign
        if not campaign.laboratory.signing_key:
            return None
        from . import signing

        try:
            return signing.load(campaign.laboratory, campaign.path.parent)
        except InputError as error:
            raise _KeyTrouble(str(error)) from None

    def _documents(self, history: History, issue: Issue, key: "Key | None" = None) -> tuple[bytes, bytes]:
        from .documents import pdf  # with matplotlib, which the page need not wait for to open

        result = self.analysis.results[history.entry.serial]
        fields = content.build(self.analysis, result, history, issue)
        xml = dcc.build(self.analysis, result, issue, fields)
        xml = key.sign_dcc(xml) if key else xml
        document = pdf.render(self.analysis, result, history, fields, xml)
        return key.sign_pdf(document, str(issue.number)) if key else document, xml

    def _number(self, register: Register, entry: Entry) -> str:
        """The ending keeps numbers apart even where a laboratory keeps more than one archive."""
        year, ending = dt.date.today().year, hashlib.sha256(repr(entry).encode()).hexdigest()[:4].upper()
        return f"{self.analysis.campaign.laboratory.prefix}{year}-{register.next_count(year):04d}-{ending}"

    def _due(self, entry: Entry) -> dt.date | None:
        months = self.analysis.campaign.laboratory.due_months
        return (pd.Timestamp(entry.date) + pd.DateOffset(months=months)).date() if months and entry.conforms else None

    def _issue(self, register: Register, history: History, proposal: Proposal) -> Delivery:
        entry, earlier = history.entry, proposal.earlier
        number, old_dcc = self._number(register, entry), earlier and register.documents(earlier)[1]
        issue = replace(
            _issue_of(proposal, number),
            replaced_hash=hashlib.sha256(old_dcc).hexdigest() if old_dcc else None,
            due=self._due(entry),
            signer=self._key.name if self._key else "",
        )
        details = entry.details | {"issued": str(issue.date), "due": issue.due and str(issue.due)}
        if earlier:
            details |= {"replaces_serial": earlier.serial, "reason": issue.reason, "changes": issue.changes}
        entry = replace(entry, number=number, replaces=issue.replaces, details=details)
        documents = self._documents(history, issue, self._key)
        if not register.add(entry, *documents):
            raise InputError(f"{entry.serial} has a certificate {number} already; change the laboratory's prefix")
        if earlier:
            proposal = replace(proposal, advice=f"{proposal.advice} {dependants(register, earlier)}".strip())
        return Delivery("issued", proposal, entry, *documents)

    def deliver(self, history: History) -> Delivery:
        campaign, entry, register = self.analysis.campaign, history.entry, self.register
        if history.trouble:
            raise InputError(f"{campaign.path}: {history.trouble}")
        missing = content.missing_details(campaign, self.analysis.results[entry.serial].instrument)
        if register:
            proposal = propose(campaign, entry, register.around(entry.serial, entry.date), self.reason)
        else:
            proposal = proposal_for(self.analysis, history, self.reason)
        if not register or missing:
            return Delivery("draft", proposal, None, *self._documents(history, _issue_of(proposal)), missing=missing)
        if proposal.action == "issue":
            return self._issue(register, history, proposal)
        if proposal.action == "keep" and proposal.earlier:
            register.annotate(proposal.earlier, proposal.addenda)
            return Delivery("unchanged", proposal, proposal.earlier, *register.documents(proposal.earlier))
        return Delivery("held", proposal, None, *self._documents(history, _issue_of(proposal)))


def certificates(
    analysis: Analysis,
    histories: dict[str, History],
    *,
    draft: bool = False,
    reason: str | None = None,
    only: Collection[str] | None = None,
    report: Callable[[str, float], None] = lambda *_: None,
) -> dict[str, Delivery]:
    """By serial, for all test instruments but the controls, or for `only` some.

    One instrument's trouble is in its own delivery. It is raised where no instrument gets a document.
    """
    campaign = analysis.campaign
    tests = [test for test in campaign.tests if not test.control and (only is None or test.serial in only)]
    made: dict[str, Delivery] = {}
    with ExitStack() as stack:
        batch = _Batch(analysis, "" if reason is None else checked_reason(reason), None)
        if not draft and not all(content.missing_details(campaign, test) for test in tests):
            batch.register = Register(stack.enter_context(open_archive(register_path(campaign), create=True)))
            stack.enter_context(batch.register.database).execute("BEGIN IMMEDIATE")  # nobody else takes a number
        for index, test in enumerate(tests):
            report("Writing certificates", index / len(tests))
            try:
                made[test.serial] = batch.deliver(histories[test.serial])
            except _KeyTrouble:
                raise
            except InputError as error:
                made[test.serial] = Delivery("refused", trouble=str(error))
    if made and all(delivery.trouble for delivery in made.values()):
        raise InputError(next(iter(made.values())).trouble)
    return made
