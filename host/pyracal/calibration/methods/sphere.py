"""ISO 9847 types IIa and IIb: in an integrating sphere (5.3.1)."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...campaign import Instrument
from ...findings import Requirement
from ..steps import requirements, series
from ..steps.outcome import Outcome
from ..steps.session import Session
from ..steps.tabulation import Ratio, rows_of, tabulate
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
    text, means = (
        "the same irradiance in both places, by transposition",
        outcome.used.groupby("position")["factor"].mean(),
    )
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


def _integrals(outcome: Outcome) -> list[Requirement]:
    used, clause = outcome.used, "ISO 9847 5.3.1.4 b"
    worst = 100 * np.abs(used["factor"] / used.groupby("position")["factor"].transform("mean") - 1).max()
    precise = Requirement("poor-repeatability", clause, "a precision of 0.25 %", f"{worst:.2f} %", worst <= 0.25)
    return [requirements.enough_series(used, 5, clause, "integrations"), *([precise] if len(used) else [])]


def run(session: Session, test: Instrument) -> Outcome:
    reference, readings = session.campaign.the("reference"), session.readings
    position = np.nan_to_num(readings.extra("position"), nan=1)
    breaks = session.gap_before | (np.diff(position, prepend=1) != 0)
    interval = float(np.median(readings.interval))
    seconds = session.campaign.integrate or (interval if readings.averaged and interval >= 300 else None)
    usable = session.taken(reference) & session.taken(test)
    if seconds:
        # A row that is itself an integral needs no neighbour.
        slices = series.integrals(session.time, readings.interval, series.runs(usable, breaks), seconds)
    else:
        slices = series.cut(session.time, series.runs(usable, breaks), span=0)
    ratio = Ratio(test, session.net(test), [(reference, session.irradiance(reference))])
    extras = {"position": position, "wall": readings.extra("wall_temperature")}
    outcome = tabulate(session, ratio, rows_of(slices), _LIMIT, extras)

    used = outcome.used
    lacking = [name for name, column in (("body", "temperature"), ("wall", "wall")) if used[column].isna().all()]
    found = f"no {' or '.join(lacking)} temperature" if lacking else "both"
    outcome.requirements += [
        *(
            _integrals(outcome) + requirements.integrated(session, used, "ISO 9847 5.3.1.4 b", np.inf, 60)
            if seconds
            else [requirements.enough_series(used, 10, "ISO 9847 5.3.1.4 a", "series of 21 readings")]
        ),
        _transposition(outcome),
        Requirement(
            "no-temperature", "ISO 9847 5.3.1.5", "body and wall temperatures", found, None if lacking else True
        ),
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
