"""A whole pull, from finding the archive to what the operator is told."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..campaign import archives
from ..data.archive.store import NumberRange, open_archive
from .link.homes import may_confirm
from .link.operations import connect
from .link.pull import Pulled, pull


@dataclass(frozen=True)
class Collected:
    lines: list[str]
    complete: bool


def _numbers(ranges: list[NumberRange]) -> str:
    shown = ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in ranges[:20])
    return shown + (", and more" if len(ranges) > 20 else "")


def _shortfalls(pulled: Pulled) -> list[str]:
    lines = []
    if pulled.dropped:
        lines.append(
            f"The station's flash was full, and {pulled.dropped} or more records were not kept. Pull more often."
        )
    if pulled.lost:
        lines.append(f"Missing, as damaged or already freed on the station: records {_numbers(pulled.lost)}.")
    if pulled.left:
        lines.append(
            f"Could not read records {_numbers(pulled.left)} ({pulled.complaint or 'their bytes came wrong'}). They"
            " were not confirmed, so the station keeps them. Reset it and pull again; a part of the flash that fails"
            " in two pulls is given up."
        )
    return lines


def collect(port: str | None, archive: Path | None, confirm: bool, progress: Callable[[int, int], None]) -> Collected:
    """`archive` is one, or a campaign or laboratory's file that names it."""
    path = archives.find_records(archive)
    with connect(port) as link:
        confirming = confirm and (archives.is_named(archive) or may_confirm(link, path))
        with open_archive(path, create=True) as opened:
            pulled = pull(link, opened, progress, confirming)
    lines = [f"{pulled.new} new records; {path} now holds {pulled.total} from this journal."]
    if confirm and not confirming:
        lines.append(
            f"No campaign here names an archive, so {path.resolve()} is new, and the station keeps these records too."
            " If it is the right place, pull again; if not, delete it and pull in the campaign's folder."
        )
    return Collected(lines + _shortfalls(pulled), pulled.complete and not pulled.dropped)
