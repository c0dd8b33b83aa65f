"""Judges the sky from the data (ISO 9847 B.2, ASTM G167 6.2)."""

import numpy as np

from ...arrays import Floats, Mask, pieces
from ...campaign import Campaign
from ...solar import clear_sky
from .session import Session

BEAM_SHARE = 0.8
LOWEST_DNI = 100.0  # W/m²; a weaker beam is no sunshine, whatever its share
_LAG_S = 10  # a large difference between two time constants
_MEMORY_S = 30  # about as far back as a slow thermopile remembers


def steady(session: Session, irradiance: Floats) -> Mask:
    """Whether the light has changed by no more than 1 % plus 2 % a minute.

    A thermopile lags by what happened before a reading, so each is compared with the row before it,
    and with the row half a minute before it. A clear sky changes by 1.3 % a minute at most.
    In an average the lag acts only at the two ends, so the limit widens with the interval.
    """
    time, run_starts, good = session.time, np.flatnonzero(session.gap_before), np.ones(len(session.time), bool)
    for piece in pieces(len(time)):
        slack = np.maximum(1, session.readings.interval[piece] / _LAG_S) if session.readings.averaged else 1
        rows = np.arange(piece.start, piece.stop)
        run_start = run_starts[np.searchsorted(run_starts, rows, "right") - 1]
        for earlier in (rows - 1, np.searchsorted(time, time[piece] - _MEMORY_S)):
            earlier = np.maximum(earlier, run_start)
            allowed = slack * (0.01 + 0.02 * (time[piece] - time[earlier]) / 60)
            good[piece] &= ~(np.abs(irradiance[piece] - irradiance[earlier]) > allowed * irradiance[piece])
    return good


def beam_share(campaign: Campaign, irradiance: Floats, elevation: Floats, incidence: Floats) -> Floats:
    """The beam's share of an irradiance where no pyrheliometer measures it, from how near it comes to a clear sky's.

    As in the usual correlations with clearness, there is no beam below 40 % of it, and a clear sky's from 90 %.
    Between them, cloud leaves less of it than haze does.
    """
    tilt = campaign.tilt
    up, cosine = np.sin(np.radians(elevation)), np.cos(np.radians(incidence))
    clear = np.maximum(clear_sky(up, cosine, tilt), 1)
    when_clear = 1 - clear_sky(up, np.zeros(len(up)), tilt) / clear
    return when_clear * np.clip((irradiance / clear - 0.4) / 0.5, 0, 1) ** (2 if campaign.sky == "cloudy" else 1)


def sunlit(session: Session, irradiance: Floats) -> Mask:
    """The beam's share where a pyrheliometer measures it; otherwise B.2's threshold of irradiance."""
    if session.campaign.with_role("pyrheliometer"):
        return session.dni * session.cosine >= BEAM_SHARE * irradiance
    return irradiance >= session.campaign.cloud_threshold * session.cosine
