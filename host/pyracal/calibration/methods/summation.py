"""ASTM G167 component summation: R = V / (DNI · cos η + diffuse)."""

from typing import Any

from ...arrays import Floats
from ...campaign import Instrument
from ...data.readings import DARK
from ..steps import agreement, infrared, requirements, series, sky
from ..steps.groups import Cut
from ..steps.outcome import Outcome
from ..steps.session import Session
from ..steps.tabulation import Ratio, tabulate
from ..uncertainty.inputs import Inputs
from .description import ByRun, Demo, Description

LIMIT = 0.01


def title(session: Session) -> str:
    return "ASTM G167-15, continuous sun-and-shade (component summation) method"


def _beam(session: Session) -> Floats:
    return session.dni * session.cosine


def run(session: Session, test: Instrument) -> Outcome:
    pyrheliometer, diffuse = session.campaign.the("pyrheliometer"), session.campaign.the("diffuse")
    beam, sky_light = session.shared(_beam), session.irradiance(diffuse)
    usable = session.sun_is_high & session.taken(test) & session.taken(pyrheliometer)
    usable &= session.taken(diffuse, None) & (session.readings.signals[diffuse.serial].state != DARK)
    usable &= ~(beam < sky.BEAM_SHARE * (beam + sky_light)) & ~(session.dni < sky.LOWEST_DNI)
    cut = Cut.of_slices(series.cut(session.time, series.runs(usable, session.gap_before)))
    ratio = Ratio(test, session.net_by_row(test), [(pyrheliometer, beam), (diffuse, sky_light)], averages_factors=False)
    outcome = tabulate(session, ratio, cut, LIMIT, {"dni": session.dni} | infrared.extras(session))
    infrared.add_plain_factors(session, test, outcome.series)
    return outcome


def judge(session: Session, test: Instrument, outcome: Outcome) -> None:
    outcome.requirements += requirements.of_g167(session, outcome.used)
    agreement.judge(outcome)


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    beam = inputs.beam(row.part1, row) * inputs.levelling(test, row, 1)
    beam *= inputs.spectral(inputs.campaign.the("pyrheliometer"), test, row)
    diffuse = inputs.irradiance(inputs.campaign.the("diffuse"), row.part2, row)
    return inputs.signal(test, row.signal, row) / (beam + diffuse)


METHOD = Description(
    name="g167-sum",
    rig="shaded diffuse",
    needs=("pyrheliometer", "diffuse"),
    may_have=("pyrgeometer",),
    keys=("tracking",),
    title=title,
    run=run,
    judge=judge,
    equation=equation,
    formula="S = V / (B · cos θ + D), with the beam B, its angle of incidence θ and the diffuse irradiance D",
    audit=ByRun(tolerance=1e-3),  # the station has its own sun, good to 0.02°
    demo=Demo(tests=3, days=2),
)
