"""ASTM G167 alternating shade: R = (lit - shaded) / (DNI · cos η), eq. 2."""

from typing import Any

import numpy as np

from ..campaign import Instrument
from ..findings import Requirement
from ..readings import Integers
from ..uncertainty.inputs import Inputs
from . import requirements, sky
from .outcome import Outcome, tabulate
from .phases import between, flanked, phases
from .session import Session

LIMIT = 0.01
_LONGEST_S = 36 * 60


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
    measured = [text for _, code, text in session.readings.events if code == "response-time"]
    own = [float(text.split()[0]) for text in measured if text.split(" ", 3)[3:] == [test.serial]]
    return own[-1] if own else test.response_time


def run(session: Session, test: Instrument) -> Outcome:
    found, volts = phases(session, test), session.net(test)
    middle = flanked(found)
    before, lit, after = found.rows[middle - 1], found.rows[middle], found.rows[middle + 1]
    direct, shortest = np.full(len(volts), np.nan), np.full(len(volts), np.nan)
    direct[lit] = volts[lit] - between(session.time, volts, before, lit, after)
    shortest[lit] = np.minimum(session.time[lit] - session.time[before], session.time[after] - session.time[lit])
    beam = session.dni * session.cosine
    with np.errstate(divide="ignore", invalid="ignore"):
        # The instrument's own shaded share shows a cloud, and also a shade that did not fall.
        direct[(direct < sky.BEAM_SHARE * volts) | (session.dni < sky.LOWEST_DNI)] = np.nan
        extras = {"dni": session.dni, "irradiance": beam * volts / direct, "phase": shortest}
    extras["rotation"] = np.nan_to_num(session.readings.extra("rotation")) % 360
    groups, parts = _series(session, before, lit, after), [(session.campaign.the("pyrheliometer"), beam)]
    outcome = tabulate(session, test, groups, direct, parts, LIMIT, False, extras)

    outcome.series["rotation"] = (outcome.series["rotation"] / 60).round() % 6 * 60
    used = outcome.used
    outcome.requirements += requirements.of_g167(session, used)
    response, text = _response_time(session, test), "phases of 20 response times or more"
    if response and len(used):
        found_text = f"{used['phase'].min():.0f} s, for a response time of {response:g} s"
        met = used["phase"].min() >= 20 * response - 1
        outcome.requirements.append(Requirement("short-phases", "G167 10.2.3", text, found_text, met, binding=False))
    else:
        outcome.requirements.append(Requirement("short-phases", "G167 10.2.3", text, "response_time not stated", None))
    if test.detector == "black-and-white":
        count, text = used["rotation"].nunique(), "six rotations of 60° for a black-and-white detector"
        outcome.requirements.append(Requirement("too-few-rotations", "G167 6.3.2", text, str(count), count == 6))
        outcome.balance = "rotation"
    outcome.findings += requirements.halves_agree(used)
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    settling = inputs.error("Settling after shading", 0.2, "%", "for the slow part of the response", assumed=True)
    beam = inputs.beam(row.part1, row) * inputs.levelling(test, row, 1)
    return inputs.signal(test, row.signal, row, offset=False) * (1 + settling) / beam
