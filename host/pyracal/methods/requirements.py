"""Requirements that several methods share, each checked against the series that were used."""

import numpy as np
import pandas as pd

from ..campaign import Instrument
from ..findings import Finding, Requirement
from .session import LOWEST_SUN, Session

_NOON_DEGREES = 7.5


def enough_series(used: pd.DataFrame, least: int, clause: str, what: str = "series") -> Requirement:
    return Requirement("too-few-series", clause, f"{least} or more {what}", str(len(used)), len(used) >= least)


def enough_days(used: pd.DataFrame, least: int, clause: str) -> Requirement:
    days = used["day"].nunique()
    return Requirement("too-few-days", clause, f"{least} or more days", str(days), days >= least)


def day_covered(session: Session, used: pd.DataFrame, clause: str) -> Requirement:
    """Morning and afternoon each reach at least half-way from noon to the lowest usable sun."""
    text, hours = "series in the morning, at noon and in the afternoon", used["hour_angle"]
    if used.empty:
        return Requirement("day-not-covered", clause, text, "none", False)
    latitude = np.radians(session.campaign.site.latitude)
    row = used.iloc[len(used) // 2]
    height, azimuth = np.radians(row["elevation"]), np.radians(row["azimuth"])
    declination = np.arcsin(np.sin(latitude) * np.sin(height) + np.cos(latitude) * np.cos(height) * np.cos(azimuth))
    reach = (np.sin(np.radians(LOWEST_SUN)) - np.sin(latitude) * np.sin(declination)) / (
        np.cos(latitude) * np.cos(declination) + 1e-12
    )
    half = min(np.degrees(np.arccos(np.clip(reach, -1, 1))), 75) / 2
    met = hours.min() <= -half and hours.max() >= half and (hours.abs() <= 2 * _NOON_DEGREES).any()
    found = f"{hours.min() / 15:+.1f} h to {hours.max() / 15:+.1f} h from solar noon"
    return Requirement("day-not-covered", clause, text, found, bool(met))


def days_agree(used: pd.DataFrame) -> Requirement:
    means = used.groupby("day")["factor"].mean()
    spread = 100 * (means.max() / means.min() - 1) if len(means) else 0.0
    advice = "Look for dirt, dew, shadows or a moved instrument, and limit the data with start and end."
    found = f"{spread:.2f} %" if len(means) > 1 else "fewer than two days"
    return Requirement("days-disagree", "pyracal", "daily means within 1 %", found, bool(spread <= 1), advice)


def halves_agree(used: pd.DataFrame) -> list[Finding]:
    morning, afternoon = (used["factor"][side].mean() for side in (used["hour_angle"] < 0, used["hour_angle"] >= 0))
    difference = 100 * (morning / afternoon - 1)
    if not abs(difference) > 0.5:
        return []
    text = f"The afternoon's sensitivity differs from the morning's by {difference:+.2f} %. Check the levelling."
    return [Finding("am-pm-disagree", text)]


def zero_checked(session: Session, used: pd.DataFrame, instruments: list[Instrument], clause: str) -> Requirement:
    zeros = [session.zero(instrument) for instrument in instruments]
    met = all(len(zero.times) and (used.empty or zero.near(used["start"].to_numpy())) for zero in zeros)
    found = " and ".join(sorted({zero.kind for zero in zeros}))
    if not met and "none" not in found:
        found += ", but none within 36 h of some series"
    advice = "Include the nights, or readings with the instruments capped."
    return Requirement("no-zero", clause, "a measured zero", found, met, advice)


def repeatable(used: pd.DataFrame) -> list[Requirement]:
    noon = used["deviation_percent"][used["hour_angle"].abs() <= 2 * _NOON_DEGREES].dropna()
    if noon.empty:
        return []
    text, found = "a deviation below 0.5 % within series near noon", f"a median of {noon.median():.2f} %"
    advice = "Consider steadier days, or an indoor calibration."
    return [Requirement("poor-repeatability", "ISO 9847 7.1", text, found, bool(noon.median() < 0.5), advice, False)]
