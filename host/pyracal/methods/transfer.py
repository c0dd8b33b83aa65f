"""ISO 9847 type I: outdoors, beside a reference pyranometer."""

from typing import Any

import numpy as np

from ..campaign import Instrument
from ..findings import Requirement
from ..uncertainty.inputs import Inputs
from . import requirements, series
from .outcome import Outcome, rows_of, tabulate
from .session import Session

LIMIT = 0.02
_LOWEST_IRRADIANCE = 100.0  # W/m²; below it the zero decides the ratio


def title(session: Session) -> str:
    clause = {"clear": "5.2.2.1", "unstable": "5.2.2.2"}[session.campaign.sky]
    return f"ISO 9847:1992 type Ia, {session.campaign.sky} sky ({clause})"


def run(session: Session, test: Instrument) -> Outcome:
    reference = session.campaign.the("reference")
    irradiance = session.irradiance(reference)
    usable = session.sun_is_high & session.taken(reference) & session.taken(test)
    usable &= ~(irradiance <= _LOWEST_IRRADIANCE)  # a flagged reading stays, to be rejected
    groups = rows_of(series.cut(session.time, series.runs(usable, session.gap_before)))
    outcome = tabulate(session, test, groups, session.net(test), [(reference, irradiance)], LIMIT)

    used, clear = outcome.used, session.campaign.sky == "clear"
    clause = "ISO 9847 " + ("5.2.2.1" if clear else "5.2.2.2")
    longest = float(np.max((used["end"] - used["start"]).to_numpy(), initial=0)) / 60
    most = 20 if clear else 100
    outcome.requirements += [
        requirements.enough_series(used, 15, clause, "series of 21 or more readings"),
        requirements.enough_days(used, 2 if clear else 5, clause),
        Requirement(
            "series-too-long",
            clause,
            "series of 10 to 20 minutes" if clear else "readings at most 5 minutes apart",
            f"series of up to {longest:.0f} minutes",
            longest <= most + 0.5,
            "Log at a shorter interval.",
        ),
        requirements.day_covered(session, used, clause),
        requirements.zero_checked(session, used, [reference, test], "ISO 9847 5.1"),
        requirements.days_agree(used),
        *requirements.repeatable(used),
    ]
    outcome.findings += requirements.halves_agree(used)
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    reference = inputs.campaign.the("reference")
    irradiance = inputs.irradiance(reference, row.irradiance, row) / inputs.levelling(reference, row)
    return inputs.signal(test, row.signal, row) / (irradiance * inputs.levelling(test, row))
