"""Forgan's method: two pyranometers take turns in the shade, against one pyrheliometer.

With `own` the instrument in hand and `other` its partner, at one zenith angle in periods A and B:

    R = (other_A · own_B - own_A · other_B) / (beam_B · other_A + beam_A · other_B)

where `own` is the one shaded in A. For the one shaded in B, the sign changes.
"""

from typing import Any

import numpy as np

from ..campaign import Instrument
from ..errors import InputError
from ..readings import LIT, SHADED, Floats, Mask
from ..uncertainty.inputs import Inputs
from . import requirements, series
from .outcome import Outcome, rows_of, tabulate
from .session import Session

LIMIT = 0.01
_LOWEST_DNI = 300.0  # W/m²; with less, the two equations are nearly the same one


def title(session: Session) -> str:
    return "Forgan's alternate method, against a pyrheliometer"


def partners(session: Session) -> dict[str, Instrument]:
    """As `partner` says; otherwise the next instrument in the file that is lit while this one is shaded."""
    tests, signals = session.campaign.tests, session.readings.signals
    by_serial = {test.serial: test for test in tests}
    pairs = {test.serial: by_serial[test.partner] for test in tests if test.partner}
    pairs = {other.serial: by_serial[serial] for serial, other in pairs.items()} | pairs
    for test in tests:
        for other in tests:
            opposite = (signals[test.serial].state == SHADED) & (signals[other.serial].state == LIT)
            alike = (signals[test.serial].state == SHADED) & (signals[other.serial].state == SHADED)
            opposite |= (signals[test.serial].state == LIT) & (signals[other.serial].state == SHADED)
            if not {test.serial, other.serial} & set(pairs) and opposite.sum() > alike.sum():
                pairs |= {test.serial: other, other.serial: test}
        if test.serial not in pairs:
            raise InputError(
                f"{session.campaign.path}: no instrument is lit while {test.serial} is shaded; check state"
            )
    return pairs


def _at_same_zenith(session: Session, source: Mask, target: Mask, columns: list[Floats]) -> list[Floats]:
    """For each target row, the mean of the source's runs that pass its elevation in its half of the day."""
    elevation, afternoon = session.sun.elevation, session.sun.hour_angle > 0
    sums, counts = np.zeros((len(columns), len(elevation))), np.zeros(len(elevation))
    for start, stop in series.runs(source, session.gap_before | np.diff(afternoon, prepend=False)):
        order = start + np.argsort(elevation[start:stop])
        known = elevation[order]
        rows = np.flatnonzero(
            target & (afternoon == afternoon[start]) & (elevation >= known[0]) & (elevation <= known[-1])
        )
        counts[rows] += 1
        for total, column in zip(sums, columns, strict=True):
            total[rows] += np.interp(elevation[rows], known, column[order])
    return list(sums / np.where(counts > 0, counts, np.nan))


def _solve(session: Session, test: Instrument, other: Instrument, correct: bool) -> Outcome:
    pyrheliometer = session.campaign.the("pyrheliometer")
    own, others, beam = (
        values / (session.thermal(instrument, session.temperature) if correct else 1)
        for instrument, values in (
            (test, session.net(test)),
            (other, session.net(other)),
            (pyrheliometer, session.dni * session.cosine),
        )
    )
    usable = session.sun_is_high & (session.dni >= _LOWEST_DNI) & np.isfinite(own + others + beam)
    shaded = usable & session.taken(test, SHADED) & session.taken(other)
    lit = usable & session.taken(test) & session.taken(other, SHADED)
    shaded_first = not lit.any() or shaded.any() and shaded.argmax() < lit.argmax()
    first, second = (shaded, lit) if shaded_first else (lit, shaded)
    own_a, other_a, beam_a = _at_same_zenith(session, first, second, [own, others, beam])
    groups = rows_of(series.cut(session.time, series.runs(np.isfinite(beam_a), session.gap_before)))
    with np.errstate(divide="ignore", invalid="ignore"):
        # Both sides of the quotient, scaled to µV and W/m².
        signal = (other_a * own - own_a * others) / (other_a + others) * (1 if shaded_first else -1)
        light = (beam * other_a + beam_a * others) / (other_a + others)
        total = light / signal * np.maximum(own, own_a)
    extras = {"own_a": own_a, "other_a": other_a, "beam_a": beam_a, "own_b": own, "other_b": others, "beam_b": beam}
    extras |= {"dni": session.dni, "irradiance": total}
    return tabulate(session, test, groups, signal, [(pyrheliometer, light)], LIMIT, False, extras, correct=False)


def run(session: Session, test: Instrument) -> Outcome:
    other = session.shared(partners)[test.serial]
    # The periods differ in temperature, so each reading is corrected before they are combined.
    outcome, plain = _solve(session, test, other, True), _solve(session, test, other, False)
    if len(outcome.series) and len(plain.series):
        table = plain.series
        outcome.series["factor_uncorrected"] = np.interp(outcome.series["start"], table["start"], table["factor"])
    used = outcome.used
    outcome.requirements += [
        requirements.enough_series(used, 6, "pyracal", "series matched by zenith angle after the exchange"),
        *requirements.consistent(used),
        *requirements.shade_geometry(session.campaign),
    ]
    outcome.findings += requirements.halves_agree(used)
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    """One pyrheliometer serves both periods, so its error does not average out."""
    other = inputs.session.shared(partners)[test.serial]
    own_a, own_b = (inputs.signal(test, volts, row) for volts in (row.own_a, row.own_b))
    other_a, other_b = (inputs.signal(other, volts, row) for volts in (row.other_a, row.other_b))
    # Only the unshaded instrument sees the beam, so only its levelling counts in a period.
    lit_a, lit_b = (other, test) if row.own_a < row.own_b else (test, other)
    beam_a = inputs.beam(row.beam_a, row) * inputs.levelling(lit_a, row, 1)
    beam_b = inputs.beam(row.beam_b, row) * inputs.levelling(lit_b, row, 1)
    return (other_a * own_b - own_a * other_b) / (beam_b * other_a + beam_a * other_b)
