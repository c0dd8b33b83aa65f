"""How wrong the clock may have been. With a beam on a fixed plane, a minute can be half a percent."""

import math
import re

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...campaign import Campaign
from ..steps import regression
from ..steps.outcome import Outcome
from ..steps.session import Session
from .specifications import STATED, Limit

_LEAST_S = 10.0
_UNCHECKED_S = 300.0  # the standard deviation of a clock that nobody has looked at
_RATE = 5e-6  # the worst of the station's clock chips
# A sound instrument's cosine error is this share of what the search for spoilt series must allow for.
_TYPICAL = 0.5


def turning(campaign: Campaign, elevation: Floats, azimuth: Floats) -> Floats:
    """The relative change a second of the beam's cosine on the plane.

    The sun turns about the Earth's axis, so d(cos)/dt is the normal's part of axis × sun.
    """
    latitude, tilt, facing = np.radians([campaign.site.latitude, campaign.tilt, campaign.facing])
    height, bearing = np.radians(elevation), np.radians(azimuth)
    sun = np.stack([np.cos(height) * np.sin(bearing), np.cos(height) * np.cos(bearing), np.sin(height)], axis=-1)
    normal = np.array([np.sin(tilt) * np.sin(facing), np.sin(tilt) * np.cos(facing), np.cos(tilt)])
    rate = np.cross(sun, [0, np.cos(latitude), np.sin(latitude)]) @ normal * 2 * math.pi / 86400
    return np.asarray(rate / np.maximum(sun @ normal, 0.05))


def percent_a_second(campaign: Campaign, used: pd.DataFrame) -> Floats:
    """By how much each series' sensitivity comes out too high, for each second that its stamps are behind."""
    rate = turning(campaign, used["elevation"].to_numpy(), used["azimuth"].to_numpy())
    return 100 * rate * (used["beam_share"].to_numpy() if "part2" in used else 1)


def from_the_series(campaign: Campaign, outcome: Outcome) -> tuple[float, float]:
    """The size in seconds of the error that the series show, and its standard deviation.

    A wrong clock tips the morning against the afternoon, as a tilt does. With one half of the day
    alone it also looks like a cosine error, and little can be excluded.
    """
    used = outcome.used
    levelling = 0.1 if campaign.uncertainty.levelling is None else campaign.uncertainty.levelling
    effects = np.column_stack(
        [
            _UNCHECKED_S * percent_a_second(campaign, used),
            _TYPICAL * regression.directional(used),
            regression.tilts(used, levelling / math.sqrt(3)),
            regression.warmth(used, 0.02),
        ]
    )
    percent = outcome.departures_percent()
    noise = max(0.05, regression.scatter(regression.fitted(effects, percent).residual))
    fit = regression.fitted(effects, percent, noise=regression.repeating(noise, len(used)))
    return _UNCHECKED_S * abs(float(fit.coefficients[0])), _UNCHECKED_S * float(fit.deviations[0])


def _from_synchronisations(session: Session, measured: pd.DataFrame) -> float:
    """The most that a synchronisation found, and what the clock can have run off since the nearest."""
    events = [(time, text) for time, code, text in session.readings.events if code == "clock-set"]
    if not events:
        return math.inf
    later = [re.match(r"(-?\d+) ms", text) for time, text in events if time > measured["start"].min()]
    offset = next((data.clock_offset for data in session.campaign.data if data.archive), 0)
    found = max((abs(int(match[1]) / 1000 + offset) for match in later if match), default=0)
    since = np.abs(measured["start"].to_numpy()[:, None] - [time for time, _ in events]).min(axis=1).max()
    return max(_LEAST_S, found + _RATE * float(since))


def clock_limit(session: Session, outcome: Outcome) -> Limit:
    """A half-width in seconds."""
    stated, (shown, deviation) = session.campaign.uncertainty.clock, from_the_series(session.campaign, outcome)
    if stated is None:
        series = Limit(
            max(_LEAST_S, math.sqrt(3) * math.hypot(shown, deviation)), "what the series cannot exclude", True
        )
        return min(
            Limit(_from_synchronisations(session, outcome.measured), "the station's synchronisations", False), series
        )
    if shown - 3 * deviation > stated:
        return Limit(math.sqrt(3) * shown, "the series show more than uncertainty.clock", False, "what the series show")
    return Limit(stated, "stated uncertainty.clock", False, STATED)
