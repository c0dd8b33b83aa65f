"""The register of certificates, in the archive. The database itself refuses to change an entry."""

import datetime as dt
import json
import math
import sqlite3
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path
from typing import Any

from ..campaign import Campaign
from ..data.archive.store import Archive, open_archive


@dataclass(frozen=True)
class Entry:
    number: str
    serial: str
    date: str  # ISO 8601, of the last measurement
    sensitivity: float | None
    uncertainty: float | None  # expanded, in %
    coverage_factor: float
    scale: float  # the part of it, at k = 2, that is the radiometric scale's
    conforms: bool
    laboratory: str
    method: str
    replaces: str | None = None
    details: dict[str, Any] = field(default_factory=dict)  # docs/formats.md lists them

    @property
    def stated_temperature(self) -> float | None:
        """°C. Entries of format 1 were all stated at their campaign's reference temperature."""
        return self.details.get("stated_temperature", self.details.get("reference_temperature"))

    @property
    def plain_sensitivity(self) -> float | None:
        """Where `sensitivity` holds for a signal corrected for net infrared: the value for one that is not."""
        return self.details.get("plain_sensitivity")

    @property
    def without_scale(self) -> float:
        """The expanded uncertainty in µV/(W/m²), less what two calibrations have in common."""
        percent = math.sqrt(max(0.0, (self.uncertainty or 0) ** 2 - (self.scale * self.coverage_factor / 2) ** 2))
        return percent / 100 * (self.sensitivity or 0)


_COLUMNS = ", ".join(entry.name for entry in fields(Entry))


def register_path(campaign: Campaign) -> Path:
    """The laboratory's archive; or else the campaign's own."""
    named = campaign.laboratory.archive or next((data.archive for data in campaign.data if data.archive), None)
    return campaign.path.parent / Path(named or "pyracal.sqlite").expanduser()


class Register:
    def __init__(self, archive: Archive) -> None:
        self.database = archive.database

    def _select(self, condition: str, *values: object) -> list[Entry]:
        rows = self.database.execute(
            f"SELECT {_COLUMNS} FROM certificates WHERE {condition} ORDER BY date, rowid", values
        )
        return [Entry(*row[:7], bool(row[7]), *row[8:11], json.loads(row[11])) for row in rows]  # type: ignore[call-arg]

    def of(self, serial: str) -> list[Entry]:
        return self._select("serial = ?", serial)

    def numbered(self, number: str) -> list[Entry]:
        """Other laboratories may give several instruments one number."""
        return self._select("number = ?", number)

    def with_document(self, content: bytes) -> list[Entry]:
        return self._select("pdf = ?1 OR dcc = ?1", content)

    def serials(self) -> list[str]:
        return [row[0] for row in self.database.execute("SELECT DISTINCT serial FROM certificates ORDER BY serial")]

    def documents(self, entry: Entry) -> tuple[bytes | None, bytes | None]:
        query = "SELECT pdf, dcc FROM certificates WHERE number = ? AND serial = ?"
        return self.database.execute(query, (entry.number, entry.serial)).fetchone()

    def next_count(self, year: int) -> int:
        query = "SELECT count(*) FROM certificates WHERE json_extract(details, '$.issued') LIKE ?"
        return int(self.database.execute(query, (f"{year}-%",)).fetchone()[0]) + 1

    def add(self, entry: Entry, pdf: bytes | None = None, dcc: bytes | None = None) -> bool:
        """False where that number is taken. The caller commits."""
        values = (*astuple(entry)[:-1], json.dumps(entry.details, ensure_ascii=False), pdf, dcc)
        try:
            self.database.execute(
                f"INSERT INTO certificates ({_COLUMNS}, pdf, dcc) VALUES ({', '.join('?' * 14)})", values
            )
        except sqlite3.IntegrityError:
            return False
        return True


def standing(entries: list[Entry]) -> list[Entry]:
    """Those that no correction has replaced."""
    replaced = {entry.replaces for entry in entries}
    return [entry for entry in entries if entry.number not in replaced]


def calibrations(entries: list[Entry], before: dt.date | None = None) -> list[Entry]:
    """The standing, conforming ones, oldest first."""
    return [entry for entry in standing(entries) if entry.conforms and (before is None or entry.date < str(before))]


def entries_of(campaign: Campaign, serial: str) -> list[Entry]:
    if not (path := register_path(campaign)).is_file():
        return []
    with open_archive(path) as archive:
        return Register(archive).of(serial)
