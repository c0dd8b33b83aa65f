"""The result as a certificate's first page states it."""

import math
from typing import Any

from ... import rounding
from ...calibration import methods
from ...calibration.analysis import Result
from ...calibration.steps.session import Session
from ...calibration.uncertainty.budget import Budget
from ..comparison import Change, Comparison
from ..entry import mean_angle
from . import outputs, particulars
from .conditions import span
from .particulars import UNIT, Rows, celsius, signed

_ANGLES = {"at_45": "At 45°", "chosen": "At the chosen angle", "daily_sums": "For daily sums"}
_FLOORED = ", and raised to the laboratory's calibration and measurement capability"
_NOT_FOR_USE = "This is not a calibration, and the value is not to be used for measuring irradiance."
_VERDICTS = {
    "keep": "not significant, so that value may stay in use",
    "change": "significant, so change to the new sensitivity",
}


def floor(budget: Budget) -> str:
    return _FLOORED if budget.floored else ""


def _validity(session: Session, result: Result) -> str:
    measured = result.outcome.measured
    source = "as for the reference's own calibration; transferred at"
    if not session.campaign.indoor:
        incidence, elevation = (span(measured[name], "°") for name in ("incidence", "elevation"))
        source = f"angle of incidence {incidence}; solar elevation {elevation};"
    text = f"{particulars.position(session.campaign)}; {source} irradiance {span(measured['irradiance'], ' W/m²')}"
    if measured["temperature"].isna().all():
        return text
    beyond = ", and others by the instrument's response" * session.corrects_temperature(result.instrument)
    return f"{text}; temperature {span(measured['temperature'], ' °C')}{beyond}"


def _stated_at(session: Session, result: Result) -> str:
    if result.stated_temperature is None:
        return "the temperature of the measurement, which was not recorded"
    stated = celsius(result.stated_temperature)
    if session.corrects_temperature(result.instrument):
        return f"{stated}, by the instrument's temperature response"
    state = "lit" if "holds_at" in result.outcome.series else "measured"
    return f"{stated}, its mean while it was {state}; its temperature response was not applied"


def _other_values(result: Result, percent: float) -> Rows:
    """Without the net-infrared term, and without any correction, where those differ from the result."""
    plain, rows = result.plain_sensitivity, []
    if plain:
        text = (
            f"{rounding.together(plain, percent)[0]} {UNIT} for the plain signal with no night's zero taken off,"
            " E = V / this. It holds only for skies and irradiances like this campaign's"
        )
        rows.append(("Without net infrared", text))
    uncorrected = result.outcome.sensitivity("factor_uncorrected")
    if uncorrected and not math.isclose(uncorrected, plain or result.sensitivity or 0, rel_tol=1e-9):
        rows.append(("Without corrections", f"{rounding.together(uncorrected, percent)[0]} {UNIT}"))
    return rows


def _at_angles(result: Result) -> Rows:
    rows = []
    for name, at in result.at_angles.items():
        stated = "not measured, and not extrapolated"
        if at.sensitivity and at.expanded_uncertainty_percent:
            stated = " ± ".join(rounding.together(at.sensitivity, at.expanded_uncertainty_percent)) + f" {UNIT}"
        rows.append((_ANGLES[name], f"{stated} ({result.curve.name if result.curve else ''} {at.angle:.0f}°)"))
    return rows


def _reference_conditions(session: Session, result: Result) -> str:
    """Those at which the value holds with no further correction: the middle of its range of validity."""
    campaign, known = session.campaign, result.stated_temperature is not None
    angle = "as in the reference's own calibration" if campaign.indoor else f"{mean_angle(result):.0f}°"
    parts = [
        celsius(result.stated_temperature or 0) if known else "",
        f"{result.outcome.measured['irradiance'].mean():.0f} W/m²",
        f"angle of incidence {angle}",
        particulars.position(campaign),
        "" if campaign.indoor else f"sunlight, {campaign.sky} sky",
    ]
    return "; ".join(filter(None, parts))


def _thermal_term(session: Session, result: Result) -> tuple[str, str]:
    """The factor on the sensitivity, and what its symbols mean. Empty where no response was applied."""
    test, base = result.instrument, session.campaign.reference_temperature
    if not session.corrects_temperature(test):
        return "", ""
    meaning = " T is the instrument's temperature in °C."
    if (percent := test.temperature_coefficient) is not None:
        slope = f"{'−' if percent < 0 else '+'} {abs(percent) / 100:.8f}".rstrip("0").rstrip(".")
        return f"[1 {slope} · (T {'+' if base < 0 else '−'} {abs(base):g})]", meaning
    response = particulars.temperature_response(test)
    return f"r(T) / r({signed(base, 'g')})", f"{meaning} Its relative response r follows {response}."


