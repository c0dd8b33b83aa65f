"""The register of certificates, in the archive. The database itself refuses to change an entry."""

import datetime as dt
import json
import math
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from ..campaign import Campaign, archives
from ..data.archive.store import Archive, open_archive

FORMAT = 3  # of an entry's details
_NUMBER = re.compile(r"(\d{4})-(\d{4,})-[0-9A-F]{4}$")


def year_and_count(number: str) -> tuple[int, int]:
    """Return the year and the running count in a number that pyracal gave out, or zeros for any other number."""
    parts = _NUMBER.search(number)
    return (int(parts[1]), int(parts[2])) if parts else (0, 0)


@dataclass(frozen=True)
class Withdrawal:
    date: str
    reason: str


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
    # What has been recorded of it since:
    replaced_by: str | None = None
    withdrawal: Withdrawal | None = None
    addenda: list[tuple[str, Any]] = field(default_factory=list)  # keys that its campaign got while nothing differed

    @property
    def cited(self) -> str:
        """The number on the document. One that was entered anew has a `number` of its own, as no two may be alike."""
        return str(self.details.get("cited", self.number))

    @property
    def stands(self) -> bool:
        return not (self.replaced_by or self.withdrawal)

    @property
    def status(self) -> str:
        if not self.stands:
            return "withdrawn" if self.withdrawal else "replaced"
        return "calibration" if self.conforms else "verification"

    @property
    def campaign(self) -> dict[str, Any]:
        """The keys that it was issued from; none where it was entered from elsewhere, or recovered without them."""
        return dict(self.details.get("campaign", {}))

    @property
    def issued_here(self) -> bool:
        """Whether this laboratory issued it, so that the register has its documents."""
        return "issued" in self.details

    @property
    def keys(self) -> dict[str, Any]:
        """Those of its own [[instrument]]."""
        return next((each for each in self.campaign.get("instrument", []) if each["serial"] == self.serial), {})

    def given(self, key: str) -> list[Any]:
        """Each value that a key of its [[instrument]] has had, at its issue and since."""
        return [value for name, value in [*self.keys.items(), *self.addenda] if name == key]

    @property
    def customer(self) -> str:
        common = self.campaign.get("customer", self.details.get("customer", {}))
        return str(self.keys.get("customer", common).get("name", ""))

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


_NAMES = [entry.name for entry in fields(Entry)][:12]
_COLUMNS = ", ".join(_NAMES)
_IS_CERTIFICATE = "json_extract(details, '$.withdrawal') IS NULL"
_NEAR_DAYS = 45

Found = TypeVar("Found")
Revision = tuple[int | None, int]  # the last row of the certificates, and the number of addenda


def register_path(campaign: Campaign) -> Path:
    """The laboratory's archive; or else the campaign's own."""
    return archives.of_campaign(campaign).register


class RegisterChanged(Exception):
    """What was decided from the register may be out of date, and has to be decided again."""


class Register:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.database = archive.database

    def _fates(self) -> dict[tuple[str, str], dict[str, Any]]:
        """By number and serial, the fields of an entry that are filled in later."""
        query = """
            SELECT number, replaces, coalesce(json_extract(details, '$.replaces_serial'), serial),
                json_extract(details, '$.withdrawal')
            FROM certificates WHERE replaces IS NOT NULL"""
        fates: dict[tuple[str, str], dict[str, Any]] = {}
        for number, replaced, serial, withdrawal in self.database.execute(query):
            fate = {"withdrawal": Withdrawal(**json.loads(withdrawal))} if withdrawal else {"replaced_by": number}
            fates.setdefault((replaced, serial), {}).update(fate)
        for number, serial, key, value in self._archive.addenda():
            fates.setdefault((number, serial), {}).setdefault("addenda", []).append((key, json.loads(value)))
        return fates

    def _select(self, condition: str, *values: object) -> list[Entry]:
        query = f"SELECT {_COLUMNS} FROM certificates WHERE ({condition}) AND {_IS_CERTIFICATE} ORDER BY date, rowid"
        fates, entries = self._fates(), []
        for row in self.database.execute(query, values):
            stored = dict(zip(_NAMES, row, strict=True))
            stored |= {"conforms": bool(stored["conforms"]), "details": json.loads(stored["details"])}
            entries.append(Entry(**stored, **fates.get(row[:2], {})))
        return entries

    def everything(self) -> list[Entry]:
        return self._select("1")

    def around(self, serial: str, date: str) -> list[Entry]:
        """All of one instrument, and those of any other that was measured at about that date."""
        return self._select(f"serial = ? OR abs(julianday(date) - julianday(?)) <= {_NEAR_DAYS}", serial, date)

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

    def numbers(self) -> set[str]:
        return {row[0] for row in self.database.execute("SELECT number FROM certificates")}

    def counts(self, year: int) -> set[int]:
        """Return the running counts that were given out in that year."""
        query = "SELECT number FROM certificates WHERE number LIKE ? AND json_extract(details, '$.issued') LIKE ?"
        return {year_and_count(row[0])[1] for row in self.database.execute(query, (f"%{year}-%", f"{year}-%"))}

    def revision(self) -> Revision:
        """Return a value that changes whenever the register does. Rows are only ever added, so it is quick to find."""
        return self.database.execute("SELECT max(rowid) FROM certificates").fetchone()[0], len(self._archive.addenda())

    @contextmanager
    def writing(self, revision: Revision) -> Iterator[None]:
        """Lock the register for one short transaction, which must not render or sign anything.

        It raises `RegisterChanged` if somebody has written to the register since that `revision`.
        """
        with self.database:
            self.database.execute("BEGIN IMMEDIATE")
            if self.revision() != revision:
                raise RegisterChanged
            yield

    def add(self, entry: Entry, pdf: bytes | None = None, dcc: bytes | None = None) -> bool:
        """False where that number is taken. The caller commits."""
        values = (
            *(getattr(entry, name) for name in _NAMES[:-1]),
            json.dumps(entry.details, ensure_ascii=False),
            pdf,
            dcc,
        )
        try:
            self.database.execute(
                f"INSERT INTO certificates ({_COLUMNS}, pdf, dcc) VALUES ({', '.join('?' * 14)})", values
            )
        except sqlite3.IntegrityError:
            return False
        return True

    def annotate(self, entry: Entry, keys: dict[str, Any]) -> None:
        """The caller commits."""
        for key, value in keys.items():
            self._archive.add_addendum((entry.number, entry.serial, key, json.dumps(value)))

    def withdraw(self, entry: Entry, withdrawal: Withdrawal) -> None:
        """By an entry with no value that takes its place, so that earlier releases too see that it is void."""
        details = {"format": FORMAT, "withdrawal": asdict(withdrawal)}
        void = replace(entry, sensitivity=None, uncertainty=None, conforms=False, details=details)
        number = f"{entry.number} withdrawn"
        while not self.add(replace(void, number=number, replaces=entry.number)):
            number += "."


def calibrations(entries: list[Entry], before: dt.date | None = None) -> list[Entry]:
    """The standing, conforming ones, oldest first."""
    return [
        entry for entry in entries if entry.status == "calibration" and (before is None or entry.date < str(before))
    ]


def looked_up(campaign: Campaign, query: Callable[[Register], list[Found]]) -> list[Found]:
    """Nothing where the campaign has no register yet."""
    if not (path := register_path(campaign)).is_file():
        return []
    with open_archive(path) as archive:
        return query(Register(archive))


def entries_of(campaign: Campaign, serial: str) -> list[Entry]:
    return looked_up(campaign, lambda register: register.of(serial))
