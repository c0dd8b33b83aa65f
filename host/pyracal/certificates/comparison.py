"""A new result against the last (ISO/TR 9901 5.5.3)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import times
from ..calibration.analysis import Analysis, Result
from ..calibration.steps import response
from ..calibration.uncertainty.signals import unapplied_response
from ..campaign import Instrument
from .register import Entry, calibrations, entries_of

_CARRIED = {
    "manufacturer",
    "model",
    "kind",
    "band",
    "detector",
    "iso_class",
    "temperature_coefficient",
    "temperature_polynomial",
    "temperature_table",
    "temperature_uncertainty",
}


@dataclass(frozen=True)
class Comparison:
    previous: str  # its number
    change_percent: float
    normalised_error: float

    @property
    def advice(self) -> str:
        return "keep" if abs(self.normalised_error) <= 1 else "change"

    def describe(self) -> str:
        verdict = {
            "keep": "not significant, so the sensitivity in use may be kept",
            "change": "significant, so change to the new sensitivity",
        }[self.advice]
        change = f"{self.change_percent:+.2f} % since certificate {self.previous}"
        return f"{change}; En = {self.normalised_error:+.2f}: {verdict}."


@dataclass(frozen=True)
class History:
    """What the register held of an instrument before a campaign."""

    earlier: list[Entry]  # its calibrations, oldest first
    comparison: Comparison | None  # of the new result with the last of them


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


def compare(old: Entry, new: Entry) -> Comparison | None:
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
    return Comparison(old.number, 100 * change / (before * factor), change / together) if together else None


def _carried(analysis: Analysis, result: Result) -> dict[str, Any]:
    """The keys that a later campaign needs of this instrument as its reference."""
    campaign, used = analysis.campaign, result.outcome.used
    keys = result.instrument.model_dump(include=_CARRIED, exclude_unset=True) | {
        "scale": campaign.solar_references[0].scale
    }
    if campaign.indoor:  # the reference's conditions pass to it (ISO/TR 9901 5.5.1.1)
        keys["calibration_angle"] = campaign.the("reference").calibration_angle
    elif len(used):  # a cosine error goes with 1/cos, so that is what is averaged
        angle = np.degrees(np.arccos(1 / np.mean(1 / np.cos(np.radians(used["incidence"])))))
        keys["calibration_angle"] = round(min(float(angle), 80), 1)
    if result.instrument.serial in analysis.session.infrared:
        keys["infrared_response"] = analysis.session.infrared[result.instrument.serial]
    return keys


def as_entry(analysis: Analysis, result: Result) -> Entry:
    """A result as the register would hold it, still without a number."""
    campaign, budget = analysis.campaign, result.budget
    first, last = result.period or (analysis.session.time[0], analysis.session.time[-1])
    return Entry(
        "",
        result.instrument.serial,
        str(times.utc(last).date()),
        result.sensitivity,
        budget.expanded_percent if budget else None,
        budget.coverage_factor if budget else 2,
        2 * budget.part("scale") if budget else 0,
        result.conforms,
        campaign.laboratory.name,
        campaign.method,
        details={
            "reference_temperature": campaign.reference_temperature,
            "stated_temperature": result.stated_temperature,
            "plain_sensitivity": result.plain_sensitivity,
            "period": [float(first), float(last)],
            "instrument": _carried(analysis, result),
        },
    )


def _history(analysis: Analysis, result: Result) -> History:
    entry = as_entry(analysis, result)
    began = times.utc(entry.details["period"][0]).date()
    earlier = calibrations(entries_of(analysis.campaign, entry.serial), began)
    return History(earlier, compare(earlier[-1], entry) if earlier else None)


def histories_of(analysis: Analysis) -> dict[str, History]:
    """By serial."""
    return {serial: _history(analysis, result) for serial, result in analysis.results.items()}
