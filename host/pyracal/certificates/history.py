"""An instrument's history as a table and a drift plot, and entering earlier certificates."""

import datetime as dt
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..data.archive.store import open_archive
from ..errors import InputError, suggestion
from .comparison import comparisons
from .register import Entry, Register, calibrations


def entries(archive: Path, serial: str) -> list[Entry]:
    with open_archive(archive) as opened:
        register = Register(opened)
        if not (found := register.of(serial)):
            hint = suggestion(serial, register.serials()) or "; `pyracal enter` adds an earlier one"
            raise InputError(f"{archive}: no certificate of {serial!r}{hint}")
        return found


def from_elsewhere(
    serial: str,
    date: dt.date,
    sensitivity: float,
    uncertainty: float,
    *,
    scale: float,
    temperature: float | None,
    number: str,
    laboratory: str,
    method: str,
    traceability: str,
    replaces: str | None,
) -> Entry:
    """Another laboratory's certificate. `uncertainty` is in % at k = 2, and includes that of the `scale`."""
    if not math.isfinite(sensitivity + uncertainty + (temperature or 0)) or not scale < uncertainty:
        raise InputError(
            "--sensitivity, --uncertainty and --temperature must be numbers, and the uncertainty larger than --scale"
        )
    if not serial.strip() or not (serial + number + laboratory + method + traceability).isprintable():
        raise InputError("the serial must not be empty, and no text may hold a control character")
    details: dict[str, object] = {"chain": traceability}
    if temperature is not None:
        details["stated_temperature"] = temperature
    day = str(date)
    return Entry(
        number or day,
        serial.strip(),
        day,
        sensitivity,
        uncertainty,
        2,
        scale,
        True,
        laboratory,
        method,
        replaces,
        details,
    )


def _entered_anew(entry: Entry, known: list[Entry]) -> Entry:
    """Another laboratory's number stays what it is, however often its values were mistyped here."""
    before = [each for each in known if each.cited == entry.number]
    if not before or before[0].issued_here or any(each.stands and entry.replaces != each.cited for each in before):
        return entry
    replaces = next((each.number for each in before if each.stands), entry.replaces)
    details = entry.details | {"cited": entry.number}
    return replace(entry, number=f"{entry.number} ({len(before) + 1})", replaces=replaces, details=details)


def enter(archive: Path, entry: Entry) -> None:
    with open_archive(archive, create=True) as opened, opened.database:
        register = Register(opened)
        known = register.of(entry.serial)
        entry = _entered_anew(entry, known)
        if entry.replaces and entry.replaces not in [each.number for each in known if not each.replaced_by]:
            raise InputError(f"{archive}: {entry.serial} has no standing certificate {entry.replaces} to replace")
        if not register.add(entry):
            raise InputError(
                f"{archive}: {entry.serial} has a certificate {entry.number} already; to correct it, add"
                f" --replaces {entry.number}"
            )


def frame(found: list[Entry]) -> pd.DataFrame:
    """Each standing calibration is compared with the one before it, and with the sensitivity then in use."""
    good, rows = calibrations(found), []
    compared = {entry.number: each for entry, each in zip(good, comparisons(good, found), strict=True)}
    for entry in found:
        comparison = compared.get(entry.number)
        figures = comparison.as_dict() if comparison else {}
        rows.append(
            {
                "date": pd.Timestamp(entry.date),
                "number": entry.number,
                "laboratory": entry.laboratory,
                "method": entry.method,
                "sensitivity": entry.sensitivity,
                "expanded_uncertainty_percent": entry.uncertainty,
                "status": entry.status,
                "change_percent": figures.get("change_percent"),
                "normalised_error": figures.get("normalised_error"),
                "advice": figures.get("advice", ""),
                "stated_temperature": entry.stated_temperature,
                "sensitivity_in_use": figures.get("sensitivity_in_use"),
                "en_in_use": figures.get("en_in_use"),
            }
        )
    optional = ("change_percent", "normalised_error", "stated_temperature", "sensitivity_in_use", "en_in_use")
    return pd.DataFrame(rows).astype(dict.fromkeys(optional, float))


def drift(good: list[Entry]) -> np.polynomial.Polynomial | None:
    """Sensitivity against days since 1970, weighted by the uncertainties. It needs half a year."""
    days = np.array([entry.date for entry in good], "datetime64[D]").astype(float)
    if len(good) < 2 or np.ptp(days) < 180:
        return None
    weights = [1 / max(entry.without_scale, 1e-9) for entry in good]
    return np.polynomial.Polynomial.fit(days, [entry.sensitivity or 0 for entry in good], 1, w=weights)


def drift_percent_a_year(good: list[Entry]) -> float | None:
    line = drift(good)
    return None if line is None else float(100 * 365.25 * line.deriv()(0) / line(line.domain.mean()))
