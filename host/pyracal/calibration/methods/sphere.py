"""ISO 9847 types IIa and IIb: in an integrating sphere (5.3.1)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...campaign import Instrument
from ...findings import Requirement
from ..steps import requirements, series
from ..steps.groups import Cut
from ..steps.outcome import Outcome
from ..steps.session import Session
from ..steps.tabulation import Ratio, tabulate
from ..uncertainty.inputs import Inputs
from . import indoor
from .description import Demo, Description, InCounts

_LIMIT = 0.02
_PLACES_LIMIT = 0.5  # %; the standard gives none


def title(session: Session) -> str:
    kind = session.campaign.method.removeprefix("iso9847-")
    return f"ISO 9847:1992 type {kind}, integrating sphere (5.3.1)"


def _transposition(outcome: Outcome) -> Requirement:
    """Exchanged places move the factor by twice their difference, and their mean cancels it."""
    text = "the same irradiance in both places, by transposition"
    means = outcome.used.groupby("position")["factor"].mean()
    if len(means) < 2 and outcome.series["position"].nunique() > 1:
        advice = "Repeat the other position."
        return Requirement(
            "places-differ", "ISO 9847 5.3.1.3", text, "usable series in one position only", False, advice
        )
    if len(means) < 2:
        return Requirement("places-differ", "ISO 9847 5.3.1.3", text, "one position in the data", None)
    outcome.balance = "position"
    difference = 50 * (means.max() / means.min() - 1)
    advice = f"pyracal allows {_PLACES_LIMIT} %."
    return Requirement(
        "places-differ", "ISO 9847 5.3.1.3", text, f"{difference:.2f} % apart", difference <= _PLACES_LIMIT, advice
    )


def _precision(used: pd.DataFrame, clause: str) -> Requirement:
    in_its_place = used.groupby("position")["factor"].transform("mean")
    worst = 100 * np.abs(used["factor"] / in_its_place - 1).max()
    return Requirement("poor-repeatability", clause, "a precision of 0.25 %", f"{worst:.2f} %", worst <= 0.25)


def _instantaneous_readings(used: pd.DataFrame) -> list[Requirement]:
    return [requirements.enough_series(used, 10, "ISO 9847 5.3.1.4 a", "series of 21 readings")]


def _integrations(session: Session, used: pd.DataFrame) -> list[Requirement]:
    clause = "ISO 9847 5.3.1.4 b"
    enough = requirements.enough_series(used, 5, clause, "integrations")
    if used.empty:
        return [enough]
    return [enough, _precision(used, clause), *requirements.integrated(session, used, clause, np.inf, 60)]


def _temperatures_recorded(used: pd.DataFrame) -> Requirement:
    lacking = [name for name, column in (("body", "temperature"), ("wall", "wall")) if used[column].isna().all()]
    found, met = (f"no {' or '.join(lacking)} temperature", None) if lacking else ("both", True)
    return Requirement("no-temperature", "ISO 9847 5.3.1.5", "body and wall temperatures", found, met)


def _integration_time(session: Session) -> float | None:
    """In seconds; None for instantaneous readings. A row that is a mean over five minutes is itself an integral."""
    if session.campaign.integrate:
        return session.campaign.integrate
    interval = float(np.median(session.readings.interval))
    return interval if session.readings.averaged and interval >= 300 else None


def run(session: Session, test: Instrument) -> Outcome:
    reference, readings = session.campaign.the("reference"), session.readings
    position = np.nan_to_num(readings.extra("position"), nan=1)
    breaks = session.gap_before | (np.diff(position, prepend=1) != 0)
    runs = series.runs(session.taken(reference) & session.taken(test), breaks)
    if seconds := _integration_time(session):
        slices = series.integrals(session.time, readings.interval, runs, seconds)
    else:
        slices = series.cut(session.time, runs, span=0)
    ratio = Ratio(test, session.net(test), [(reference, session.irradiance(reference))])
    extras = {"position": position, "wall": readings.extra("wall_temperature")}
    outcome = tabulate(session, ratio, Cut.of_slices(slices), _LIMIT, extras)

    used = outcome.used
    outcome.requirements += _integrations(session, used) if seconds else _instantaneous_readings(used)
    outcome.requirements += [
        _transposition(outcome),
        _temperatures_recorded(used),
        requirements.zero_checked(session, used, [reference, test], "ISO 9847 5.1"),
        requirements.same_model(reference, test, "ISO 9847 4.2.2"),
        indoor.warmed_up("ISO 9847 5.3.1.2"),
    ]
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    position = inputs.session.readings.extra("position")
    return indoor.ratio(inputs, row, test, offset=True, exchanged=bool((position == 1).any() and (position == 2).any()))


HORIZONTAL = Description(
    name="iso9847-IIa",
    indoor=True,
    rig="sphere",
    keys=("integrate",),
    records=("position",),
    title=title,
    run=run,
    judge=indoor.judge,
    equation=equation,
    audit=InCounts(),
    demo=Demo(tests=3),
)
TILTED = replace(HORIZONTAL, name="iso9847-IIb", demo=Demo(tests=3, keys={"tilt": 30, "integrate": 480}))
