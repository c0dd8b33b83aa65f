"""Fits a mount's azimuth offset, elevation offset and tilt to sightings of the sun."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from ..arrays import Floats
from ..campaign.model import Site
from ..errors import InputError
from ..solar import sun_at

_KEYS = ("azimuth", "elevation", "north", "east")
_LEAST_SPREAD = 40  # degrees on the sky between two sightings; with less, tilt and offsets look alike
_MOST_RESIDUAL = 0.15


@dataclass(frozen=True)
class Fit:
    alignment: dict[str, float]  # degrees; north and east are how far the azimuth axis leans that way
    residual: float  # the worst sighting's, in degrees


def _looking(alignment: Floats, turn: Floats, rise: Floats) -> Floats:
    """Unit vectors east, north and up, for those axis angles."""
    azimuth, elevation = np.radians(turn + alignment[0]), np.radians(rise + alignment[1])
    level = np.column_stack(
        [np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)]
    )
    return np.asarray(Rotation.from_euler("yx", [alignment[3], -alignment[2]], degrees=True).apply(level))


def fit(sightings: list[list[float]], site: Site) -> Fit | None:
    """Each sighting is a time and the two axis angles. None while they are too few or too close."""
    time, turn, rise = np.array(sorted(sightings), float).T
    sun = sun_at(time, site)
    true = np.column_stack([sun.east, sun.north, sun.up])
    if len(time) < 3 or np.degrees(np.arccos(min(1, (true @ true.T).min()))) < _LEAST_SPREAD:
        return None
    guess = np.array([np.degrees(np.arctan2(sun.east[0], sun.north[0])) - turn[0], 0, 0, 0])
    found = least_squares(lambda alignment: (_looking(alignment, turn, rise) - true).ravel(), guess)
    residual = float(np.degrees(np.linalg.norm(found.fun.reshape(-1, 3), axis=1).max()))
    if residual > _MOST_RESIDUAL or np.abs(found.x[1:]).max() > 10:
        raise InputError(
            f"the sightings do not fit one mount (off by {residual:.2f}°); check the clock, the site and"
            " steps_per_degree, and begin again with `pyracal align --forget`"
        )
    found.x[0] %= 360
    return Fit({key: round(float(value), 4) for key, value in zip(_KEYS, found.x, strict=True)}, residual)
