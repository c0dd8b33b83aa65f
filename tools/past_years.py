"""Puts years of earlier records into an archive, by repeating the days that it holds."""

import json
import math
import sqlite3
import struct
from binascii import crc32
from contextlib import closing
from pathlib import Path
from typing import Any

from pyracal.data.archive import journal

DAY = 86400
_DAILY_EVENTS = [("homed", ""), ("cleaning", ""), ("homed", ""), ("clock-set", "120 ms ahead, set by GPS")]
_ROUNDS_A_BATCH = 5


def _renamed(payload: bytes, batch: int) -> bytes:
    """Return a set-up with other serials under test."""
    fields = json.loads(payload)
    for entry in fields["config"]["instruments"]:
        if entry.get("role") in (None, "test"):
            entry["serial"] += f"/{batch}"
    return json.dumps(fields).encode()


def add_past(path: Path, days: int, one_setup: bool = False) -> None:
    """Fill the numbers below the journal's first, as far as that many days need.

    Every fortnight has its own test instruments, unless `one_setup` keeps today's throughout. Each day gets the
    events of a station with a tracker and a GPS.
    """
    with closing(sqlite3.connect(path)) as database, database:
        query = "SELECT journal, min(number), min(time), max(time) FROM records WHERE time"
        identity, first, start, end = database.execute(query).fetchone()
        length = round((end - start) / DAY)
        database.execute("CREATE TEMP TABLE own AS SELECT * FROM records WHERE kind != ?", (journal.EVENT,))
        setups = database.execute("SELECT rowid, payload FROM own WHERE kind = ?", (journal.SETUP,)).fetchall()
        (count,) = database.execute("SELECT count(*) FROM own").fetchone()
        events = [json.dumps({"code": code, "text": text}).encode() for code, text in _DAILY_EVENTS * length]
        for earlier in range(math.ceil(days / length), 0, -1):
            base, shift = first - earlier * (count + len(events)), earlier * length * DAY
            if base < 1:
                raise ValueError(f"the journal begins at number {first}, which leaves no room for {days} days")
            if not one_setup:
                renamed = [(_renamed(payload, earlier // _ROUNDS_A_BATCH), row) for row, payload in setups]
                database.executemany("UPDATE own SET payload = ? WHERE rowid = ?", renamed)
            database.executemany(
                "INSERT INTO records VALUES (?, ?, ?, ?, ?)",
                [(identity, base + index, journal.EVENT, start - shift, event) for index, event in enumerate(events)],
            )
            database.execute(
                "INSERT INTO records SELECT journal, rowid + ?, kind, time - ?, payload FROM own",
                (base + len(events) - 1, shift),
            )


def begin_journal_at(files: Any, number: int, time: int) -> None:
    """Write a journal of one event onto a modelled flash, so that the station goes on from that number."""
    head = b"PYRJ" + bytes([journal.FORMAT]) + b"tenyears" + struct.pack("<I", number)
    payload = json.dumps({"code": "stopped", "text": ""}).encode()
    record = struct.pack("<HHI", journal.EVENT << 12 | len(payload), 0, time) + payload
    check = crc32(record, crc32(struct.pack("<I", number)))
    files.mkdir("journal")
    with files.open(f"journal/{number:08x}", "wb") as file:
        file.write(head + struct.pack("<I", crc32(head)) + record + struct.pack("<I", check))
