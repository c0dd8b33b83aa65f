"""Makes each instrument's documents: drafts, or numbered certificates that enter the register.

A certificate is typeset and signed in memory, under the next free number and with no lock held. The register is then
locked only to enter it. If somebody has written to the register meanwhile, the documents are made again.
"""

import datetime as dt
import hashlib
import secrets
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ..calibration.analysis import Analysis
from ..data.archive.store import open_archive
from ..errors import InputError
from . import lost, recovering
from .catalogue import checked_reason, dependants
from .comparison import History
from .delivery import Delivery
from .documents import checksum, content, dcc
from .documents.content import Issue
from .proposal import Proposal, propose
from .register import Entry, Register, RegisterChanged, Revision, looked_up, register_path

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
    check: Callable[[], None]
    register: Register | None = None  # None where only drafts are made
    warning: str = ""  # about documents that the register lacks; it is told with the first certificate
    recovered: dict[str, str] = field(default_factory=dict)  # what to tell of each number that was just put back
    _images: tuple[str, dict[str, bytes]] | None = None  # of the instrument in hand, with its serial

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

    def _images_of(self, history: History) -> dict[str, bytes]:
        """They are drawn once, however often the documents are made. So an issuer that came second is soon first."""
        from .documents import pdf  # with matplotlib, which the page need not wait for to open

        serial = history.entry.serial
        if not self._images or self._images[0] != serial:
            self._images = serial, pdf.images_of(self.analysis, self.analysis.results[serial], history)
        return self._images[1]

    def _documents(self, history: History, issue: Issue) -> tuple[bytes, bytes]:
        """Return the PDF and the DCC. With a number they are signed, or else carry their checksums."""
        from .documents import pdf

        result = self.analysis.results[history.entry.serial]
        fields = content.build(self.analysis, result, history, issue)
        xml = dcc.build(self.analysis, result, issue, fields)
        if issue.number:
            xml = self._key.sign_dcc(xml) if self._key else checksum.added_to(xml)
        document = pdf.render(self.analysis.campaign, fields, self._images_of(history), xml)
        if issue.number:
            document = self._key.sign_pdf(document, issue.number) if self._key else checksum.added_to(document)
        return document, xml

    def _number(self, register: Register) -> str:
        """The ending is random. It keeps numbers apart where a restored or a second archive repeats a count."""
        year = dt.date.today().year
        count = max(register.counts(year), default=0) + 1
        return f"{self.analysis.campaign.laboratory.prefix}{year}-{count:04d}-{secrets.token_hex(2).upper()}"

    def _due(self, entry: Entry) -> dt.date | None:
        months = self.analysis.campaign.laboratory.due_months
        return (pd.Timestamp(entry.date) + pd.DateOffset(months=months)).date() if months and entry.conforms else None

    def _issue(self, register: Register, revision: Revision, history: History, proposal: Proposal) -> Delivery:
        entry, earlier = history.entry, proposal.earlier
        number, old_dcc = self._number(register), earlier and register.documents(earlier)[1]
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
        documents = self._documents(history, issue)
        with register.writing(revision):
            if not register.add(entry, *documents):
                raise InputError(f"{entry.serial} has a certificate {number} already; change the laboratory's prefix")
        advice = [proposal.advice, dependants(register, earlier) if earlier else "", self.warning]
        self.warning = ""
        return Delivery("issued", replace(proposal, advice=" ".join(filter(None, advice))), entry, *documents)

    def _by_the_register(self, register: Register, history: History) -> Delivery:
        revision, entry = register.revision(), history.entry
        self.check()
        proposal = propose(self.analysis.campaign, entry, register.around(entry.serial, entry.date), self.reason)
        if proposal.action == "issue":
            return self._issue(register, revision, history, proposal)
        if proposal.action == "keep" and (earlier := proposal.earlier):
            if proposal.addenda:
                with register.writing(revision):
                    register.annotate(earlier, proposal.addenda)
            proposal = replace(proposal, advice=self.recovered.get(earlier.number, proposal.advice))
            return Delivery("unchanged", proposal, earlier, *register.documents(earlier))
        return Delivery("held", proposal, None, *self._documents(history, _issue_of(proposal)))

    def deliver(self, history: History) -> Delivery:
        campaign = self.analysis.campaign
        if history.trouble:
            raise InputError(f"{campaign.path}: {history.trouble}")
        missing = content.missing_details(campaign, self.analysis.results[history.entry.serial].instrument)
        if not self.register or missing:
            proposal = proposal_for(self.analysis, history, self.reason)
            return Delivery("draft", proposal, None, *self._documents(history, _issue_of(proposal)), missing=missing)
        while True:  # it goes round again only when somebody else has got on
            with suppress(RegisterChanged):
                return self._by_the_register(self.register, history)


def certificates(
    analysis: Analysis,
    histories: dict[str, History],
    *,
    draft: bool = False,
    reason: str | None = None,
    only: Collection[str] | None = None,
    out: Path | None = None,
    check: Callable[[], None] = lambda: None,
    report: Callable[[str, float], None] = lambda *_: None,
) -> dict[str, Delivery]:
    """By serial, for all test instruments but the controls, or for `only` some.

    One instrument's trouble is in its own delivery. It is raised where no instrument gets a document.
    `out` is the folder that the documents will be written into, where earlier ones are looked for.
    `check` may refuse with InputError. Nobody can change the register between its last call and the issue.
    """
    campaign = analysis.campaign
    tests = [test for test in campaign.tests if not test.control and (only is None or test.serial in only)]
    made: dict[str, Delivery] = {}
    with ExitStack() as stack:
        batch = _Batch(analysis, "" if reason is None else checked_reason(reason), check)
        if not draft and not all(content.missing_details(campaign, test) for test in tests):
            unknown = lost.found_at_hand(campaign, out)
            batch.recovered = recovering.recover_unchanged(analysis, histories, unknown)
            unknown = [document for document in unknown if document.stated.number not in batch.recovered]
            batch.warning = lost.check_before_issuing(campaign, [each.entry for each in histories.values()], unknown)
            batch.register = Register(stack.enter_context(open_archive(register_path(campaign), create=True)))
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
