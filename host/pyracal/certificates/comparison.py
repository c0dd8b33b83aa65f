"""A new result against the last one, and against the sensitivity in use (ISO/TR 9901 5.5.3)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import rounding, times
from ..calibration.analysis import Analysis, Result
from ..calibration.steps import response
from ..calibration.uncertainty.signals import unapplied_response
from ..campaign import Instrument
from ..errors import suggestion
from .entry import as_entry
from .origins import same_measurement
from .register import Entry, calibrations, entries_of

_PLAUSIBLE = 0.15  # of a sensitivity: how far one in use may lie from it before another reading of it is tried


@dataclass(frozen=True)
class Change:
    since: Entry  # with no number where it is a value that no certificate states
    percent: float
    normalised_error: float


@dataclass(frozen=True)
class Comparison:
    previous: Change | None  # None for a first calibration
    in_use: Change
    recorded: bool  # by the user or the sensor; otherwise earlier advice is taken to have been followed

    @property
    def advice(self) -> str:
        return "keep" if abs(self.in_use.normalised_error) <= 1 else "change"

    def as_dict(self) -> dict[str, Any]:
        """As result.json has it."""
        last, used = self.previous, self.in_use
        return {
            "previous": last and last.since.number,
            "previous_sensitivity": last and last.since.sensitivity,
            "change_percent": last and last.percent,
            "normalised_error": last and last.normalised_error,
            "in_use": used.since.number or None,
            "sensitivity_in_use": used.since.sensitivity,
            "in_use_recorded": self.recorded,
            "change_in_use_percent": used.percent,
            "en_in_use": used.normalised_error,
            "advice": self.advice,
        }


@dataclass(frozen=True)
class History:
    """A result, and what the register held of its instrument before."""

    entry: Entry  # the result, with no number
    earlier: list[Entry]  # its calibrations, oldest first
    comparison: Comparison | None
    trouble: str = ""  # why no certificate can state the comparison


def _to_new_temperature(old: Entry, new: Entry) -> tuple[float, float]:
    """The factor that brings the old value to the new one's temperature, and the expanded uncertainty of that in %."""
    usual = new.details.get("reference_temperature", 20)
    then, now = (usual if entry.stated_temperature is None else entry.stated_temperature for entry in (old, new))
    if then == now:
        return 1, 0
    described = [
        Instrument(serial=new.serial[:40], role="test", **entry.details.get("instrument", {})) for entry in (new, old)
    ]
    for instrument in filter(response.has_temperature_response, described):
        if math.isfinite(factor := float(response.thermal(instrument, np.array([now], float), then)[0])):
            return factor, 0
    return 1, 2 / math.sqrt(3) * unapplied_response(described[0], new.sensitivity).size * abs(now - then)


def _change(old: Entry, new: Entry) -> Change | None:
    """E_n at the new value's temperature, with the scale term left out of both.

    Where only one is corrected for net infrared, its plain value stands for it.
    """
    before, after = old.sensitivity, new.sensitivity
    if bool(old.plain_sensitivity) != bool(new.plain_sensitivity):
        before, after = old.plain_sensitivity or before, new.plain_sensitivity or after
    if not (before and after):
        return None
    factor, percent = _to_new_temperature(old, new)
    together, change = math.hypot(old.without_scale, new.without_scale, before * percent / 100), after - before * factor
    return Change(old, 100 * change / (before * factor), change / together) if together else None


def _states(entry: Entry, value: float) -> bool:
    """Whether that is its sensitivity, as printed or with more digits."""
    if not (entry.sensitivity and entry.uncertainty):
        return False
    printed = float(rounding.together(entry.sensitivity, entry.uncertainty)[0])
    return value == printed or math.isclose(value, entry.sensitivity, rel_tol=2e-4)


def _recorded_in_use(new: Entry, known: list[Entry]) -> Entry | None:
    """As the campaign says, or else as a digital sensor does.

    A value that no earlier certificate states is taken to be as uncertain as the new one, and at its temperature.
    """
    named = [new.details.get("output", {}).get("stored_sensitivity"), *new.given("sensitivity_in_use")][-1]
    if named is None or isinstance(named, str):
        return next((entry for entry in reversed(known) if entry.cited == named and entry.sensitivity), None)
    stating = [entry for entry in known if entry.date < new.date and _states(entry, named)]
    unknown = replace(new, number="", details={"stated_temperature": new.stated_temperature})
    return replace(stating[-1] if stating else unknown, sensitivity=named)


def comparisons(results: list[Entry], known: list[Entry]) -> list[Comparison | None]:
    """For each of an instrument's results, oldest first. `known` are all its entries.

    The first value stays in use until one differs significantly from it, unless the user recorded another.
    """
    found: list[Comparison | None] = []
    previous: Entry | None = None
    in_use: Entry | None = None
    for entry in results:
        recorded = _recorded_in_use(entry, known)
        in_use = recorded or in_use
        change = _change(in_use, entry) if in_use else None
        since_last = _change(previous, entry) if previous else None
        comparison = Comparison(since_last, change, bool(recorded)) if change else None
        if not comparison or comparison.advice == "change":
            in_use = entry
        previous = entry
        found.append(comparison)
    return found


def _wrong_in_use(entry: Entry, known: list[Entry]) -> str:
    named, found = entry.keys.get("sensitivity_in_use"), entry.sensitivity
    if isinstance(named, str) and not _recorded_in_use(entry, known):
        hint = suggestion(named, [each.cited for each in known]) or "; write a value without quotes"
        return f"sensitivity_in_use: {entry.serial} has no certificate {named}{hint}"
    if isinstance(named, int | float) and found and not math.isclose(named, found, rel_tol=_PLAUSIBLE):
        for inverse in (1 / named, 1000 / named):
            if math.isclose(inverse, found, rel_tol=_PLAUSIBLE):
                return f"sensitivity_in_use of {entry.serial}: {named:g} looks like a factor; give {inverse:.5g}"
    return ""


def _history(analysis: Analysis, result: Result) -> History:
    """A certificate that this result would replace is not its past."""
    entry = as_entry(analysis, result)
    known = entries_of(analysis.campaign, entry.serial)
    before = calibrations(known, times.utc(entry.details["period"][0]).date())
    earlier = [old for old in before if not same_measurement(old, entry) and old.number != result.instrument.replaces]
    if trouble := _wrong_in_use(entry, known):
        return History(entry, earlier, None, trouble)
    return History(entry, earlier, comparisons([*earlier, entry], known)[-1])


def histories_of(analysis: Analysis) -> dict[str, History]:
    """By serial."""
    return {serial: _history(analysis, result) for serial, result in analysis.results.items()}
