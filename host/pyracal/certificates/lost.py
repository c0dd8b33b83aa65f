"""Finds issued documents that the register lacks, as it does after it was restored from a backup."""

import datetime as dt
import re
import shlex
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .. import files
from ..campaign import Campaign
from ..errors import InputError
from .documents import reading
from .documents.reading import Stated
from .origins import on_the_same_days
from .register import Entry, looked_up, register_path, year_and_count

KEPT_IN = "not-in-register"  # a folder in the output folder
_LARGEST_BYTES = 50_000_000
_NUMBER_IN_A_DCC = re.compile(rb"<dcc:uniqueIdentifier>([^<]*)<")


@dataclass(frozen=True)
class Document:
    path: Path
    stated: Stated


def issued_among(paths: Iterable[Path], known: Collection[str] = ()) -> list[Document]:
    """Return the PDFs and DCCs that bear a number of pyracal's, but for those with a `known` number."""
    found, passed_over = [], {reading.DRAFT, *known}
    for path in paths:
        with suppress(OSError):
            content = path.read_bytes() if path.is_file() and path.stat().st_size <= _LARGEST_BYTES else b""
            number = _NUMBER_IN_A_DCC.search(content)  # so that a folder of known ones need not be parsed
            if number and number[1].decode(errors="replace") in passed_over:
                continue
            stated = reading.read(content) if number or b"(dcc.xml)" in content else None
            found += [Document(path, stated)] if stated and stated.number not in passed_over else []
    return found


def _not_in_register(campaign: Campaign, paths: Iterable[Path]) -> list[Document]:
    """A DCC is read in place of the PDF beside it, because that is much quicker."""

    def registered() -> set[str]:
        return set(looked_up(campaign, lambda register: list(register.numbers())))

    paths = [
        path
        for path in paths
        if path.suffix == ".xml" or path.suffix == ".pdf" and not path.with_suffix(".xml").exists()
    ]
    documents = issued_among(paths, registered()) if paths else []
    known = registered() if documents else set()  # another issuer may have entered one, and written it, meanwhile
    return [document for document in documents if document.stated.number not in known]


def _at_hand(campaign: Campaign, out: Path | None) -> list[Path]:
    """Return the documents in the output folder, in the campaign's folder, and in the folders within that."""
    home = campaign.path.parent
    found: dict[Path, Path] = {}
    searched = [(out, ""), (out, f"{KEPT_IN}/"), (home, ""), (home, "*/"), (home, f"*/{KEPT_IN}/")]
    for folder, within in searched:
        for path in sorted(folder.glob(f"{within}*.[px][dm][fl]")) if folder else []:
            found.setdefault(path.resolve(), path)
    return list(found.values())


def _shows_a_loss(campaign: Campaign, stated: Stated, results: list[Entry]) -> bool:
    """Whether the document must be from this register, and issuing would repeat its measurement or its count.

    A laboratory that names no archive may have one for each campaign, and each of those counts by itself.
    """
    serials = {name for test in campaign.tests for name in (test.serial, test.recorded_serial)}
    if stated.serial in serials and any(on_the_same_days(stated.method, stated.days, result) for result in results):
        return True
    year, count = year_and_count(stated.number)
    if not campaign.laboratory.archive or year != dt.date.today().year:
        return False
    return count > max(looked_up(campaign, lambda register: list(register.counts(year))), default=0)


def found_at_hand(campaign: Campaign, out: Path | None) -> list[Document]:
    """Return this laboratory's documents near the campaign whose numbers the register lacks."""
    laboratory = campaign.laboratory.name.split()
    unknown = _not_in_register(campaign, _at_hand(campaign, out))
    return [document for document in unknown if document.stated.laboratory.split() == laboratory]


def check_before_issuing(campaign: Campaign, results: list[Entry], unknown: list[Document]) -> str:
    """Raise InputError where one of those documents shows that the register has lost certificates.

    Where a document may as well be from another archive, return a warning; and otherwise no text.
    """
    if not unknown:
        return ""
    certain = next((document for document in unknown if _shows_a_loss(campaign, document.stated, results)), None)
    first, count = certain or unknown[0], len({document.stated.number for document in unknown})
    command = shlex.join(["pyracal", "recover", str(first.path.parent), "--archive", str(campaign.path)])
    text = (
        f"{register_path(campaign)} lacks certificate {first.stated.number}, which lies in {first.path}"
        + f", and {count - 1} more" * (count > 1)
        + f". If the register was restored from a backup or deleted, put back what it has lost with `{command}`."
    )
    if certain:
        raise InputError(
            f"{text} If the files are of a trial or of another archive, move them away. Nothing was issued"
        )
    return text


def keep_from_overwriting(campaign: Campaign, to_be_written: list[Path]) -> None:
    """Copy aside each certificate among these files that the register lacks, because it may be the only copy."""
    for document in _not_in_register(campaign, to_be_written):
        number, folder = document.stated.number, document.path.parent / KEPT_IN
        stem = files.file_stems([number])[number]
        files.make_folder(folder)
        for path in filter(Path.is_file, map(document.path.with_suffix, (".pdf", ".xml"))):
            files.write(folder / f"{stem}{path.suffix}", path.read_bytes())
