"""Requirements that several methods share, each checked against the series that were used."""

import numpy as np
import pandas as pd

from ...campaign import Campaign, Instrument, detectors
from ...findings import Finding, Requirement
from ...solar import NIGHT_DEGREES, sun_at
from .outcome import Outcome
from .session import LOWEST_SUN, Session

_NOON_DEGREES = 7.5
WHOLE_DAYS = "Measure on until the missing hours have had usable light, and check start, end and exclude."


def enough_series(used: pd.DataFrame, least: int, clause: str, what: str = "series") -> Requirement:
    return Requirement("too-few-series", clause, f"{least} or more {what}", str(len(used)), len(used) >= least)


def enough_days(used: pd.DataFrame, least: int, clause: str) -> Requirement:
    days = used["day"].nunique()
    return Requirement("too-few-days", clause, f"{least} or more days", str(days), days >= least)


def _hour_angle_of_lowest_sun(session: Session, row: pd.Series) -> float:
    """In degrees from noon, on the day of that series."""
    latitude = np.radians(session.campaign.site.latitude)
    height, azimuth = np.radians(row["elevation"]), np.radians(row["azimuth"])
    declination = np.arcsin(np.sin(latitude) * np.sin(height) + np.cos(latitude) * np.cos(height) * np.cos(azimuth))
    above = np.sin(np.radians(LOWEST_SUN)) - np.sin(latitude) * np.sin(declination)
    cosine = above / (np.cos(latitude) * np.cos(declination) + 1e-12)
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def day_covered(session: Session, used: pd.DataFrame, clause: str) -> Requirement:
    """Morning and afternoon each reach at least half-way from noon to the lowest usable sun."""
    text, hours = "series in the morning, at noon and in the afternoon", used["hour_angle"]
    if used.empty:
        return Requirement("day-not-covered", clause, text, "none", False, WHOLE_DAYS)
    half = min(_hour_angle_of_lowest_sun(session, used.iloc[len(used) // 2]), 75) / 2
    at_noon = (hours.abs() <= 2 * _NOON_DEGREES).any()
    found = f"{hours.min() / 15:+.1f} h to {hours.max() / 15:+.1f} h from solar noon"
    if not at_noon:
        found += ", but none near it"
    met = hours.min() <= -half and hours.max() >= half and at_noon
    return Requirement("day-not-covered", clause, text, found, met, WHOLE_DAYS)


def _white_nights(session: Session, used: pd.DataFrame) -> bool:
    """Whether some series lie in a season when the sun stays above the limit of a night."""
    if session.campaign.indoor or used.empty:
        return False
    site = session.campaign.site
    midnights = 86400.0 * np.unique(used["day"]) - 240 * site.longitude
    return bool(sun_at(midnights, site).elevation.max() >= NIGHT_DEGREES)


def zero_checked(session: Session, used: pd.DataFrame, instruments: list[Instrument], clause: str) -> Requirement:
    """An instrument whose nights are clipped has a finding of its own, unless its offset is stated."""
    zeros = [session.zero(instrument) for instrument in instruments if not session.clipped(instrument)]
    clipped = {"clipped nights, for which a stated offset must stand"} if len(zeros) < len(instruments) else set()
    met = all(len(zero.times) and (used.empty or zero.near(used["start"].to_numpy())) for zero in zeros)
    found = " and ".join(sorted({zero.kind for zero in zeros} | clipped))
    if not met and all(len(zero.times) for zero in zeros):
        found += ", but none within 36 h of some series"
    advice = "Include the nights, or readings with the instruments capped."
    if not met and _white_nights(session, used):
        found += f", as the sun stays above {NIGHT_DEGREES}° all night".replace("-", "−")
        advice = (
            "Cap the instruments for some minutes each day: at the station run `pyracal zero`, and in a file mark those"
            " rows dark in each instrument's state column."
        )
    return Requirement("no-zero", clause, "a measured zero", found, met, advice)


def integrated(session: Session, used: pd.DataFrame, clause: str, longest: float, apart: float) -> list[Requirement]:
    """Whether each series is an integral, of `longest` seconds at most: of means, or of readings `apart` at most."""
    if used.empty:
        return []
    interval, length = used["interval"].max(), (used["interval"] * used["taken"]).max()
    if session.readings.averaged:
        found, met = f"means over {interval:g} s", length <= 1.05 * longest
        advice = "Log at a shorter interval."
    else:
        found, met = f"spot readings {interval:g} s apart", interval <= 1.05 * apart and used["taken"].min() >= 2
        advice = "Log means, or more often. If the rows are means, say so with stamp in [[data]]."
    text = "true integrals" + (f", of {longest / 60:g} minutes at most" if np.isfinite(longest) else "")
    return [Requirement("not-integrals", clause, text, found, met, advice)]


def repeatable(used: pd.DataFrame) -> list[Requirement]:
    noon = used["deviation_percent"][used["hour_angle"].abs() <= 2 * _NOON_DEGREES].dropna()
    if noon.empty:
        return []
    text, found = "a deviation below 0.5 % within series near noon", f"a median of {noon.median():.2f} %"
    advice = "Consider steadier days, or an indoor calibration."
    return [Requirement("poor-repeatability", "ISO 9847 7.1", text, found, bool(noon.median() < 0.5), advice, False)]


def same_model(reference: Instrument, test: Instrument, clause: str, binding: bool = True) -> Requirement:
    text = "a reference of the same model"
    if not (reference.model and test.model):
        return Requirement("different-model", clause, text, "models not stated", None)
    names = [f"{instrument.manufacturer} {instrument.model}".strip() for instrument in (reference, test)]
    same = detectors.same_model(reference, test)
    return Requirement("different-model", clause, text, " and ".join(names), same, binding=binding)


def shade_geometry(campaign: Campaign) -> list[Requirement]:
    """ASTM G167 7.8.1. It gives no tolerance on the angle; half a degree is this project's."""
    wide, alike = "a disc wider than the dome by d·tan 0.5°", "a disc that matches the pyrheliometer's field of view"
    disc, view = campaign.disc, campaign.the("pyrheliometer").field_of_view
    if not disc:
        return [Requirement("shade-geometry", "G167 7.8.1", f"{wide}, and {alike}", "disc not stated", None)]
    least = disc.dome_radius + disc.distance * np.tan(np.radians(0.5))
    angle = 2 * np.degrees(np.arctan(disc.radius / disc.distance))
    found = f"{angle:.1f}° against " + (f"{view:g}°" if view else "the usual 5° to 6°")
    matches = abs(angle - view) <= 0.5 if view else 4.5 <= angle <= 6.5
    advice = f"A distance of {disc.radius / np.tan(np.radians((view or 5) / 2)):.0f} mm would match."
    return [
        Requirement(
            "shade-geometry",
            "G167 7.8.1.2",
            wide,
            f"a radius of {disc.radius:g} mm, where {least:.1f} mm is needed",
            disc.radius >= least,
        ),
        Requirement("shade-geometry", "G167 7.8.1.3", alike, found, matches, advice, binding=False),
    ]


def missed_beforehand(campaign: Campaign) -> list[Requirement]:
    """What the campaign file alone shows to be amiss, before anything is measured."""
    if not (campaign.disc and campaign.with_role("pyrheliometer")):
        return []
    return [requirement for requirement in shade_geometry(campaign) if not requirement.met]


def stable(outcome: Outcome, clause: str, text: str, found: list[str]) -> None:
    """A stability test of which `found` describes each run. Failed runs are already out of `used`."""
    if not len(outcome.series):
        return
    passed, runs = len(outcome.used), len(outcome.series)
    shown = "; ".join(found[:6]) + ("; ..." if len(found) > 6 else "")
    advice = "No value can be given. Let the lamp settle, and repeat the run."
    outcome.requirements.append(Requirement("unstable-lamp", clause, text, shown, passed > 0, advice))
    if 0 < passed < runs:
        outcome.findings.append(
            Finding("runs-failed", f"{runs - passed} of {runs} runs failed {clause} and were left out.")
        )


def of_g167(session: Session, used: pd.DataFrame) -> list[Requirement]:
    return [
        enough_series(used, 6, "G167 10.2.1", "series with a beam of 80 % or more"),
        enough_days(used, 2, "G167 10.2.1"),
        *shade_geometry(session.campaign),
    ]
