"""Copies a station's journal into the archive. It can be stopped and repeated at any point."""

from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass

from ..archive import journal
from ..archive.store import Archive
from ..errors import InputError
from .protocol import Link, Refusal

_CHUNK = 3072


@dataclass(frozen=True)
class Pulled:
    new: int
    total: int
    lost: list[tuple[int, int]]  # ranges of record numbers that neither side has


def pull(
    link: Link, archive: Archive, progress: Callable[[int, int], None] | None = None, confirm: bool = True
) -> Pulled:
    """`progress` is told the bytes done and the bytes in all."""
    if link.hello["journal_format"] > journal.FORMAT:
        raise InputError(f"{link.port.name}: journal format {link.hello['journal_format']} is newer; update pyracal")
    link.hello = link.ask("hello")  # the station on this port may not be the one that was greeted
    listing = link.ask("segments")
    identity = listing["journal"]
    held = archive.offsets(identity)
    for base, size in listing["segments"]:
        if size < held.get(base, 0):
            raise InputError(
                f"{link.port.name}: the journal is shorter than when it was last pulled, so the flash was"
                " restored from a copy; pull into a new archive with --archive"
            )
    total = sum(size - held.get(base, 0) for base, size in listing["segments"])
    done = new = 0
    chunk_size = _CHUNK // 4
    for base, size in listing["segments"]:
        start, data = held.get(base, 0), b""
        while (offset := start + len(data)) < size:
            repeats = link.repeats
            try:
                chunk = b64decode(link.ask(f"read {base} {offset} {min(chunk_size, size - offset)}"))
            except Refusal:
                break  # a file that is gone or unreadable; what is missing is reported below
            if not chunk:
                break
            # On a noisy line, short replies get through where long ones do not.
            chunk_size = max(96, chunk_size // 2) if link.repeats > repeats else min(_CHUNK, chunk_size * 5 // 4)
            data, done = data + chunk, done + len(chunk)
            if progress:
                progress(done, total)
        if start < size:
            if link.ask("hello")["journal"] != identity:
                raise InputError(f"{link.port.name}: the station was wiped or exchanged during the pull; pull again")
            records, damage = journal.parse_segment(base, start, data)
            # An unread rest is tried again next time, from where this attempt began.
            reached = size if start + len(data) == size else start
            new += archive.add(identity, link.hello["station"], base, reached, records, damage)
    if confirm:
        link.ask(f"confirm {identity} {listing['stored']}")
    return Pulled(new, archive.count(identity), archive.gaps(identity, listing["stored"]))
