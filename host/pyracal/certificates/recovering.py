"""Puts certificates that a restored register has lost back into it, from their documents."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..calibration.analysis import Analysis
from ..campaign import Campaign
from ..data.archive.store import open_archive
from ..errors import InputError
from . import copies
from .comparison import History, histories_of
from .documents import content, dcc, reading
from .documents.reading import Stated
from .lost import Document, issued_among
from .origins import same_measurement
from .register import FORMAT, Entry, Register, RegisterChanged, entries_of, register_path, year_and_count

_USUAL_SCALE_PERCENT = 0.3  # as for a certificate that is entered from elsewhere


@dataclass
class Recovery:
    """What was done, in sentences."""

    recovered: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)  # what the operator still has to see to


@dataclass
class Campaigns:
    """The campaign files among which a lost certificate's own is sought."""

    paths: list[Path]
    load: Callable[[Path], Campaign]
    analyse: Callable[[Campaign], Analysis]
    _last_match: Analysis | None = None

    def _analyses(self, stated: Stated, archive: Path, troubles: list[str]) -> Iterator[Analysis]:
        """Each is computed anew, because its reference's certificate may have been recovered a moment ago."""
        if self._last_match:
            yield self._last_match
        for path in self.paths:
            try:
                campaign = self.load(path)
                has_it = stated.serial in [test.serial for test in campaign.tests]
                if has_it and register_path(campaign).resolve() == archive.resolve():
                    yield self.analyse(campaign)
            except InputError as error:
                troubles.append(str(error))

    def entry_for(self, stated: Stated, archive: Path, troubles: list[str]) -> Entry | None:
        """Return the entry of a campaign that would state the same today. `troubles` gets each campaign's refusal."""
        for analysis in self._analyses(stated, archive, troubles):
            history = histories_of(analysis).get(stated.serial)
            if history and _states_the_same(analysis, history, stated):
                self._last_match = analysis
                return history.entry
        return None


def _states_the_same(analysis: Analysis, history: History, stated: Stated) -> bool:
    result, issue = analysis.results[stated.serial], content.Issue(None, dt.date.today())
    return reading.read(dcc.build(analysis, result, issue, content.build(analysis, result, history, issue))) == stated


def _from_the_document_alone(stated: Stated) -> Entry:
    """It has the rounded values, and no inputs to compute them from."""
    percent = 100 * stated.uncertainty / stated.sensitivity if stated.uncertainty and stated.sensitivity else None
    details = {
        "format": FORMAT,
        "stated_temperature": stated.temperature,
        "plain_sensitivity": stated.plain_sensitivity,
        "days": list(stated.days),
        "customer": {"name": stated.customer},
    }
    return Entry(
        number="",
        serial=stated.serial,
        date=stated.days[-1],
        sensitivity=stated.sensitivity,
        uncertainty=percent,
        coverage_factor=stated.coverage_factor or 2,
        scale=_USUAL_SCALE_PERCENT if (percent or 0) > _USUAL_SCALE_PERCENT else 0,
        conforms=stated.conforms,
        laboratory=stated.laboratory,
        method=stated.method,
        details=details,
    )


def _as_issued(entry: Entry, stated: Stated, register: Register) -> Entry:
    details: dict[str, Any] = {
        "issued": stated.issued,
        "due": stated.due or None,
        "software": stated.software,
        "signed": copies.is_signed(stated.dcc),
        "recovered": str(dt.date.today()),
    }
    if stated.replaces:
        serials = [each.serial for each in register.numbered(stated.replaces)]
        sentence, *changes = stated.correction or [""]
        details |= {
            "replaces_serial": serials[0] if len(serials) == 1 else stated.serial,
            "reason": sentence.partition(" Reason: ")[2],
            "changes": [change for change in changes if change != content.UNCHANGED],
        }
    return replace(entry, number=stated.number, replaces=stated.replaces or None, details=entry.details | details)


def _sound_pdf(documents: list[Document]) -> tuple[Document, bytes, copies.Condition]:
    """Return the one PDF among the copies of a certificate that shows no alteration."""
    number, sound = documents[0].stated.number, {}
    pdfs = [(document, data) for document in documents if (data := document.path.read_bytes()).startswith(b"%PDF")]
    for document, data in pdfs:
        if (condition := copies.condition(data, document.stated)) != "altered":
            sound[data] = document, data, condition
    if len(sound) == 1:
        return next(iter(sound.values()))
    if sound:
        paths = " and ".join(str(document.path) for document, *_ in sound.values())
        raise InputError(f"{number}: {paths} differ; name only the one that the customer has")
    if pdfs:
        raise InputError(f"{number}: {pdfs[0][0].path} was altered after it was issued; find another copy")
    raise InputError(f"{number}: {documents[0].path} is only its DCC; its PDF is needed, which holds both")


def _is_another_laboratorys(stated: Stated, register: Register) -> bool:
    own = {" ".join(entry.laboratory.split()) for entry in register.everything() if entry.issued_here}
    return bool(own) and stated.laboratory not in own


