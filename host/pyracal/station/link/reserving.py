"""Keeps pyracal's other processes off a port that one of them must close and open again, as `flash` does.

The mark is SQLite's lock on an empty file, which is the same on every system and ends with its process.
"""

import hashlib
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from ...resources import cache_folder
from .ports import PortBusy


def _mark(port: str) -> Path:
    """The same for a device and for a link to it."""
    name = os.path.realpath(port) if os.path.isabs(port) else port.upper()
    return cache_folder() / "ports" / hashlib.sha256(os.fsencode(name)).hexdigest()[:16]


@contextmanager
def _locked(port: str, statement: str, seconds: float) -> Iterator[bool]:
    """False where the mark cannot be made or read."""
    with ExitStack() as stack:
        usable = True
        try:
            mark = stack.enter_context(closing(sqlite3.connect(_mark(port), timeout=seconds)))
            mark.execute(statement)
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise PortBusy(f"{port}: `pyracal flash` is at work on it") from None
            usable = False
        yield usable


@contextmanager
def reserved(port: str, say: Callable[[str], None]) -> Iterator[None]:
    with suppress(OSError):
        _mark(port).parent.mkdir(parents=True, exist_ok=True)
    with _locked(port, "BEGIN EXCLUSIVE", 1) as marked:
        if not marked:
            say(f"Cannot mark the port as taken in {cache_folder()}; keep the page's Station view closed meanwhile")
        yield


def check_free(port: str) -> None:
    if os.path.exists(_mark(port)):
        with _locked(port, "PRAGMA schema_version", 0):
            pass
