"""Which of a campaign's readings were stamped by a wrong clock, and what is to be done about them."""

from dataclasses import dataclass, field

from ... import times
from ...campaign import Data
from ...findings import Finding, Period
from .clock import LIMIT_S, Span
from .outline import Block
from .runs import RunOutline

_CODE = "clock-was-wrong"


@dataclass(frozen=True)
class _Part:
    """The readings of one span."""

    journal: str
    span: Span
    count: int
    first: int  # the earliest and the latest stamp
    last: int


@dataclass
class Verdict:
    findings: list[Finding] = field(default_factory=list)
    left_out: list[tuple[str, Span]] = field(default_factory=list)  # with the journal of each

    def keeps(self, run: RunOutline, number: int) -> bool:
        identity = run.journal.identity
        return not any(identity == owner and span.first <= number < span.end for owner, span in self.left_out)


def _parts(runs: list[RunOutline]) -> list[_Part]:
    """A span begins at an event or a gap, so no block of readings lies in two."""
    parts = []
    for run in runs:
        spans: dict[Span, list[Block]] = {}
        for block in run.blocks:
            spans.setdefault(run.journal.clock_at(block.first), []).append(block)
        for span, blocks in spans.items():
            _, _, counts, earliest, latest = zip(*blocks, strict=True)
            parts.append(_Part(run.journal.identity, span, sum(counts), min(earliest), max(latest)))
    return parts


def _count(parts: list[_Part]) -> int:
    return sum(part.count for part in parts)


def _described(parts: list[_Part]) -> str:
    first, last = min(part.first for part in parts), max(part.last for part in parts)
    return f"{_count(parts)} readings, stamped {times.minute(first)} to {times.minute(last)},"


def _periods(parts: list[_Part]) -> tuple[Period, ...]:
    return tuple(Period(part.first, part.last, "as stamped") for part in parts)


def _how(parts: list[_Part]) -> str:
    errors = [part.span.error for part in parts]
    ahead = max((error.worst for error in errors), key=abs)
    if abs(ahead) <= LIMIT_S:
        return "were taken with the station's clock right"
    verb = "may have been" if all(error.allows(0) for error in errors) else "were"
    bound = "" if all(error.must_be(ahead) for error in errors) else "up to "
    return f"{verb} taken with the station's clock {bound}{abs(ahead):.0f} s {'ahead' if ahead > 0 else 'behind'}"


def _commonest(parts: list[_Part]) -> tuple[float, list[_Part]] | None:
    """The error that the log shows for the most readings, and those; None where it is sure of none."""
    errors = [part.span.error for part in parts]
    known = [error.possible[0] for error in errors if error.is_likely(error.possible[0])]
    groups = [(ahead, [part for part in parts if part.span.error.is_likely(ahead)]) for ahead in known]
    return max(groups, key=lambda group: _count(group[1]), default=None)


def _setting(ahead: float) -> str:
    return f"clock_offset = {-round(ahead) if abs(ahead) > LIMIT_S else 0}"


def _advice(parts: list[_Part]) -> str:
    """With a clock_offset that the log bears out, readings that it does not fit are left out."""
    if not (commonest := _commonest(parts)):
        ahead = parts[-1].span.error.worst
        return (
            "The log cannot tell whether it was set wrong, or stepped later, as while the station was off. If the"
            f" computer that first set it was right, say so with {_setting(0)}; if it was wrong by that much, set"
            f" {_setting(ahead)}."
        )
    ahead, sure = commonest
    unsure = [part for part in parts if part not in sure and part.span.error.allows(ahead)]
    text = f"Set {_setting(ahead)} in [[data]]"
    if len(sure) + len(unsure) < len(parts):
        text += f": {_count(sure + unsure)} readings are then used, and the others left out"
    if unsure:
        text += (
            f". That vouches for {_described(unsure)} which the log cannot decide: the clock may have stepped while"
            " the station was off. Leave them out with start or end unless you know that they are off alike"
        )
    return f"{text}. If instead the last setting was the wrong one, set the clock again and pull."


def _claimed(parts: list[_Part], data: Data) -> float | None:
    """The error that clock_offset says the clock had, where the log allows that for any of the readings."""
    ahead = -data.clock_offset
    possible = {value for part in parts for value in part.span.error.possible}
    if ahead:  # a few seconds, as to match another logger, say nothing about a wrong clock
        possible = {value for value in possible if abs(value) > LIMIT_S}
    borne_out = any(abs(value - ahead) <= LIMIT_S for value in possible)
    return ahead if borne_out and "clock_offset" in data.model_fields_set else None


def judge(runs: list[RunOutline], data: Data) -> Verdict:
    """Readings are left out unasked only where the clock was right both before and after them."""
    parts = _parts(runs)
    if all(part.span.error.must_be(0) for part in parts):
        return Verdict()
    claimed = _claimed(parts, data)
    if claimed is None:
        kept = [part for part in parts if part.span.error.is_likely(0)]
    else:
        kept = [part for part in parts if part.span.error.allows(claimed)]
    wrong = [part for part in parts if part not in kept]
    if claimed is None and not (kept and all(part.span.refuted for part in wrong)):
        text = f"{_described(wrong)} {_how(wrong)}."
        return Verdict([Finding(_CODE, text, True, advice=_advice(parts), periods=_periods(wrong))])
    verdict = Verdict(left_out=[(part.journal, part.span) for part in wrong])
    if wrong:
        text = f"{_described(wrong)} {_how(wrong)}, and were not used."
        verdict.findings.append(Finding(_CODE, text, advice=_instead(parts, kept), periods=_periods(wrong)))
    if unsure := [part for part in kept if not part.span.error.must_be(claimed or 0)]:
        ground = "two settings before agree" if claimed is None else "the laboratory states"
        text = (
            f"The station's clock was later found wrong, and the log cannot tell since when. {_described(unsure)}"
            f" were taken to be stamped as {ground}."
        )
        verdict.findings.append(Finding(_CODE, text, periods=_periods(unsure)))
    return verdict


def _instead(parts: list[_Part], kept: list[_Part]) -> str:
    commonest = _commonest(parts)
    if commonest and _count(commonest[1]) > _count(kept):
        return (
            f"To use {_count(commonest[1])} of them instead of the other {_count(kept)}, set {_setting(commonest[0])}."
        )
    return ""
