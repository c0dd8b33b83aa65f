"""ISO 9847 type I: outdoors beside a reference pyranometer; horizontal, tilted or facing the sun."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...campaign import Instrument
from ...data.readings import sample
from ...findings import Requirement
from ..steps import agreement, requirements, series, sky
from ..steps.groups import Cut
from ..steps.outcome import Outcome
from ..steps.session import Session
from ..steps.tabulation import Ratio, tabulate
from ..uncertainty.inputs import Inputs
from .description import Demo, Description, InCounts

LIMIT = 0.02
_LOWEST_IRRADIANCE = 100.0  # W/m²; below it the zero decides the ratio
_LOWEST_NORMAL = 600.0
_SPIKE = 0.5  # of the usual ratio; no cloud edge sets two instruments so far apart
_SKIES = {"clear": "5.2.2.1", "unstable": "5.2.2.2", "cloudy": "5.2.2.3"}


def _clause(session: Session) -> str:
    return {TILTED.name: "5.2.3", FACING_SUN.name: "5.2.4"}.get(session.campaign.method) or _SKIES[session.campaign.sky]


def title(session: Session) -> str:
    kind = session.campaign.method.removeprefix("iso9847-")
    return f"ISO 9847:1992 type {kind}, {session.campaign.sky} sky ({_clause(session)})"


def _table(
    session: Session, test: Instrument, slices: list[slice], light: Floats, limit: float, fit: Mask | None = None
) -> Outcome:
    extras = {"dni": session.dni} if session.campaign.with_role("pyrheliometer") else {}
    ratio = Ratio(test, session.net_by_row(test), [(session.campaign.the("reference"), light)])
    return tabulate(session, ratio, Cut.of_slices(slices), limit, extras, fit)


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


def _without_spikes(signal: Floats, irradiance: Floats) -> Mask:
    """An integral has no rejection of its own, so a row that only one instrument leaps in must be found first."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = signal / irradiance
    bright = sample(ratio[irradiance > _LOWEST_IRRADIANCE])
    if not len(bright) or np.median(bright) <= 0:
        return np.isfinite(ratio)
    return np.abs(signal / np.median(bright) - irradiance) < _SPIKE * np.maximum(irradiance, _LOWEST_IRRADIANCE)


def _bridged(known: Mask) -> Mask:
    """A single faulty row does not end an integral; it is rejected within it."""
    return known | np.concatenate([[False], known[:-2] & known[2:], [False]])[: len(known)]


def _integrated(session: Session, test: Instrument, usable: Mask, irradiance: Floats) -> Outcome:
    """Each integral is one series (eq. 2). Rejection is among the integrals."""
    cloudy, signal = session.campaign.sky == "cloudy", session.net(test)
    known = np.isfinite(irradiance + signal)
    usable = usable & (_bridged(known) if cloudy else known & session.shared(_fair))
    seconds = session.campaign.integrate or 3600
    slices = series.integrals(session.time, session.readings.interval, series.runs(usable, session.gap_before), seconds)
    bright = [piece for piece in slices if np.nan_to_num(irradiance[piece]).mean() > _LOWEST_IRRADIANCE]
    outcome = _table(session, test, bright, irradiance, np.inf, _without_spikes(signal, irradiance))
    _reject_integrals(outcome, only_single=True)
    return outcome


def _reject_integrals(outcome: Outcome, only_single: bool = False) -> None:
    """Several in succession may be the only sound ones, so they first stay for the search for spoilt series."""
    table, used = outcome.series, outcome.used
    out = ~series.reject(used["factor"].to_numpy(), np.ones(len(used)), LIMIT)
    if only_single:
        beside = np.pad(out, 1)
        out &= ~beside[:-2] & ~beside[2:]
    table.loc[used.index[out], "used"] = False
    outcome.points.kept &= table["used"].to_numpy()[outcome.points.series]


def _most_agree(outcome: Outcome) -> Requirement:
    """Like a series that loses more than half of its readings, such a set of integrals stands for nothing."""
    used, formed = len(outcome.used), int(outcome.series["factor"].notna().sum())
    advice = "Look for dirt, dew or shadows, and leave bad periods out with exclude."
    text = "half of the integrals or more within 2 % of their mean"
    return Requirement("series-disagree", "ISO 9847 5.4.1", text, f"{used} of {formed}", 2 * used >= formed, advice)


