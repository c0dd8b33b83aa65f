"""An analysis as result.json and as data frames."""

import math
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from .. import times
from ..findings import Period
from ..version import __version__
from .analysis import Analysis, Result
from .steps import angles
from .uncertainty.budget import Term

Fields = dict[str, Any]

FORMAT = 1
_SERIES_COLUMNS = [
    "start",
    "end",
    "taken",
    "kept",
    "used",
    "factor",
    "factor_uncorrected",
    "deviation_percent",
    "signal",
    "irradiance",
    "temperature",
    "elevation",
    "azimuth",
    "incidence",
    "hour_angle",
]


def _moments(seconds: Any) -> Any:
    return pd.to_datetime(seconds, unit="s", utc=True).round("ms")


def series_frame(result: Result) -> pd.DataFrame:
    frame = result.outcome.series[_SERIES_COLUMNS].copy()
    for name in ("start", "end"):
        frame[name] = _moments(frame[name].to_numpy())
    frame.insert(0, "series", range(1, len(frame) + 1))
    frame.insert(6, "sensitivity", 1 / frame["factor"])
    return frame


def readings_frame(result: Result, rejected_only: bool = False) -> pd.DataFrame:
    points = result.outcome.points
    rows = ~points.kept if rejected_only else slice(None)
    columns = {
        "series": points.series[rows] + 1,
        "factor": points.factor_at(points.rows[rows]),
        "rejected": ~points.kept[rows],
    }
    return pd.DataFrame({"time": _moments(points.time[rows])} | columns)


def budget_frame(result: Result) -> pd.DataFrame:
    terms = result.budget.terms if result.budget else []
    return pd.DataFrame(map(asdict, terms), columns=[entry.name for entry in fields(Term)])


def headline(result: Result) -> Fields:
    used, sensitivity = result.outcome.used, result.sensitivity
    return {
        "sensitivity": sensitivity,
        "factor": sensitivity and 1 / sensitivity,
        "expanded_uncertainty_percent": result.budget and result.budget.expanded_percent,
        "standard_deviation_percent": result.deviation_percent,
        "series_used": len(used),
        "readings_used": int(used["kept"].sum()),
        "conforms": result.conforms,
        "stated_temperature": result.stated_temperature,
        **result.output.to_dict(),
    }


def angles_frame(result: Result) -> pd.DataFrame:
    if not result.curve:
        return pd.DataFrame(columns=["half", "angle", "series", "factor", "sensitivity"])
    return angles.bins(result.curve, result.outcome.used)


def _curve(result: Result) -> Fields | None:
    if not (curve := result.curve):
        return None
    return {
        "against": curve.name,
        "from": float(curve.angle.min()),
        "to": float(curve.angle.max()),
        "factor_polynomial": curve.fit.convert().coef.tolist(),
    }


def _period(period: Period) -> Fields:
    return asdict(period) | {"start": times.iso(period.start), "end": times.iso(period.end)}


def _infrared(analysis: Analysis, result: Result) -> Fields | None:
    response = analysis.session.infrared.get(result.instrument.serial)
    return None if response is None else {"response": response, "plain_sensitivity": result.plain_sensitivity}


def _instrument(analysis: Analysis, result: Result) -> Fields:
    outcome, budget, used = result.outcome, result.budget, result.outcome.measured
    return headline(result) | {
        "findings": [
            {"code": entry.code, "text": entry.with_advice, "departure": entry.departure}
            for entry in result.findings
            if not entry.note
        ],
        "notes": [{"code": entry.code, "text": entry.with_advice} for entry in result.findings if entry.note],
        "sensitivity_uncorrected": outcome.sensitivity("factor_uncorrected"),
        "infrared": _infrared(analysis, result),
        "set_aside": [_period(period) for period in outcome.set_aside],
        "excluded": [_period(period) for period in analysis.excluded(result)],
        "readings_rejected": int((~outcome.points.kept).sum()),
        "zero": analysis.session.zero(result.instrument).kind,
        "start": times.iso(used["start"].min()) if len(used) else None,
        "end": times.iso(used["end"].max()) if len(used) else None,
        "requirements": [
            {
                "clause": entry.clause,
                "text": entry.text,
                "found": entry.found,
                "met": entry.met,
                "binding": entry.binding,
            }
            for entry in outcome.requirements
        ],
        "control": result.instrument.control,
        "angles": {name: asdict(value) for name, value in result.at_angles.items()},
        "curve": _curve(result),
        "coverage_factor": budget and budget.coverage_factor,
        "degrees_of_freedom": budget.freedom if budget and math.isfinite(budget.freedom) else None,
        "budget": [asdict(term) for term in budget.terms] if budget else [],
    }


def result_json(analysis: Analysis) -> Fields:
    """All of it but what comes from the register."""
    return {
        "format": FORMAT,
        "method": analysis.campaign.method,
        "sky": analysis.campaign.sky,
        "reference_temperature": analysis.campaign.reference_temperature,
        "software": f"pyracal {__version__}",
        "inputs": [asdict(source) for source in analysis.session.readings.sources],
        "instruments": {serial: _instrument(analysis, result) for serial, result in analysis.results.items()},
    }
