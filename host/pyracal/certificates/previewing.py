"""A draft that is looked at first, and then issued as it was or not at all."""

import datetime as dt
import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..calibration.analysis import Analysis
from ..data.archive.store import open_archive
from ..errors import InputError
from .catalogue import checked_reason
from .comparison import History
from .delivery import Delivery
from .folder import summary
from .issuing import certificates, proposal_for
from .proposal import Proposal
from .register import Register, register_path


@dataclass(frozen=True)
class Preview:
    serial: str
    reason: str | None
    draft: Delivery
    if_asked: Proposal | None  # what a reason for this run would do; None where it would not serve
    warnings: list[str]
    basis: str  # a digest of all that the draft was made from

    @property
    def can_be_issued(self) -> bool:
        return self.draft.proposal.action == "issue" and not self.draft.missing


def _basis(analysis: Analysis, history: History, reason: str | None) -> str:
    """The entry holds the campaign's keys, the hashes of its data and the result."""
    campaign, laboratory = analysis.campaign, analysis.campaign.laboratory
    logo = campaign.path.parent / (laboratory.logo or "")
    made_from = (
        history,
        proposal_for(analysis, history, reason or ""),
        dt.date.today(),
        laboratory.signing_key,
        logo.is_file() and logo.read_bytes(),
    )
    return hashlib.sha256(repr(made_from).encode()).hexdigest()


def _if_asked(analysis: Analysis, history: History) -> Proposal | None:
    """A reason in the campaign file goes before it, and it cannot replace every certificate."""
    reason = "\0"  # which no campaign can hold
    proposal = proposal_for(analysis, history, reason)
    return proposal if (proposal.action, proposal.reason) == ("issue", reason) else None


def preview(analysis: Analysis, histories: dict[str, History], serial: str, reason: str = "") -> Preview:
    """It changes nothing. A `reason` asks to replace a certificate that differs."""
    if analysis.results[serial].instrument.control:
        raise InputError(f"{serial} is a control instrument, which gets no certificate")
    given = checked_reason(reason) if reason.strip() else None
    basis = _basis(analysis, histories[serial], given)
    draft = certificates(analysis, histories, draft=True, reason=given, only=[serial])[serial]
    warnings = summary(analysis, histories, {serial: draft})["warnings"]
    return Preview(serial, given, draft, _if_asked(analysis, histories[serial]), warnings, basis)


def issue(analysis: Analysis, histories: dict[str, History], seen: Preview, out: Path | None = None) -> Delivery:
    """`analysis` is of the files as they are now. `out` is the folder that the documents will be written into."""

    def check() -> None:
        if seen.serial not in histories or _basis(analysis, histories[seen.serial], seen.reason) != seen.basis:
            raise InputError(
                "the campaign, its data, the register or the date has changed since the preview, so nothing was"
                " issued. Preview it again"
            )

    if not seen.can_be_issued:
        raise InputError(f"{seen.serial}: {seen.draft.text}")
    check()
    return certificates(analysis, histories, reason=seen.reason, only=[seen.serial], out=out, check=check)[seen.serial]


def standing(analysis: Analysis, histories: dict[str, History]) -> dict[str, Delivery]:
    """The certificates that these results have already, to go into one folder with a new one."""
    found = {}
    with open_archive(register_path(analysis.campaign)) as archive:
        for serial, history in histories.items():
            with suppress(InputError):  # another instrument's trouble is told at its own preview
                proposal = proposal_for(analysis, history)
                if proposal.action == "keep" and proposal.earlier:
                    documents = Register(archive).documents(proposal.earlier)
                    found[serial] = Delivery("unchanged", proposal, proposal.earlier, *documents)
    return found
