"""Forgan's method: two pyranometers take turns in the shade, against one pyrheliometer.

With `own` the instrument in hand and `other` its partner, at one zenith angle in periods A and B:

    R = (other_A · own_B - own_A · other_B) / (beam_B · other_A + beam_A · other_B)

where `own` is the one shaded in A. For the one shaded in B, the sign changes.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Floats, Integers, Mask
from ...campaign import Instrument
from ...campaign.method import States
from ...data.readings import LIT, SHADED
from ...errors import InputError
from ..steps import agreement, requirements, series
from ..steps.groups import Cut
from ..steps.outcome import PAIRED, Outcome
from ..steps.session import Session
from ..steps.tabulation import Ratio, body_column, tabulate
from ..uncertainty.inputs import Inputs
from .description import ByRun, Demo, Description

LIMIT = 0.01
_LOWEST_DNI = 300.0  # W/m²; with less, the two equations are nearly the same one

Period = dict[str, Floats]  # columns, with a value for each row of period B


def title(session: Session) -> str:
    return "Forgan's alternate method, against a pyrheliometer"


def _take_turns(session: Session, one: Instrument, other: Instrument) -> bool:
    """Whether more often just one of them is shaded than both."""
    first, second = (session.readings.signals[instrument.serial].state for instrument in (one, other))
    opposite = ((first == SHADED) & (second == LIT)) | ((first == LIT) & (second == SHADED))
    return bool(opposite.sum() > ((first == SHADED) & (second == SHADED)).sum())


def partners(session: Session) -> dict[str, Instrument]:
    """As `partner` says; otherwise the next instrument in the file that is lit while this one is shaded."""
    tests = session.campaign.tests
    by_serial = {test.serial: test for test in tests}
    pairs = {test.serial: by_serial[test.partner] for test in tests if test.partner}
    pairs = {other.serial: by_serial[serial] for serial, other in pairs.items()} | pairs
    for test in tests:
        for other in tests:
            if not {test.serial, other.serial} & set(pairs) and _take_turns(session, test, other):
                pairs |= {test.serial: other, other.serial: test}
        if test.serial not in pairs:
            raise InputError(
                f"{session.campaign.path}: no instrument is lit while {test.serial} is shaded; check state"
            )
    return pairs


def _matches(session: Session, source: Mask, target: Mask) -> Iterator[tuple[Integers, Integers]]:
    """Each run of the source by rising sun, with the target rows whose elevation it passes in their half of the day."""
    elevation, afternoon = session.sun.elevation, session.sun.hour_angle > 0
    for start, stop in series.runs(source, session.gap_before | np.diff(afternoon, prepend=False)):
        order = start + np.argsort(elevation[start:stop])
        passed = (elevation >= elevation[order[0]]) & (elevation <= elevation[order[-1]])
        yield order, np.flatnonzero(target & (afternoon == afternoon[start]) & passed)


def _at_same_zenith(session: Session, source: Mask, target: Mask, columns: dict[str, Floats]) -> dict[str, Floats]:
    """For each target row, the means of the source at its zenith angle, and the `start` and `end` of their times."""
    elevation = session.sun.elevation
    sums, counts = np.zeros((len(columns), len(elevation))), np.zeros(len(elevation))
    first, last = np.full((2, len(elevation)), np.nan)
    for order, rows in _matches(session, source, target):
        counts[rows] += 1
        for total, column in zip(sums, columns.values(), strict=True):
            total[rows] += np.interp(elevation[rows], elevation[order], column[order])
        time = np.interp(elevation[rows], elevation[order], session.time[order])
        first[rows], last[rows] = np.fmin(first[rows], time), np.fmax(last[rows], time)
    return dict(zip(columns, sums / np.where(counts > 0, counts, np.nan), strict=True)) | {"start": first, "end": last}


def _periods(session: Session, test: Instrument, other: Instrument, known: Mask) -> tuple[Mask, Mask, bool]:
    """The usable rows of A and of B, and whether `test` is the one shaded in A."""
    usable = session.sun_is_high & (session.dni >= _LOWEST_DNI) & known
    shaded = usable & session.taken(test, SHADED) & session.taken(other)
    lit = usable & session.taken(test) & session.taken(other, SHADED)
    shaded_first = bool(not lit.any() or shaded.any() and shaded.argmax() < lit.argmax())
    return (shaded, lit, True) if shaded_first else (lit, shaded, False)


def _equation_of_periods(a: Period, b: Period, shaded_first: bool) -> tuple[Floats, Floats]:
    """The numerator and the denominator of R, scaled to µV and W/m²."""
    sign, scale = 1 if shaded_first else -1, a["other"] + b["other"]
    signal = (a["other"] * b["own"] - a["own"] * b["other"]) / scale * sign
    light = (b["beam"] * a["other"] + a["beam"] * b["other"]) / scale
    return signal, light


def _global_irradiance(period: Period, signal: Floats, light: Floats, shaded: bool) -> Floats:
    """While the instrument is shaded it sees the sky's light, and the pyrheliometer the rest."""
    seen = period["own"] * light / signal
    return seen + period["beam"] if shaded else seen


