"""SQLite's errors, as causes and remedies."""

import shlex
import sqlite3
from pathlib import Path


def advice(path: Path, error: sqlite3.Error) -> str:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    salvage = (
        f"keep it as it is, and run `pyracal salvage --archive {shlex.quote(str(path))}` to copy what can be read"
        " into a new one"
    )
    if code == sqlite3.SQLITE_NOTADB:
        return f"not a pyracal archive, or its beginning is damaged. If it was one, {salvage}"
    if code == sqlite3.SQLITE_CORRUPT or _lost_its_form(error):
        return f"the archive is damaged ({error}); {salvage}"
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return "another program has the archive locked; close it or let it finish, and try again"
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
        return "the archive or its folder is read-only; allow writing to both, or work on a copy"
    if code == sqlite3.SQLITE_FULL:
        return "the disk is full; make room and try again. The archive keeps what it had"
    if code == sqlite3.SQLITE_CANTOPEN:
        return _why_not_opened(path)
    if code == sqlite3.SQLITE_IOERR:
        return "the disk failed to read or write; check that it is connected and has room, and try again"
    return str(error)


def _lost_its_form(error: sqlite3.Error) -> bool:
    return str(error).startswith(("no such table", "no such column", "Could not decode", "unsupported file format"))


def _why_not_opened(path: Path) -> str:
    if path.is_dir():
        return "that is a folder; name the archive's file"
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    return "the archive cannot be opened; allow reading and writing of it and its folder"
