"""The archive file. Records are kept exactly as the station wrote them."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError
from .journal import Record
from .troubles import advice

FORMAT = 1
UNKNOWN_STATION = "unknown"  # of a salvaged journal, until its next pull
_APPLICATION = 0x50595243  # "PYRC"
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS journals (id TEXT PRIMARY KEY, station TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS segments (
    journal TEXT, base INTEGER, size INTEGER NOT NULL, PRIMARY KEY (journal, base));
CREATE TABLE IF NOT EXISTS records (
    journal TEXT, number INTEGER, kind INTEGER NOT NULL, time INTEGER NOT NULL, payload BLOB NOT NULL,
    PRIMARY KEY (journal, number)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS damage (
    journal TEXT, base INTEGER, start INTEGER, bytes BLOB NOT NULL, PRIMARY KEY (journal, base, start));
CREATE TABLE IF NOT EXISTS certificates (
    number TEXT NOT NULL, serial TEXT NOT NULL, date TEXT NOT NULL, sensitivity REAL, uncertainty REAL,
    coverage_factor REAL NOT NULL, scale REAL NOT NULL, conforms INTEGER NOT NULL, laboratory TEXT NOT NULL,
    method TEXT NOT NULL, replaces TEXT, details TEXT NOT NULL, pdf BLOB, dcc BLOB, UNIQUE (number, serial));
CREATE TRIGGER IF NOT EXISTS never_changed BEFORE UPDATE ON certificates
    BEGIN SELECT RAISE(ABORT, 'an issued certificate never changes'); END;
CREATE TRIGGER IF NOT EXISTS never_deleted BEFORE DELETE ON certificates
    BEGIN SELECT RAISE(ABORT, 'an issued certificate is never deleted'); END;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""

# What was learnt of a certificate after its issue: its number and serial, a campaign key, and that key's value as JSON.
Addendum = tuple[str, str, str, str]
NumberRange = tuple[int, int]  # the first and last of some record numbers


@contextmanager
def open_archive(path: Path, create: bool = False) -> Iterator["Archive"]:
    """Open the archive. A file with nothing in it, as a full disk or a kill leaves at first, is an empty archive."""
    if not create and not path.is_file():
        raise InputError(f"{path}: no such archive; `pyracal pull` makes one, and so does issuing a certificate")
    database = None
    try:
        database = sqlite3.connect(path, timeout=30)
        application, version = (
            database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
        )
        if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
            if not create:
                database.close()
                database = sqlite3.connect(":memory:")
            database.executescript(_SCHEMA)
        elif application != _APPLICATION:
            raise InputError(f"{path}: not a pyracal archive")
        elif version > FORMAT:
            raise InputError(f"{path}: archive format {version} is newer than this pyracal; update it")
        yield Archive(database, path)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {advice(path, error)}") from None
    finally:
        if database:
            database.close()


class Archive:
    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self.database = database
        self.path = path

    def journals(self) -> dict[str, str]:
        """The station of each journal, in the order they were first pulled."""
        return dict(self.database.execute("SELECT id, station FROM journals ORDER BY rowid"))

    def offsets(self, journal: str) -> dict[int, int]:
        """The bytes already held of each segment."""
        return dict(self.database.execute("SELECT base, size FROM segments WHERE journal = ?", (journal,)))

    def damage(self, journal: str, base: int) -> dict[int, bytes]:
        """A segment's stretches that held no sound record, by their offsets."""
        query = "SELECT start, bytes FROM damage WHERE journal = ? AND base = ? ORDER BY start"
        return dict(self.database.execute(query, (journal, base)))

    def add(
        self,
        journal: str,
        station: str,
        base: int,
        size: int,
        records: list[Record],
        damage: list[tuple[int, bytes]],
    ) -> int:
        """Store more of a segment, and all its known damage, all or nothing. Return how many records were new."""
        with self.database as database:
            database.execute("INSERT OR IGNORE INTO journals VALUES (?, ?)", (journal, station))
            database.execute(
                "UPDATE journals SET station = ? WHERE id = ? AND station = ?", (station, journal, UNKNOWN_STATION)
            )
            database.execute("INSERT OR REPLACE INTO segments VALUES (?, ?, ?)", (journal, base, size))
            database.execute("DELETE FROM damage WHERE journal = ? AND base = ?", (journal, base))
            database.executemany(
                "INSERT OR IGNORE INTO damage VALUES (?, ?, ?, ?)",
                [(journal, base, *part) for part in damage],
            )
            rows = [(journal, *record) for record in records]
            new = max(0, database.executemany("INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?)", rows).rowcount)
            query = "SELECT * FROM records WHERE journal = ? AND number = ?"
            if new < len(rows) and any(database.execute(query, row[:2]).fetchone() != row for row in rows):
                raise InputError(
                    f"{self.path} holds other records under these numbers; pull into a new one with --archive"
                )
            return new

    def addenda(self) -> list[Addendum]:
        """Oldest first."""
        if not self.has_table("addenda"):
            return []
        return self.database.execute("SELECT * FROM addenda ORDER BY rowid").fetchall()

    def add_addendum(self, addendum: Addendum) -> None:
        """An archive has the table only once it is needed. The caller commits."""
        self.database.execute("CREATE TABLE IF NOT EXISTS addenda (number TEXT, serial TEXT, key TEXT, value TEXT)")
        self.database.execute("INSERT INTO addenda VALUES (?, ?, ?, ?)", addendum)

    def has_table(self, name: str) -> bool:
        return bool(self.database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone())

    def gaps(self, journal: str, first: int, last: int) -> list[NumberRange]:
        """Return each run of numbers from `first` to `last` that is missing."""
        query = """
            SELECT before + 1, number - 1 FROM (
                SELECT number, lag(number, 1, ?2 - 1) OVER (ORDER BY number) AS before FROM (
                    SELECT number FROM records WHERE journal = ?1 AND number BETWEEN ?2 AND ?3 UNION ALL SELECT ?3 + 1))
            WHERE number > before + 1"""
        return self.database.execute(query, (journal, first, last)).fetchall()

    def records(
        self, journal: str, last: int = 2**32, *, first: int = 0, kinds: tuple[int, ...] = (), limit: int = -1
    ) -> list[Record]:
        """Return the records from `first` to `last` in order: of those `kinds` only, and no more than `limit`."""
        of_kinds = f"AND kind IN ({', '.join('?' * len(kinds))})" if kinds else ""
        query = f"""SELECT number, kind, time, payload FROM records
            WHERE journal = ? AND number BETWEEN ? AND ? {of_kinds} ORDER BY number LIMIT ?"""
        return list(map(Record._make, self.database.execute(query, (journal, first, last, *kinds, limit))))

    def last_numbers(self) -> dict[str, int]:
        """Return the number of the last record of each journal that has any."""
        query = "SELECT id, (SELECT max(number) FROM records WHERE journal = id) FROM journals ORDER BY id"
        return {identity: last for identity, last in self.database.execute(query) if last is not None}