def _solve(session: Session, test: Instrument, other: Instrument, correct: bool) -> Outcome:
    """Columns of period B have plain names, and those of period A end in `PAIRED`."""
    pyrheliometer = session.campaign.the("pyrheliometer")
    involved = (test, other, pyrheliometer)
    own, others, beam = session.net(test), session.net(other), session.dni * session.cosine
    if correct:
        thermal = [session.thermal(instrument, session.temperature_of(instrument)) for instrument in involved]
        own, others, beam = own / thermal[0], others / thermal[1], beam / thermal[2]
    first, second, shaded_first = _periods(session, test, other, np.isfinite(own + others + beam))
    b = {"own": own, "other": others, "beam": beam, "dni": session.dni, "temperature": session.temperature_of(test)}
    b |= {body_column(session.campaign, entry): session.temperature_of(entry) for entry in involved}
    a = _at_same_zenith(session, first, second, b)
    with np.errstate(divide="ignore", invalid="ignore"):
        signal, light = _equation_of_periods(a, b, shaded_first)
        a["irradiance"] = _global_irradiance(a, signal, light, shaded_first)
        b["irradiance"] = _global_irradiance(b, signal, light, not shaded_first)
    slices = series.cut(session.time, series.runs(np.isfinite(a["beam"]), session.gap_before))
    ratio = Ratio(test, signal, [(pyrheliometer, light)], averages_factors=False, corrected=True)
    outcome = tabulate(session, ratio, Cut.of_slices(slices), LIMIT, b | {name + PAIRED: a[name] for name in a})
    outcome.series["start" + PAIRED] = np.array([a["start"][piece].min() for piece in slices], float)
    outcome.series["end" + PAIRED] = np.array([a["end"][piece].max() for piece in slices], float)
    # Nearly all of an instrument's value comes from the period in which it is lit.
    outcome.series["holds_at"] = outcome.series["temperature" if shaded_first else "temperature" + PAIRED]
    return outcome


def run(session: Session, test: Instrument) -> Outcome:
    other = session.shared(partners)[test.serial]
    # The periods differ in temperature, so each reading is corrected before they are combined.
    outcome, plain = _solve(session, test, other, True), _solve(session, test, other, False)
    if len(outcome.series) and len(plain.series):
        table = plain.series
        outcome.series["factor_uncorrected"] = np.interp(outcome.series["start"], table["start"], table["factor"])
    outcome.partner = other.serial
    return outcome


def judge(session: Session, test: Instrument, outcome: Outcome) -> None:
    outcome.requirements += [
        requirements.enough_series(outcome.used, 6, "pyracal", "series matched by zenith angle after the exchange"),
        *requirements.shade_geometry(session.campaign),
    ]
    agreement.judge(outcome)


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    """One pyrheliometer serves both periods, so its error does not average out."""
    other = inputs.session.shared(partners)[test.serial]
    earlier = {name.removesuffix(PAIRED): value for name, value in row._asdict().items() if name.endswith(PAIRED)}
    a, b = row._replace(**earlier), row
    own_a, own_b = (inputs.signal(test, period.own, period) for period in (a, b))
    other_a, other_b = (inputs.signal(other, period.other, period) for period in (a, b))
    # Only the unshaded instrument sees the beam, so only its levelling counts in a period.
    lit_a, lit_b = (other, test) if a.own < b.own else (test, other)
    beam_a = inputs.beam(a.beam, a) * inputs.levelling(lit_a, a, 1)
    beam_b = inputs.beam(b.beam, b) * inputs.levelling(lit_b, b, 1)
    spectral = inputs.spectral(inputs.campaign.the("pyrheliometer"), test, row)
    return (other_a * own_b - own_a * other_b) / (beam_b * other_a + beam_a * other_b) * spectral


def _light(states: States) -> Integers:
    """The station pairs its test instruments off in order. The first of each pair is shaded until the exchange."""
    if states.role != "test":
        return np.full(len(states.second), LIT)
    second_of_pair = states.place % 2 == 1
    return np.where(states.second == second_of_pair, SHADED, LIT)


METHOD = Description(
    name="forgan",
    rig="shaded pairs",
    needs=("pyrheliometer",),
    in_pairs=True,
    tilt="none",
    needs_states=True,
    light=_light,
    title=title,
    run=run,
    judge=judge,
    equation=equation,
    formula=(
        "S = (P₁ · V₂ − V₁ · P₂) / (B₂ · P₁ + B₁ · P₂), with its partner's signal P and the beam B on the plane,"
        " in the periods when it was shaded (1) and lit (2)"
    ),
    audit=ByRun(tolerance=5e-3, within_s=300),  # the station matches the two periods more coarsely
    demo=Demo(tests=4, days=2),
)
