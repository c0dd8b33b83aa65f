"""Temperatures that are impossible, come from a dead probe, or do not fit the site and season."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Mask
from ...data.climate import Usual, usual_temperatures
from ...data.readings import Readings, own_temperature, sample
from ...findings import Finding
from ..steps import response
from ..steps.session import Session
from .fills import codes

_AIR = "temperature"
_LIMITS = {_AIR: (-80, 60), "body_temperature": (-80, 90), "wall_temperature": (-40, 150)}
_SPIKE_K, _FROM_AIR_K = 10, 25
_LABORATORY = Usual(18, 30)
# Kelvin beyond the usual: those that a rare day reaches, and those that none does. Cold spells go further.
_RARE_K, _NEVER_K = (-25, 18), (-40, 23)
_SUSPECT_K, _MATTERS_PERCENT = 14, 0.7


def _spikes(values: Floats) -> Mask:
    """Single rows far from both neighbours, such as the 85 °C of a DS18B20 that has just been powered."""
    step = np.diff(values)
    leap = (np.minimum(np.abs(step[:-1]), np.abs(step[1:])) > _SPIKE_K) & (step[:-1] * step[1:] < 0)
    return np.concatenate([[False], leap, [False]])[: len(values)]


def _without_impossible(name: str, values: Floats) -> tuple[Floats, list[Finding]]:
    """Where most of a column is impossible, or it runs smoothly past the limit, the rest is wrong too."""
    low, high = _LIMITS[name.partition(" ")[0]]
    beyond = (values < low) | (values > high)
    if not (wrong := beyond | _spikes(values) | codes(values)).any():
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


def _frozen(body: Floats, air: Floats) -> Mask:
    """Rows that repeat one value while the air changes by several kelvin."""
    frozen = np.zeros(len(body), bool)
    edges = np.flatnonzero(np.diff(np.concatenate([[False], body[1:] == body[:-1], [False]])))
    for start, last in edges.reshape(-1, 2)[np.diff(edges)[::2] >= 10]:
        around = air[start : last + 1]
        frozen[start : last + 1] = np.fmax.reduce(around) - np.fmin.reduce(around) > 3
    return frozen


def _without_dead_probe(name: str, body: Floats, air: Floats) -> tuple[Floats, list[Finding]]:
    dead = np.isfinite(air) & (np.isnan(body) | (np.abs(body - air) > _FROM_AIR_K) | _frozen(body, air))
    if (dead & np.isfinite(body)).sum() > np.isfinite(body).sum() / 2:  # what is left of it agrees by chance
        dead = np.isfinite(air)
    body = np.where(dead, np.nan, body)
    if dead.mean() < 0.05:
        return body, []
    text = f"The {name} is missing, frozen or far from the air's in {dead.sum()} rows, where the air's was used."
    return body, [Finding("body-probe-dead", text, advice="Check the probe, and the units of both columns.")]


def _air_is_the_wrong_one(session: Session, body: Floats, air: Floats) -> bool:
    """Of two columns that lie far apart, the one that fits the site and season less."""
    both = session.sun_is_high & np.isfinite(body + air)
    if not both.any() or np.median(np.abs(body - air)[both]) <= _FROM_AIR_K or not np.ptp(body[both]):
        return False
    usual = usual_temperatures(session.campaign.site, float(session.time.mean()))
    return abs(usual.beyond(float(air[both].mean()))) > abs(usual.beyond(float(body[both].mean())))


def _reconcile(session: Session, name: str, extras: dict[str, Floats]) -> list[Finding]:
    """Leaves in `extras` what can be believed of one body's temperature and the air's."""
    if _air_is_the_wrong_one(session, extras[name], extras[_AIR]):
        del extras[_AIR]
        text = f"The air's temperature lies over {_FROM_AIR_K} K from the {name}, and was not used."
        return [Finding("impossible-temperature", text, advice="Check its probe and its unit.")]
    extras[name], findings = _without_dead_probe(name, extras[name], extras[_AIR])
    return findings


def possible(session: Session) -> Readings:
    readings = session.readings
    extras, findings = dict(readings.extras), list(readings.findings)
    bodies = ["body_temperature", *(own_temperature(entry.serial) for entry in session.campaign.instrument)]
    for name in filter(extras.__contains__, [_AIR, "wall_temperature", *bodies]):
        extras[name], found = _without_impossible(name, extras[name])
        if name in bodies and _AIR in extras and not session.campaign.indoor:  # a lamp heats the bodies
            found += _reconcile(session, name, extras)
        findings += found
    return replace(readings, extras=extras, findings=findings)


def _may_be_fahrenheit(session: Session, name: str, celsius: float, usual: Usual) -> bool:
    """Whether a column with no unit is far too warm in °C and ordinary in °F, and a correction depends on which."""
    other, campaign = (celsius - 32) / 1.8, session.campaign
    steepest = max(map(response.steepest, campaign.instrument))
    fits = usual.beyond(celsius) > _SUSPECT_K and abs(usual.beyond(other)) < _SUSPECT_K / 2
    return name in session.readings.without_unit and fits and steepest * (celsius - other) > _MATTERS_PERCENT


def _doubt(session: Session, name: str, celsius: float, usual: Usual, where: str) -> Finding | None:
    """An operator who states the unit has looked at the column, so then it is no departure."""
    air = celsius - (3 if name != _AIR else 0)  # the sun warms a body
    beyond, suspect = usual.beyond(air), _may_be_fahrenheit(session, name, air, usual)
    if _RARE_K[0] <= beyond <= _RARE_K[1] and not suspect:
        return None
    vouched = any(data.temperature_unit for data in session.campaign.data)
    departure = (suspect or not _NEVER_K[0] <= beyond <= _NEVER_K[1]) and not vouched
    advice = f"In °F it would be {(celsius - 32) / 1.8:z.0f} °C. " if beyond > 0 else ""
    advice += 'Check the probe and the latitude, and state temperature_unit = "C" or "F" in [[data]].'
    return Finding(
        "unlikely-temperature", f"A mean {name} of {celsius:.0f} °C is unlikely {where}.", departure, advice=advice
    )


def likely(session: Session) -> list[Finding]:
    """Judged by the rows that a calibration uses: outdoors, those with the sun high."""
    campaign, findings = session.campaign, []
    usual, where = _LABORATORY, "in a laboratory"
    if not campaign.indoor:
        usual, where = usual_temperatures(campaign.site, float(session.time.mean())), "by day at this site and season"
    for name, column in session.readings.extras.items():
        if name.startswith((_AIR, "body_temperature")):
            values = sample(column if campaign.indoor else column[session.sun_is_high])
            findings += [_doubt(session, name, float(values.mean()), usual, where)] if len(values) else []
    return [finding for finding in findings if finding]