def _hourly_integrals(session: Session, outcome: Outcome, clause: str) -> list[Requirement]:
    used = outcome.used
    heights = float(np.ptp(used["elevation"])) if len(used) else 0
    found = f"a range of {heights:.0f}°"
    return [
        requirements.enough_series(used, 51, clause, "hourly integrals above 100 W/m²"),
        *requirements.integrated(session, used, clause, longest=3600, apart=300),
        _most_agree(outcome),
        requirements.enough_days(used, 10, clause),
        Requirement(
            "day-not-covered", clause, "different solar elevations", found, heights >= 5, requirements.WHOLE_DAYS
        ),
    ]


def _short_integrals(session: Session, outcome: Outcome, clause: str) -> list[Requirement]:
    return [
        requirements.enough_series(outcome.used, 15, clause, "integrals of 1 to 5 minutes"),
        *requirements.integrated(session, outcome.used, clause, longest=300, apart=60),
        _most_agree(outcome),
    ]


def _series_of_readings(session: Session, used: pd.DataFrame, clause: str) -> list[Requirement]:
    longest = float(np.max((used["end"] - used["start"]).to_numpy(), initial=0)) / 60
    clear = session.campaign.sky == "clear"
    text, most = ("series of 10 to 20 minutes", 20) if clear else ("readings at most 5 minutes apart", 100)
    found, advice = f"series of up to {longest:.0f} minutes", "Log at a shorter interval."
    return [
        requirements.enough_series(used, 15, clause, "series of 21 or more readings"),
        Requirement("series-too-long", clause, text, found, longest <= most + 0.5, advice),
        *requirements.repeatable(used),
    ]


def _days_and_hours(session: Session, used: pd.DataFrame, clause: str) -> list[Requirement]:
    if session.campaign.follows_sun:
        hours, text = used["hour_angle"] / 15, "series centred around solar noon"
        found = f"{hours.min():+.1f} h to {hours.max():+.1f} h" if len(used) else "none"
        return [
            Requirement("day-not-covered", clause, text, found, hours.min() < 0 < hours.max(), requirements.WHOLE_DAYS)
        ]
    days = 2 if session.campaign.sky == "clear" else 5
    return [requirements.enough_days(used, days, clause), requirements.day_covered(session, used, clause)]


def _sampling_requirements(session: Session, outcome: Outcome) -> list[Requirement]:
    campaign, clause = session.campaign, f"ISO 9847 {_clause(session)}"
    if campaign.sky == "cloudy":
        return _hourly_integrals(session, outcome, clause)
    if campaign.integrate:
        return _short_integrals(session, outcome, clause) + _days_and_hours(session, outcome.used, clause)
    return _series_of_readings(session, outcome.used, clause) + _days_and_hours(session, outcome.used, clause)


def _integrates(session: Session) -> bool:
    return bool(session.campaign.integrate) or session.campaign.sky == "cloudy"


def run(session: Session, test: Instrument) -> Outcome:
    reference = session.campaign.the("reference")
    usable = session.sun_is_high & session.taken(reference) & session.taken(test)
    treatment = _integrated if _integrates(session) else _instantaneous
    return treatment(session, test, usable, session.irradiance(reference))


def judge(session: Session, test: Instrument, outcome: Outcome) -> None:
    if _integrates(session) and agreement.days_agree(outcome).met:  # rejection must not hide days that disagree
        _reject_integrals(outcome)
    zero = requirements.zero_checked(session, outcome.used, [session.campaign.the("reference"), test], "ISO 9847 5.1")
    outcome.requirements += [*_sampling_requirements(session, outcome), zero]
    agreement.judge(outcome)


def equation(inputs: Inputs, row: Any, test: Instrument) -> Any:
    reference = inputs.campaign.the("reference")
    irradiance = inputs.irradiance(reference, row.irradiance, row) / inputs.levelling(reference, row)
    irradiance /= inputs.directional(reference, row) * inputs.spectral(reference, test, row)
    return inputs.signal(test, row.signal, row) / (irradiance * inputs.levelling(test, row))


_type_i = partial(Description, may_have=("pyrheliometer",), title=title, run=run, judge=judge, equation=equation)
TILTED = _type_i(name="iso9847-Ib", tilt="needed", audit=InCounts(), demo=Demo(tests=4, days=2, keys={"tilt": 35}))
HORIZONTAL = _type_i(
    name="iso9847-Ia",
    keys=("sky", "integrate"),
    tilt="none",
    when_tilted=TILTED.name,
    integrates_only=("unstable", 300),
    audit=InCounts(whole_integrals=True),
    demo=Demo(tests=4, days=3, showcase=True),
)
FACING_SUN = _type_i(
    name="iso9847-Ic",
    follows_sun=True,
    rig="tracker",
    keys=("tracking",),
    audit=InCounts(),
    demo=Demo(tests=4, spells_a_day=17),
)
