"""The factor against solar angle (ISO 9847 5.4.2): its regression, its bins, and values at angles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from ...arrays import Floats
from ...solar import clear_sky, sun_at
from .session import Session, beam_cosine

BIN_DEGREES = 2


@dataclass(frozen=True)
class Curve:
    """`angle` is that of incidence; for instruments that follow the sun, the sun's zenith angle."""

    name: str
    angle: pd.Series
    fit: Polynomial  # gives the factor

    def covers(self, angle: float) -> bool:
        """Between measured angles, and within 5° of one (G167 10.2.1). It is never extrapolated."""
        return bool(self.angle.min() <= angle <= self.angle.max() and (self.angle - angle).abs().min() <= 5)


def curve(session: Session, used: pd.DataFrame) -> Curve | None:
    if session.campaign.indoor or len(used) < 3:
        return None
    zenith = session.campaign.follows_sun or not session.campaign.tilt
    angle = 90 - used["elevation"] if zenith else used["incidence"]
    distinct = (angle // BIN_DEGREES).nunique()
    degree = 3 if distinct >= 12 else 2 if distinct >= 6 else 1 if distinct >= 2 else 0
    fit = Polynomial.fit(angle, used["factor"], degree) if degree else Polynomial([used["factor"].mean()])
    return Curve("zenith angle" if zenith else "angle of incidence", angle, fit)


def bins(found: Curve, used: pd.DataFrame) -> pd.DataFrame:
    """Mean sensitivities, with morning and afternoon apart."""
    frame = pd.DataFrame(
        {
            "half": np.where(used["hour_angle"] < 0, "morning", "afternoon"),
            "angle": (found.angle // BIN_DEGREES + 0.5) * BIN_DEGREES,
            "factor": used["factor"],
        }
    )
    table = frame.groupby(["half", "angle"])["factor"].agg(series="size", factor="mean").reset_index()
    return table.assign(sensitivity=1 / table["factor"]).sort_values(
        ["half", "angle"], ascending=[False, True], ignore_index=True
    )


def daily_angle(session: Session, used: pd.DataFrame) -> float:
    """The irradiance-weighted mean angle of a clear day in mid-campaign: this project's own definition."""
    return session.shared(_mean_angle, float(used["start"].median()))


def _mean_angle(session: Session, middle: float) -> float:
    campaign = session.campaign
    time: Floats = middle + np.arange(-43200.0, 43200.0, 300.0)
    sun = sun_at(time, campaign.site)
    cosine = beam_cosine(campaign, sun)
    angle = np.degrees(np.arccos(np.clip(cosine, 0, 1))) if campaign.tilt else 90 - sun.elevation
    return float(np.average(angle, weights=clear_sky(sun.up, cosine, campaign.tilt)))