def _enter(register: Register, entry: Entry, pdf: bytes, dcc: bytes) -> None:
    while True:
        with suppress(RegisterChanged), register.writing(register.revision()):
            register.add(entry, pdf, dcc)  # which does nothing if somebody else has just recovered it
            return


def _recover_one(
    register: Register, archive: Path, documents: list[Document], campaigns: Campaigns, alone: bool, done: Recovery
) -> None:
    document, pdf, condition = _sound_pdf(documents)
    stated, refusals = document.stated, list[str]()
    entry = campaigns.entry_for(stated, archive, refusals)
    if not entry and _is_another_laboratorys(stated, register):
        done.passed_over.append(f"Passed over {document.path}, which {stated.laboratory} issued.")
        return
    if not entry and not alone:
        raise InputError(
            f"{stated.number} of {stated.serial}: no campaign of this register states the same as {document.path}"
            + "".join(f" ({refusal})" for refusal in refusals[:1])
            + ". Name its campaign file, with the keys that it had then. If that is gone, add --without-campaign"
        )
    how = "with its campaign" if entry else "without its campaign"
    entry = _as_issued(entry or _from_the_document_alone(stated), stated, register)
    _enter(register, entry, pdf, stated.dcc)
    unchecked = " It has no signature or checksum, so its pages were not checked." * (condition == "unchecked")
    done.recovered.append(f"Recovered {entry.number} of {entry.serial} from {document.path}, {how}.{unchecked}")


def recover_unchanged(analysis: Analysis, histories: dict[str, History], documents: list[Document]) -> dict[str, str]:
    """Put back each intact certificate among those that this analysis would otherwise issue again as it is.

    Return a sentence for the operator on each, by its number.
    """
    told = {}
    for document in documents:
        stated, path = document.stated, document.path.with_suffix(".pdf")
        if not (path.is_file() and (history := histories.get(stated.serial))):
            continue
        pdf = path.read_bytes()
        attached = reading.read(pdf)
        if not attached or attached.dcc != stated.dcc or copies.condition(pdf, attached) != "intact":
            continue
        known = [
            entry.number
            for entry in entries_of(analysis.campaign, stated.serial)
            if same_measurement(entry, history.entry)
        ]
        if not _states_the_same(analysis, history, stated) or known and stated.replaces not in known[-1:]:
            continue
        with open_archive(register_path(analysis.campaign), create=True) as archive:
            register = Register(archive)
            _enter(register, _as_issued(history.entry, stated, register), pdf, stated.dcc)
        told[stated.number] = (
            f"The register lacked {stated.number}, which was put back from {path}. If the register was restored from a"
            " backup, `pyracal recover` puts back the rest; a withdrawal must be repeated."
        )
    return told


def _doubled(register: Register, numbers: list[str]) -> list[str]:
    """Name the recovered certificates that stand beside another of the same measurement."""
    pairs = set()
    for entry in (entry for number in numbers for entry in register.numbered(number) if entry.stands):
        for other in register.of(entry.serial):
            whole, second = (entry, other) if entry.campaign else (other, entry)
            if other.stands and other != entry and whole.campaign and same_measurement(second, whole):
                pairs.add((entry.serial, *sorted([entry.number, other.number])))
    text = (
        "{} has both {} and {} for one measurement. `pyracal withdraw` voids the one that the customer is not to use."
    )
    return [text.format(*pair) for pair in sorted(pairs)]


def _gaps(register: Register, numbers: list[str]) -> list[str]:
    found = []
    for year in sorted({year_and_count(number)[0] for number in numbers}):
        counts = register.counts(year)
        if missing := [f"{count:04d}" for count in range(1, max(counts, default=0)) if count not in counts]:
            found.append(f"Of {year}, the register still lacks the counts {', '.join(missing)}.")
    return found


def files_in(paths: list[Path], *suffixes: str) -> list[Path]:
    """Return the files with those suffixes that are named, or that lie at any depth in the folders that are named."""
    if missing := [path for path in paths if not path.exists()]:
        raise InputError(f"{missing[0]}: no such file or folder")
    found = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return list({file.resolve(): file for file in found if file.suffix.lower() in suffixes}.values())


def recover(archive: Path, paths: list[Path], campaigns: Campaigns, without_campaign: bool = False) -> Recovery:
    """Enter each certificate in those files and folders that the register lacks, in the order of their issue."""
    by_number: dict[str, list[Document]] = {}
    for document in issued_among(files_in(paths, ".pdf", ".xml")):
        by_number.setdefault(document.stated.number, []).append(document)
    if not by_number:
        raise InputError(f"{', '.join(map(str, paths))}: no PDF or DCC that pyracal has issued was found")
    done = Recovery()
    with open_archive(archive, create=True) as opened:
        register = Register(opened)
        lost = sorted(by_number.keys() - register.numbers(), key=lambda number: (year_and_count(number), number))
        for number in lost:
            try:
                _recover_one(register, archive, by_number[number], campaigns, without_campaign, done)
            except InputError as error:
                done.troubles.append(f"Not recovered: {error}.")
        done.troubles += _doubled(register, lost) + _gaps(register, list(by_number))
    return done
