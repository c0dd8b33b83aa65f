"""A result as the register would hold it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .. import files, times
from ..calibration.analysis import RULES, Analysis, Result
from ..data.archive import notes
from ..version import __version__
from .register import FORMAT, Entry, register_path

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


def mean_angle(result: Result) -> float:
    """Of incidence, outdoors. A cosine error goes with 1/cos, so that is what is averaged."""
    return float(np.degrees(np.arccos(1 / np.mean(1 / np.cos(np.radians(result.outcome.used["incidence"]))))))


def _carried(analysis: Analysis, result: Result) -> dict[str, Any]:
    """The keys that a later campaign needs of this instrument as its reference."""
    campaign = analysis.campaign
    keys = result.instrument.model_dump(include=_CARRIED, exclude_unset=True)
    keys["scale"] = campaign.solar_references[0].scale
    if campaign.indoor:  # the reference's conditions pass to it (ISO/TR 9901 5.5.1.1)
        keys["calibration_angle"] = campaign.the("reference").calibration_angle
    elif len(result.outcome.used):
        keys["calibration_angle"] = round(min(mean_angle(result), 80), 1)
    if result.instrument.serial in analysis.session.infrared:
        keys["infrared_response"] = analysis.session.infrared[result.instrument.serial]
    return keys


def _notes(analysis: Analysis, result: Result) -> list[list[str]]:
    """The time and text of those that were marked for its certificate.

    A note names the instrument that the operator saw, so of two exchanged ones each keeps its own.
    """
    test, taken = result.instrument, {each.serial for each in analysis.campaign.instrument}
    serials = [test.serial] + [test.recorded_serial] * (test.recorded_serial not in taken)
    written = [(time, text) for time, code, text in analysis.session.readings.events if code == "note"]
    marked = [(time, notes.for_certificate(text, serials)) for time, text in written]
    return [[times.minute(time), text] for time, text in marked if text]


def _origin(analysis: Analysis) -> dict[str, Any]:
    """All that `verify` needs to compute it again."""
    campaign, readings = analysis.campaign, analysis.session.readings
    return {
        "format": FORMAT,
        "software": __version__,
        "rules": RULES,
        "campaign": campaign.model_dump(mode="json", exclude_unset=True),
        "folder": files.relative(campaign.path.parent.resolve(), register_path(campaign).parent.resolve()),
        "file": campaign.path.name,
        "inputs": [asdict(source) for source in readings.sources],
        "extent": readings.extent,
    }


def as_entry(analysis: Analysis, result: Result) -> Entry:
    """Still without a number."""
    campaign, budget = analysis.campaign, result.budget
    first, last = result.period or (analysis.session.time[0], analysis.session.time[-1])
    details = {
        "reference_temperature": campaign.reference_temperature,
        "stated_temperature": result.stated_temperature,
        "plain_sensitivity": result.plain_sensitivity,
        "period": [float(first), float(last)],
        "method": analysis.title,
        "output": result.output.to_dict(),
        "series": len(result.outcome.used),
        "departures": sum(finding.departure for finding in result.findings),
        "notes": _notes(analysis, result),
        "signed": bool(campaign.laboratory.signing_key),
        "instrument": _carried(analysis, result),
        "chain": "; ".join(f"against {each.serial} ({each.traceability})" for each in campaign.solar_references),
    }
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
        details=details | _origin(analysis),
    )
