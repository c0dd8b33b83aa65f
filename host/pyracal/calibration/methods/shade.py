"""ASTM G167 alternating shade: R = (lit - shaded) / (DNI · cos η), eq. 2."""

from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Integers, Mask
from ...campaign import Instrument
from ...campaign.method import States
from ...data.readings import LIT, SHADED, UNKNOWN
from ...findings import Requirement
from ..steps import agreement, requirements, sky
from ..steps.groups import Cut
from ..steps.outcome import Outcome
from ..steps.phases import between, flanked, phases
from ..steps.session import Session
from ..steps.tabulation import Ratio, tabulate
from ..uncertainty.inputs import Inputs
from .description import ByRun, Demo, Description

LIMIT = 0.01
_LONGEST_S = 36 * 60
_SHORTEST_PHASE_S = 120  # where the response time is not known: the least that 10.2.3 calls typical


def title(session: Session) -> str:
    return "ASTM G167-15, alternating sun-and-shade method"


def _series(session: Session, before: Integers, lit: Integers, after: Integers) -> list[Integers]:
    """Lit readings that share their shaded ones form a series, of 36 minutes at most."""
    time, rotation = session.time, np.nan_to_num(session.readings.extra("rotation"))
    groups: list[list[int]] = []
    began, previous = 0.0, -1
    for first, row, last in zip(before, lit, after, strict=True):
        if time[last] - time[first] > _LONGEST_S or not session.sun_is_high[row] or rotation[first] != rotation[last]:
            continue
        if first != previous or time[last] - began > _LONGEST_S:
            groups.append([])
            began = time[first]
        groups[-1].append(row)
        previous = last
    return [np.array(group) for group in groups]


def _response_time(session: Session, test: Instrument) -> float | None:
    """The station times each phase by its latest measurement, so only the least of them holds for all phases."""
    measured = [text for _, code, text in session.readings.events if code == "response-time"]
    for serial in (test.recorded_serial, test.serial):
        if own := [float(text.split()[0]) for text in measured if text.split(" ", 3)[3:] == [serial]]:
            return min(own)
    return test.response_time


def _least_phase(response: float | None) -> float:
    """In seconds, less one for the rounding of stamps."""
    return (20 * response if response else _SHORTEST_PHASE_S) - 1


def _cut_short(phases: Floats, least: float) -> Mask:
    """A few phases that a gap or the log's end has cut short are rejected. Many are the timetable's fault."""
    short = phases < least
    return short & (short.sum() < 0.25 * np.isfinite(phases).sum())


def _direct_signal(session: Session, volts: Floats, before: Integers, lit: Integers, after: Integers) -> Floats:
    """The numerator of eq. 2: each lit reading less the shaded ones on either side. NaN in other rows."""
    direct = np.full(len(volts), np.nan)
    direct[lit] = volts[lit] - between(session.time, volts, before, lit, after)
    return direct


def _shorter_phase(time: Floats, before: Integers, lit: Integers, after: Integers) -> Floats:
    """In seconds, of each lit phase and the shaded one after it. NaN in other rows."""
    seconds = np.full(len(time), np.nan)
    seconds[lit] = np.minimum(time[lit] - time[before], time[after] - time[lit])
    return seconds


def run(session: Session, test: Instrument) -> Outcome:
    found, volts = phases(session, test), session.net(test)
    middle = flanked(found)
    before, lit, after = found.rows[middle - 1], found.rows[middle], found.rows[middle + 1]
    direct = _direct_signal(session, volts, before, lit, after)
    shortest = _shorter_phase(session.time, before, lit, after)
    direct[_cut_short(shortest, _least_phase(_response_time(session, test)))] = np.nan
    beam = session.dni * session.cosine
    with np.errstate(divide="ignore", invalid="ignore"):
        # The instrument's own shaded share shows a cloud, and also a shade that did not fall.
        direct[(direct < sky.BEAM_SHARE * volts) | (session.dni < sky.LOWEST_DNI)] = np.nan
        extras = {"dni": session.dni, "irradiance": beam * volts / direct, "phase": shortest}
    extras["rotation"] = np.nan_to_num(session.readings.extra("rotation")) % 360
    ratio = Ratio(test, direct, [(session.campaign.the("pyrheliometer"), beam)], averages_factors=False)
    outcome = tabulate(session, ratio, Cut.of_rows(_series(session, before, lit, after)), LIMIT, extras)
    outcome.series["rotation"] = (outcome.series["rotation"] / 60).round() % 6 * 60
    outcome.balance = "rotation" if test.detector == "black-and-white" else None
    return outcome


def _phases_last(used: pd.DataFrame, response: float | None) -> Requirement:
    text, shortest = "phases of 20 response times or more", used["phase"].min()
    if response:
        found = f"{shortest:.0f} s, for a response time of {response:g} s"
        advice = f"Keep each phase for {20 * response:.0f} s."
        return Requirement("short-phases", "G167 10.2.3", text, found, shortest >= _least_phase(response), advice)
    met = None if shortest >= _least_phase(None) else False
    advice = "Keep each phase for 2 minutes or more, or state the response_time of a faster instrument."
    return Requirement("short-phases", "G167 10.2.3", text, f"{shortest:.0f} s; response time not stated", met, advice)


def _read_when_settled(used: pd.DataFrame, response: float | None) -> Requirement:
    """A row that is a mean must not reach back into the transient: five response times, or else a minute."""
    wait = max(0.0, (used["phase"] - used["interval"]).min())
    found = f"means over {used['interval'].max():g} s that begin {wait:.0f} s after the shade has moved"
    advice = "Log spot readings, or means much shorter than a phase."
    met = wait >= (5 * response if response else 60) - 1
    return Requirement("phase-averaged", "G167 10.2.4", "a reading at the end of each phase", found, met, advice)


def judge(session: Session, test: Instrument, outcome: Outcome) -> None:
    used, response = outcome.used, _response_time(session, test)
    outcome.requirements += requirements.of_g167(session, used)
    if len(used):
        outcome.requirements.append(_phases_last(used, response))
    if len(used) and session.readings.averaged:
        outcome.requirements.append(_read_when_settled(used, response))
    if outcome.balance:
        count, text = used["rotation"].nunique(), "six rotations of 60° for a black-and-white detector"
        outcome.requirements.append(Requirement("too-few-rotations", "G167 6.3.2", text, str(count), count == 6))
    agreement.judge(outcome)


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    settling = inputs.error("Settling after shading", 0.2, "%", "for the slow part of the response", assumed=True)
    beam = inputs.beam(row.part1, row) * inputs.levelling(test, row, 1)
    beam *= inputs.spectral(inputs.campaign.the("pyrheliometer"), test, row)
    return inputs.signal(test, row.signal, row, offset=False) * (1 + settling) / beam


def _light(states: States) -> Integers:
    """The disc moves over the test instrument, which counts only once it has settled."""
    if states.role != "test":
        return np.full(len(states.shaded), LIT)
    return np.where(states.in_series, np.where(states.shaded, SHADED, LIT), UNKNOWN)


METHOD = Description(
    name="g167-shade",
    rig="moving disc",
    needs=("pyrheliometer",),
    keys=("tracking",),
    needs_states=True,
    in_phases=True,
    light=_light,
    records=("rotation",),
    title=title,
    run=run,
    judge=judge,
    equation=equation,
    formula="S = [V(lit) − V(shaded)] / (B · cos θ), with the beam B and its angle of incidence θ",
    audit=ByRun(tolerance=1e-3, ends_lit=True),  # the station has its own sun, good to 0.02°
    demo=Demo(tests=1, days=2, spells_a_day=4, spell_s=3700),
)