def _usage(session: Session, result: Result, value: str) -> tuple[str, str]:
    """The equation that the customer must use, and its explanation."""
    factor, thermal = _thermal_term(session, result)
    divisor = f"({value} · {factor})" if factor else value
    zeroed = session.campaign.procedure.in_phases or session.zero(result.instrument).kind != "none"
    top, signal = outputs.signal(result.instrument)
    if (response := session.infrared.get(result.instrument.serial)) is None:
        signal += f", less its {'remaining ' * (top != 'V')}zero," * zeroed
        if top == "V":
            return f"E = V / {divisor}", f"Divide {signal} by the sensitivity to get the irradiance E in W/m².{thermal}"
        return f"E = ({top}) / {divisor}", f"The irradiance E in W/m² follows from {signal.rstrip(',')}.{thermal}"
    response /= result.instrument.loop.shunt if result.instrument.loop else 1
    term = f"{'−' if response >= 0 else '+'} {abs(response):.3g} · L"
    return f"E = ({top} {term}) / {divisor}", (
        f"This value holds only with the net-infrared correction. The irradiance E in W/m² follows from {signal} and"
        f" the net infrared L in W/m², which is negative under a clear sky. Take no night's zero off the signal: the"
        f" correction holds it, and the zero is only what remains of {top} {term} at night.{thermal}"
    )


def _earlier_value(change: Change) -> str:
    old = change.since
    if not old.number:
        return f"{old.sensitivity:g} {UNIT}"
    text = " ± ".join(rounding.together(old.sensitivity or 1, old.uncertainty or 1)) + f" {UNIT}"
    text += "" if old.stated_temperature is None else f" at {celsius(old.stated_temperature)}"
    return f"{text}, by certificate {old.cited} of {old.date}"


def _change(change: Change, result: Result) -> str:
    moved = change.since.stated_temperature not in (None, result.stated_temperature)
    text = f"{signed(change.percent, '+z.2f')} %; En = {signed(change.normalised_error, '+z.2f')}"
    return text + ", allowing for the other temperature" * (moved and result.stated_temperature is not None)


def _since_last_time(result: Result, comparison: Comparison | None) -> Rows:
    """A result that does not conform is no ground for changing the sensitivity in use, or for keeping it."""
    previous = comparison.previous if comparison else None
    rows = [("Previous value", _earlier_value(previous) if previous else "none on record")]
    if not comparison:
        return rows
    in_use, verdict = comparison.in_use, f": {_VERDICTS[comparison.advice]}" * result.conforms
    if previous and previous.since.number == in_use.since.number:
        return [*rows, ("Change", _change(previous, result) + verdict)]
    rows += [("Change", _change(previous, result))] if previous else []
    return [
        *rows,
        ("Value in use" if comparison.recorded else "Taken to be in use", _earlier_value(in_use)),
        ("Change from that", _change(in_use, result) + verdict),
    ]


def build(session: Session, result: Result, comparison: Comparison | None) -> dict[str, Any] | None:
    """A result that does not conform gets no equation, and no range in which to use it."""
    if result.sensitivity is None or result.budget is None:
        return None
    percent, factor = result.budget.expanded_percent, result.budget.coverage_factor
    value, uncertainty, unit = outputs.headline(result.sensitivity, percent, result.output)
    inverse, deviation = rounding.together(1000 / result.sensitivity, percent), result.deviation_percent
    equation, usage = _usage(session, result, value) if result.conforms else ("", _NOT_FOR_USE)
    among = "series" if len(result.outcome.used) > 1 else "readings"
    rows = [
        *(outputs.rows(result.instrument, result.sensitivity, percent, result.output) if result.conforms else []),
        ("Calibration factor", f"{inverse[0]} ± {inverse[1]} (W/m²)/mV" * result.conforms),
        (
            "Standard deviation",
            "not available from one value" if deviation is None else f"{deviation:.2f} %, of the {among}",
        ),
        ("Found as", methods.of(session.campaign).formula),
        ("Stated at", _stated_at(session, result)),
        *(_other_values(result, percent) if result.conforms else []),
        ("Reference conditions", _reference_conditions(session, result) if result.conforms else ""),
        ("Range of validity" if result.conforms else "Measured under", _validity(session, result)),
        *(_at_angles(result) if result.conforms else []),
        *_since_last_time(result, comparison),
    ]
    return {
        "label": "Sensitivity" if result.conforms else "Value found",
        "headline": f"{value} ± {uncertainty} {unit}",
        "equation": equation,
        "explanation": (
            f"{usage} The expanded uncertainty is {rounding.two_digits(percent):f} % (k\u00a0=\u00a0{factor:g}, about"
            f" 95 % coverage), evaluated by JCGM 100 (GUM){floor(result.budget)}."
        ),
        "rows": [row for row in rows if row[1]],
    }
