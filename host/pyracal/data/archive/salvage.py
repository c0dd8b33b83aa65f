"""Copies what can be read of a damaged archive into a new one."""

import re
from dataclasses import dataclass
from pathlib import Path
from types import NoneType
from typing import cast

from ...errors import InputError
from .pages import Pages, Row
from .store import UNKNOWN_STATION, Addendum, open_archive

_NUMBER, _FIGURE, _DOCUMENT = (int, float), (int, float, NoneType), (bytes, NoneType)
_RECORD = (str, int, int, int, bytes)
_JOURNAL = (str, str)
_CERTIFICATE = (str, str, str, _FIGURE, _FIGURE, _NUMBER, _NUMBER, int, str, str, (str, NoneType), str)
_ADDENDUM = (str, str, str, str)
_CERTIFICATE_INDEX = (str, str, int)  # number, serial and row


@dataclass(frozen=True)
class Salvaged:
    records: int
    missing: int  # numbers below each journal's last that it lacks
    certificates: int
    lost_certificates: list[str]  # numbers that the register's index knows, but whose entries are gone


def _shaped(rows: list[Row], types: tuple[type | tuple[type, ...], ...]) -> list[Row]:
    return [row for row in rows if len(row) == len(types) and all(map(isinstance, row, types))]


def salvage(path: Path, out: Path) -> Salvaged:
    """How far each file was pulled is left behind, so the next pull reads all that the station still has."""
    if not path.is_file():
        raise InputError(f"{path}: no such archive")
    if out.exists():
        raise InputError(f"{out} exists; name a new file with --out")
    rows = list(Pages(path.read_bytes()).rows())
    records = [row for row in _shaped(rows, _RECORD) if re.fullmatch("[0-9a-f]{16}", str(row[0]))]
    certificates = _shaped(rows, (*_CERTIFICATE, _DOCUMENT, _DOCUMENT))
    if not records and not certificates:
        raise InputError(f"{path}: no record or certificate can be read in it; restore a backup, or pull anew")
    kept = {row[:2] for row in certificates}
    journals = _shaped(rows, _JOURNAL) + [(identity, UNKNOWN_STATION) for identity in {row[0] for row in records}]
    with open_archive(out, create=True) as archive, archive.database as database:
        database.executemany("INSERT OR IGNORE INTO journals VALUES (?, ?)", journals)
        database.executemany("INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?)", records)
        database.executemany(f"INSERT OR IGNORE INTO certificates VALUES ({', '.join('?' * 14)})", certificates)
        for row in _shaped(rows, _ADDENDUM):
            if row[:2] in kept:
                archive.add_addendum(cast(Addendum, row))
        lasts = archive.last_numbers()
        (count,) = database.execute("SELECT count(*) FROM records").fetchone()
    lost = sorted({str(row[0]) for row in _shaped(rows, _CERTIFICATE_INDEX) if row[:2] not in kept})
    return Salvaged(count, sum(lasts.values()) - count, len(kept), lost)
