"""ISO 9847 type I: outdoors beside a reference pyranometer; horizontal, tilted or facing the sun."""

from typing import Any

import numpy as np
import pandas as pd

from ..campaign import Instrument
from ..findings import Requirement
from ..readings import Floats, Mask
from ..uncertainty.inputs import Inputs
from . import requirements, series, sky
from .outcome import Outcome, rows_of, tabulate
from .session import Session

LIMIT = 0.02
_LOWEST_IRRADIANCE = 100.0  # W/m²; below it the zero decides the ratio
_LOWEST_NORMAL = 600.0
_SKIES = {"clear": "5.2.2.1", "unstable": "5.2.2.2", "cloudy": "5.2.2.3"}


def _clause(session: Session) -> str:
    return {"iso9847-Ib": "5.2.3", "iso9847-Ic": "5.2.4"}.get(session.campaign.method) or _SKIES[session.campaign.sky]


def title(session: Session) -> str:
    return f"ISO 9847:1992 type {session.campaign.method[8:]}, {session.campaign.sky} sky ({_clause(session)})"


def _table(
    session: Session, test: Instrument, slices: list[slice], light: Floats, limit: float, fit: Mask | None = None
) -> Outcome:
    extras = {"dni": session.dni} if session.campaign.with_role("pyrheliometer") else {}
    parts = [(session.campaign.the("reference"), light)]
    return tabulate(session, test, rows_of(slices), session.net(test), parts, limit, extras=extras, fit=fit)


def _fair(session: Session) -> Mask:
    irradiance = session.irradiance(session.campaign.the("reference"))
    return sky.steady(session, irradiance) & sky.sunlit(session, irradiance)


def _instantaneous(session: Session, test: Instrument, usable: Mask, irradiance: Floats) -> Outcome:
    lowest = _LOWEST_NORMAL if session.campaign.follows_sun else _LOWEST_IRRADIANCE
    # A flagged reading is NaN, and stays in its series to be rejected; so does a clouded one.
    slices = series.cut(session.time, series.runs(usable & ~(irradiance <= lowest), session.gap_before))
    outcome = _table(session, test, slices, irradiance, LIMIT, session.shared(_fair))
    found, met = f"{len(outcome.used)} of {len(outcome.series)} series", True
    if outcome.used.empty and not (regardless := _table(session, test, slices, irradiance, LIMIT)).used.empty:
        outcome, met = regardless, False
    advice = "The value comes from unsteady or clouded readings. Check the reference's unit, or wait for better days."
    outcome.requirements.append(Requirement("unsteady-sky", "ISO 9847 B.2", "steady sunshine", found, met, advice))
    return outcome


def _integrated(session: Session, test: Instrument, usable: Mask, irradiance: Floats) -> Outcome:
    """Each integral is one series (eq. 2). Rejection is among the integrals."""
    cloudy = session.campaign.sky == "cloudy"
    usable = usable & np.isfinite(irradiance + session.net(test)) & (True if cloudy else session.shared(_fair))
    seconds = session.campaign.integrate or 3600
    slices = series.integrals(session.time, session.readings.interval, series.runs(usable, session.gap_before), seconds)
    outcome = _table(
        session, test, [piece for piece in slices if irradiance[piece].mean() > _LOWEST_IRRADIANCE], irradiance, np.inf
    )
    table = outcome.series
    table["used"] &= series.reject(table["factor"].to_numpy(), np.ones(len(table)), LIMIT)
    outcome.points.kept &= table["used"].to_numpy()[outcome.points.series]
    return outcome


def _amounts(session: Session, used: pd.DataFrame) -> list[Requirement]:
    campaign, clause = session.campaign, f"ISO 9847 {_clause(session)}"
    if campaign.sky == "cloudy":
        heights = float(np.ptp(used["elevation"])) if len(used) else 0
        return [
            requirements.enough_series(used, 51, clause, "hourly integrals above 100 W/m²"),
            requirements.enough_days(used, 10, clause),
            Requirement(
                "day-not-covered", clause, "different solar elevations", f"a range of {heights:.0f}°", heights >= 5
            ),
        ]
    days = [] if campaign.follows_sun else [requirements.enough_days(used, 2 if campaign.sky == "clear" else 5, clause)]
    if campaign.follows_sun:
        hours = used["hour_angle"] / 15
        found = f"{hours.min():+.1f} h to {hours.max():+.1f} h" if len(used) else "none"
        spread = Requirement(
            "day-not-covered", clause, "series centred around solar noon", found, hours.min() < 0 < hours.max()
        )
    else:
        spread = requirements.day_covered(session, used, clause)
    if campaign.integrate:
        return [requirements.enough_series(used, 15, clause, "integrals of 1 to 5 minutes"), *days, spread]
    longest = float(np.max((used["end"] - used["start"]).to_numpy(), initial=0)) / 60
    text, most = (
        ("series of 10 to 20 minutes", 20) if campaign.sky == "clear" else ("readings at most 5 minutes apart", 100)
    )
    found, advice = f"series of up to {longest:.0f} minutes", "Log at a shorter interval."
    return [
        requirements.enough_series(used, 15, clause, "series of 21 or more readings"),
        *days,
        Requirement("series-too-long", clause, text, found, longest <= most + 0.5, advice),
        spread,
        *requirements.repeatable(used),
    ]


def run(session: Session, test: Instrument) -> Outcome:
    campaign, reference = session.campaign, session.campaign.the("reference")
    usable = session.sun_is_high & session.taken(reference) & session.taken(test)
    treatment = _integrated if campaign.integrate or campaign.sky == "cloudy" else _instantaneous
    outcome = treatment(session, test, usable, session.irradiance(reference))
    used = outcome.used
    outcome.requirements += [
        *_amounts(session, used),
        requirements.zero_checked(session, used, [reference, test], "ISO 9847 5.1"),
        *requirements.consistent(used),
    ]
    outcome.findings += requirements.halves_agree(used)
    return outcome


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    reference = inputs.campaign.the("reference")
    irradiance = inputs.irradiance(reference, row.irradiance, row) / inputs.levelling(reference, row)
    return inputs.signal(test, row.signal, row) / (irradiance * inputs.levelling(test, row))
