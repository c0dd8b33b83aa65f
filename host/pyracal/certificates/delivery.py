"""What became of one instrument's certificate in a run, and how the operator is told."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from .proposal import Proposal
from .register import Entry

State = Literal[
    "issued",
    "unchanged",  # the certificate that was issued before
    "held",  # a draft, as it would replace a certificate unasked
    "draft",  # asked for, or details are missing
    "refused",  # no document
]


@dataclass(frozen=True)
class Delivery:
    state: State
    proposal: Proposal = Proposal("issue")
    entry: Entry | None = None  # of the certificate in `pdf` and `dcc`; None for a draft
    pdf: bytes | None = None
    dcc: bytes | None = None
    missing: list[str] = field(default_factory=list)
    trouble: str = ""

    @property
    def number(self) -> str | None:
        return self.entry.number if self.entry else None

    @property
    def settled(self) -> bool:
        """False where the operator has to act before the instrument has the certificate that was asked for."""
        return self.state not in ("held", "refused")

    def _of_a_replacement(self, earlier: Entry) -> str:
        renamed = self.entry and self.entry.serial != earlier.serial
        whose = f" of {earlier.serial}, whose files are void: send them to nobody" if renamed else ""
        return f"{self.number}, in place of {earlier.number}{whose}."

    def _of_a_draft(self) -> str:
        earlier, action = self.proposal.earlier, self.proposal.action
        text = f"missing: {', '.join(self.missing)}." if self.missing else "nothing was issued."
        if not earlier:
            return text
        if action == "issue":
            return f"{text} It would replace {earlier.number}."
        if earlier.withdrawal:
            return f"{text} {earlier.number} was withdrawn: {earlier.withdrawal.reason}"
        return f"{text} {earlier.number} stands, and " + ("says the same." if action == "keep" else "it differs.")

    @property
    def text(self) -> str:
        earlier = self.proposal.earlier
        if self.state == "refused":
            return self.trouble
        if self.state == "issued":
            return self._of_a_replacement(earlier) if earlier else str(self.number)
        if self.state == "unchanged":
            return f"{self.number}" + ", though today's document would differ." * bool(self.proposal.differences)
        return self._of_a_draft()

    def as_dict(self) -> dict[str, Any]:
        """As result.json has it."""
        proposal = self.proposal
        return {
            "state": self.state,
            "text": self.text,
            "earlier": proposal.earlier and proposal.earlier.number,
            "differences": [asdict(difference) for difference in proposal.differences],
            "advice": proposal.advice,
        }
