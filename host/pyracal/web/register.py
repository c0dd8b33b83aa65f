"""The register of certificates, in the figures that the page shows."""

from pathlib import Path
from typing import Any

import numpy as np

from .. import rounding
from ..certificates import catalogue, differences, history
from ..certificates.register import Entry, calibrations

Fields = dict[str, Any]

_MOST_ROWS = 200


def _rounded(entry: Entry) -> Fields:
    percent = f"{rounding.two_digits(entry.uncertainty):f}" if entry.uncertainty else None
    return {"stated": differences.stated(entry).removesuffix(f" {differences.UNIT}"), "percent": percent}


def search(archive: Path, words: str) -> Fields:
    """The newest first. A register that is not there yet is an empty one."""
    entries = catalogue.search(archive, words)[::-1] if archive.is_file() else []
    rows = [
        catalogue.row(entry) | _rounded(entry) | {"stands": entry.stands, "documents": entry.issued_here}
        for entry in entries[:_MOST_ROWS]
    ]
    return {"archive": str(archive), "count": len(entries), "rows": rows}


def drift(archive: Path, serial: str) -> Fields:
    entries = history.entries(archive, serial)
    good, trend = calibrations(entries), None
    if (line := history.drift(good)) is not None:
        ends = [good[0].date, good[-1].date]
        values = line(np.array(ends, "datetime64[D]").astype(float))
        trend = {"date": ends, "value": values, "percent_a_year": history.drift_percent_a_year(good)}
    rows = history.frame(entries).to_dict("records")
    rows = [row | _rounded(entry) | {"date": entry.date} for row, entry in zip(rows, entries, strict=True)]
    return {"serial": serial, "rows": rows, "trend": trend}


def withdraw(archive: Path, number: str, serial: str, reason: str) -> Fields:
    entry, dependants = catalogue.withdraw(archive, number, reason, serial)
    return catalogue.row(entry) | {"dependants": dependants}
