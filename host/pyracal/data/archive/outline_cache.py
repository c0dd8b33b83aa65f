"""Keeps the journals' outlines in the archive, so that old records are gone through only once.

The cache holds nothing that the records do not. Triggers drop what a change to the records outdates, whichever
program makes it. An archive that cannot be written is read all the same, only more slowly.
"""

import json
import sqlite3
import zlib
from contextlib import suppress

from ...version import __version__
from .journal import Event
from .outline import Block, Section, UnderSetup, sections_after
from .store import Archive

_WORTH_STORING = 20_000  # records; fewer are outlined within a tenth of a second
_WAIT_MS = 2000  # for other programs to let go of the archive
_DROP = "DELETE FROM outlines WHERE journal = {0}.journal AND last >= {0}.number;"
_SCHEMA = (
    """CREATE TABLE IF NOT EXISTS outlines (
    journal TEXT, last INTEGER, release TEXT NOT NULL, section BLOB NOT NULL, PRIMARY KEY (journal, last))""",
    "CREATE TRIGGER IF NOT EXISTS record_added AFTER INSERT ON records BEGIN " + _DROP.format("new") + " END",
    "CREATE TRIGGER IF NOT EXISTS record_deleted AFTER DELETE ON records BEGIN " + _DROP.format("old") + " END",
    "CREATE TRIGGER IF NOT EXISTS record_changed AFTER UPDATE ON records BEGIN "
    + _DROP.format("old")
    + _DROP.format("new")
    + " END",
)


def outlines(archive: Archive, lasts: dict[str, int]) -> dict[str, list[Section]]:
    """Return the outline of each of those journals, up to the record number given for it."""
    changes = _changes_by_others(archive)
    found: dict[str, list[Section]] = {}
    new: list[tuple[str, Section]] = []
    for identity, last in lasts.items():
        cached = _load(archive, identity, last)
        made = list(sections_after(archive, identity, cached[-1] if cached else Section(), last))
        found[identity] = cached + made
        new += [(identity, section) for section in made if section.settled]
    if sum(section.record_count for _, section in new) >= _WORTH_STORING and not archive.database.in_transaction:
        with suppress(sqlite3.OperationalError):  # read-only, full or locked
            _store(archive, new, changes)
    return found


def _changes_by_others(archive: Archive) -> int:
    return int(archive.database.execute("PRAGMA data_version").fetchone()[0])


def _load(archive: Archive, identity: str, last: int) -> list[Section]:
    """Another release may read records otherwise, so only this one's sections count."""
    if not archive.has_table("outlines"):
        return []
    query = "SELECT section FROM outlines WHERE journal = ? AND last <= ? AND release = ? ORDER BY last"
    sections: list[Section] = []
    with suppress(zlib.error):  # from a damaged or missing section on, the outline is made again
        for (packed,) in archive.database.execute(query, (identity, last, __version__)).fetchall():
            if (section := _unpacked(packed)).start != (sections[-1].last + 1 if sections else 1):
                break
            sections.append(section)
    return sections


def _store(archive: Archive, new: list[tuple[str, Section]], changes: int) -> None:
    """Store nothing where another program has written to the archive while the sections were being made."""
    database = archive.database
    rows = [(identity, section.last, __version__, _packed(section)) for identity, section in new]
    (usual_wait,) = database.execute("PRAGMA busy_timeout").fetchone()
    database.execute(f"PRAGMA busy_timeout = {_WAIT_MS}")
    try:
        with database:
            database.execute("BEGIN IMMEDIATE")
            if _changes_by_others(archive) != changes:
                return
            for statement in _SCHEMA:
                database.execute(statement)
            database.execute("DELETE FROM outlines WHERE release != ?", (__version__,))
            for identity, start in {identity: section.start for identity, section in reversed(new)}.items():
                database.execute("DELETE FROM outlines WHERE journal = ? AND last >= ?", (identity, start))
            database.executemany("INSERT INTO outlines VALUES (?, ?, ?, ?)", rows)
    finally:
        database.execute(f"PRAGMA busy_timeout = {usual_wait}")


def _packed(section: Section) -> bytes:
    return zlib.compress(json.dumps(section, default=vars, separators=(",", ":")).encode())


def _unpacked(packed: bytes) -> Section:
    fields = json.loads(zlib.decompress(packed))
    for own in fields["setups"]:
        own["blocks"] = list(map(Block._make, own["blocks"]))
    fields["setups"] = [UnderSetup(**own) for own in fields["setups"]]
    fields["events"] = list(map(Event._make, fields["events"]))
    fields["gaps"] = list(map(tuple, fields["gaps"]))
    return Section(**fields)
