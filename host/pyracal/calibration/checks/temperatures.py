"""Temperatures that are impossible, come from a dead probe, or do not fit the site and season."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Mask
from ...data.climate import Usual, usual_temperatures
from ...data.importers.temperatures import converted_to_fahrenheit
from ...data.readings import Readings, own_temperature, sample
from ...findings import Finding
from ..steps import response
from ..steps.session import Session
from . import probes
from .fills import codes

_AIR = "temperature"
_LIMITS = {_AIR: (-80, 60), "body_temperature": (-80, 90), "wall_temperature": (-40, 150)}
_SPIKE_K, _FROM_AIR_K = 10, 25
_STILL_BODY_K = 0.3
LABORATORY = Usual(18, 30)
# Kelvin beyond the usual: those that a rare day reaches, and those that none does. Cold spells go further.
_RARE_K, _NEVER_K = (-25, 18), (-40, 23)
_SUSPECT_K, _MATTERS_PERCENT = 14, 0.7
_WIDE_DAY_K = 22  # a daily range that only deserts reach, and an ordinary one in °F
# Kelvin beyond the usual at which a constant column is believed: where a correction rests on it, and where none does.
_STILL_K, _STILL_UNUSED_K = (-4, 4), (-12, 8)


def _about(session: Session, name: str, findings: list[Finding]) -> list[Finding]:
    """Findings of one column: with its key in words, and for one test instrument alone where the column is its own."""
    alone = [] if session.campaign.procedure.in_pairs else session.campaign.tests
    serial = next((test.serial for test in alone if own_temperature(test.serial) == name), None)
    key = name.partition(" ")[0]
    return [replace(each, text=each.text.replace(key, key.replace("_", " ")), serial=serial) for each in findings]


def _spikes(values: Floats) -> Mask:
    """Single rows far from both neighbours, such as the 85 °C of a DS18B20 that has just been powered."""
    step = np.diff(values)
    leap = (np.minimum(np.abs(step[:-1]), np.abs(step[1:])) > _SPIKE_K) & (step[:-1] * step[1:] < 0)
    return np.concatenate([[False], leap, [False]])[: len(values)]


def _without_impossible(name: str, values: Floats) -> tuple[Floats, list[Finding]]:
    """Where most of a column is impossible, or it runs smoothly past the limit, the rest is wrong too."""
    low, high = _LIMITS[name.partition(" ")[0]]
    beyond = (values < low) | (values > high)
    if not (wrong := beyond | _spikes(values) | codes(values, least=2)).any():
        return values, []
    typical, smooth = float(np.median(values[wrong])), (beyond[1:] != beyond[:-1]) & (np.abs(np.diff(values)) < 2)
    whole = smooth.any() or wrong.sum() > np.isfinite(values).sum() / 2
    hint = "is in kelvin" if 200 < typical < 350 else "is in °F" if whole and 60 < typical < 130 else "is the right one"
    text = (
        f"{wrong.sum()} values of {name} are impossible, such as {typical:.0f} °C, and"
        f" {'the column was' if whole else 'they were'} not used."
    )
    remedy = "" if "right" in hint else "; temperature_unit in [[data]] says so"
    finding = Finding("impossible-temperature", text, advice=f"Check whether the column {hint}{remedy}.")
    return np.where(wrong | whole, np.nan, values), [finding]


def _moves(values: Floats, time: Floats) -> bool:
    return len(sample(values)) > 0 and probes.still(values, time) is None


def _dead_air(session: Session, air: Floats) -> Mask:
    """A column that never moves may be a reading entered by hand. It is believed only where it fits the season."""
    stopped, celsius = probes.stopped(air, session.time), probes.still(air, session.time)
    if stopped.any() or celsius is None:
        return stopped
    beyond = usual_temperatures(session.campaign.site, float(session.time.mean())).beyond(celsius)
    corrects = any(map(response.steepest, session.campaign.instrument))
    coldest, warmest = _STILL_K if corrects else _STILL_UNUSED_K
    return np.isfinite(air) & (abs(celsius) < 0.05 or not coldest <= beyond <= warmest)


def _without_dead_air(session: Session, extras: dict[str, Floats], has_body: bool) -> list[Finding]:
    """Where most of the daytime is dead, the bodies must stand in. With none, nothing says where a value holds."""
    air, by_day = extras[_AIR], session.sun_is_high
    if not (dead := _dead_air(session, air)).any():
        return []
    whole = 2 * dead[by_day].sum() >= np.isfinite(air[by_day]).sum()
    text = (
        f"The air's temperature stays at {np.median(air[dead]):z.1f} °C in {dead.sum()} rows, as no air outdoors does"
    )
    if whole and not has_body:
        advice = "Check the probe. Name another column as temperature, or leave that key out."
        return [Finding("air-probe-dead", f"{text}.", departure=True, advice=advice)]
    extras[_AIR] = np.where(dead | whole, np.nan, air)
    text += f", and {'the column was' if whole else 'they were'} not used."
    return [Finding("air-probe-dead", text, advice="Check the probe.", periods=session.periods(dead, "dead probe"))]


def _without_dead_probe(session: Session, name: str, body: Floats, air: Floats) -> tuple[Floats, list[Finding]]:
    dead = probes.frozen(body, air) | probes.sluggish(body, air, session.sun.day) | probes.fahrenheit_of(body, air)
    dead = np.isfinite(air) & (dead | np.isnan(body) | (np.abs(body - air) > _FROM_AIR_K))
    if (dead & np.isfinite(body)).sum() > np.isfinite(body).sum() / 2:  # what is left of it agrees by chance
        dead = np.isfinite(air)
    body = np.where(dead, np.nan, body)
    if dead.mean() < 0.05:
        return body, []
    text = f"The {name} is missing, frozen or far from the air's in {dead.sum()} rows, where the air's was used."
    advice = "Check the probe, and the units of both columns."
    return body, [Finding("body-probe-dead", text, advice=advice, periods=session.periods(dead, "dead probe"))]


def _air_is_the_wrong_one(session: Session, body: Floats, air: Floats) -> bool:
    """Of two columns that lie far apart, the one that fits the site and season less."""
    if probes.fahrenheit_of(air, body):
        return True
    both = session.sun_is_high & np.isfinite(body + air)
    if not both.any() or np.median(np.abs(body - air)[both]) <= _FROM_AIR_K or np.std(body[both]) < _STILL_BODY_K:
        return False
    usual = usual_temperatures(session.campaign.site, float(session.time.mean()))
    return abs(usual.beyond(float(air[both].mean()))) > abs(usual.beyond(float(body[both].mean())))


def _reconcile(session: Session, name: str, extras: dict[str, Floats]) -> list[Finding]:
    """Leaves in `extras` what can be believed of one body's temperature and the air's."""
    if _air_is_the_wrong_one(session, extras[name], extras[_AIR]):
        del extras[_AIR]
        text = "The air's temperature lies far from a body's, and was not used."
        return [Finding("impossible-temperature", text, advice="Check its probe and its unit.")]
    extras[name], findings = _without_dead_probe(session, name, extras[name], extras[_AIR])
    return _about(session, name, findings)


def possible(session: Session) -> Readings:
    readings = session.readings
    extras, findings = dict(readings.extras), list(readings.findings)
    bodies = ["body_temperature", *(own_temperature(entry.serial) for entry in session.campaign.instrument)]
    for name in filter(extras.__contains__, [_AIR, "wall_temperature", *bodies]):
        extras[name], found = _without_impossible(name, extras[name])
        found = _about(session, name, found)
        if name == _AIR and not session.campaign.indoor:
            moving = [body for body in bodies if body in extras and _moves(extras[body], session.time)]
            found += _without_dead_air(session, extras, bool(moving))
        if name in bodies and _AIR in extras and not session.campaign.indoor:  # a lamp heats the bodies
            found += _reconcile(session, name, extras)
        findings += found
    return replace(readings, extras=extras, findings=findings)


def _may_be_fahrenheit(session: Session, name: str, celsius: float, usual: Usual) -> bool:
    """Whether a column with no unit looks like °F.

    Its steps may show that. Where a correction depends on it, it is enough to be far too warm in °C and ordinary in
    °F, or warm with a daily range that is ordinary only in °F.
    """
    other, column = (celsius - 32) / 1.8, session.readings.extras[name]
    if name not in session.readings.without_unit:
        return False
    if converted_to_fahrenheit(column):
        return True
    if max(map(response.steepest, session.campaign.instrument)) * (celsius - other) <= _MATTERS_PERCENT:
        return False
    if usual.beyond(celsius) > _SUSPECT_K and abs(usual.beyond(other)) < _SUSPECT_K / 2:
        return True
    wide = name == _AIR and probes.daily_range(column, session.sun.day) > _WIDE_DAY_K
    return wide and usual.beyond(celsius) > 0 and usual.beyond(other) > -_SUSPECT_K


def _doubt(session: Session, name: str, celsius: float, usual: Usual, where: str) -> Finding | None:
    """An operator who states the unit has looked at the column, so then it is no departure."""
    air = celsius - (3 if name != _AIR else 0)  # the sun warms a body
    beyond, suspect = usual.beyond(air), _may_be_fahrenheit(session, name, air, usual)
    if _RARE_K[0] <= beyond <= _RARE_K[1] and not suspect:
        return None
    vouched = any(data.temperature_unit for data in session.campaign.data)
    departure = (suspect or not _NEVER_K[0] <= beyond <= _NEVER_K[1]) and not vouched
    advice = f"In °F it would be {(celsius - 32) / 1.8:z.0f} °C. " if beyond > 0 or suspect else ""
    advice += 'Check the probe and the latitude, and state temperature_unit = "C" or "F" in [[data]].'
    if not any(data.files for data in session.campaign.data):
        advice = "Check the latitude, and the probe's wires, its curve and its series resistor."
    text = f"A mean {name} of {celsius:.0f} °C is unlikely {where}."
    if beyond <= _SUSPECT_K and suspect:
        text = f"The {name}, with a mean of {celsius:.0f} and no unit, moves as one in °F does."
    return Finding("unlikely-temperature", text, departure, advice=advice)


def likely(session: Session) -> list[Finding]:
    """Judged by the rows that a calibration uses: outdoors, those with the sun high."""
    campaign, findings = session.campaign, []
    usual, where = LABORATORY, "in a laboratory"
    if not campaign.indoor:
        usual, where = usual_temperatures(campaign.site, float(session.time.mean())), "by day at this site and season"
    for name, column in session.readings.extras.items():
        if name.startswith((_AIR, "body_temperature")):
            values = sample(column if campaign.indoor else column[session.sun_is_high])
            if len(values) and (doubt := _doubt(session, name, float(values.mean()), usual, where)):
                findings += _about(session, name, [doubt])
    return findings
