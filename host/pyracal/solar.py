"""The sun for each reading, from pvlib's SPA."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from pvlib import atmosphere, spa

from .arrays import Floats, Integers, pieces

_GRID_S = 120.0  # interpolating over this step moves the sun by less than 0.001°
NIGHT_DEGREES = -10
_DELTA_T = 69.0
_AIR_C = 12.0


class Place(Protocol):
    """Degrees north and east, and metres above the sea."""

    latitude: float
    longitude: float
    altitude: float


@dataclass(frozen=True)
class Sun:
    """The refracted sun as a unit vector, with its hour angle in degrees (negative before noon)."""

    east: Floats
    north: Floats
    up: Floats
    elevation: Floats
    hour_angle: Floats
    day: Integers  # local solar days since 1970

    @cached_property
    def night_rows(self) -> Integers:
        return np.flatnonzero(self.elevation < NIGHT_DEGREES)

    @cached_property
    def nights(self) -> list[Integers]:
        """`night_rows`, night by night."""
        ends_on = self.day[self.night_rows] + (self.hour_angle[self.night_rows] > 0)
        return np.split(self.night_rows, np.flatnonzero(np.diff(ends_on)) + 1)

    def cosine(self, tilt: float, azimuth: float) -> Floats:
        """Of the angle of incidence on a plane; degrees, azimuth clockwise from north."""
        if not tilt:
            return self.up
        slope, facing = np.radians(tilt), np.radians(azimuth)
        level = self.east * np.sin(facing) + self.north * np.cos(facing)
        return self.up * np.cos(slope) + level * np.sin(slope)


def _unrefracted(time: Floats, site: Place) -> Floats:
    result = spa.solar_position_numpy(
        time, site.latitude, site.longitude, site.altitude, 1013.25, _AIR_C, _DELTA_T, 0.5667, 1
    )
    elevation, azimuth = np.radians(result[3]), np.radians(result[4])
    level = np.cos(elevation)
    return np.array([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])


def _grid(time: Floats) -> Floats:
    """Moments on both sides of each time."""
    steps = np.floor(time / _GRID_S)
    steps = np.unique(steps[np.concatenate([[True], steps[1:] != steps[:-1]])]) if len(steps) else steps
    return np.union1d(steps, steps + 1) * _GRID_S


def _refracted(east: Floats, north: Floats, up: Floats, site: Place) -> tuple[Floats, ...]:
    """The first five fields of `Sun`."""
    latitude = np.radians(site.latitude)
    hour_angle = np.degrees(np.arctan2(-east, up * np.cos(latitude) - north * np.sin(latitude)))
    level = np.sqrt(east * east + north * north)
    elevation = np.degrees(np.arctan2(up, level))
    pressure = atmosphere.alt2pres(site.altitude) / 100
    with np.errstate(divide="ignore", invalid="ignore"):
        elevation += spa.atmospheric_refraction_correction(pressure, _AIR_C, elevation, 0.5667)
    shrink = np.cos(np.radians(elevation)) / np.maximum(level, 1e-12)
    return east * shrink, north * shrink, np.sin(np.radians(elevation)), elevation, hour_angle


def sun_at(time: Floats, site: Place) -> Sun:
    """`time` is in Unix seconds."""
    grid = _grid(time)
    on_grid = _unrefracted(grid, site) if len(grid) < len(time) else None
    fields, day = np.empty((5, len(time))), np.empty(len(time), np.int32)
    for rows in pieces(len(time)):
        own = time[rows]
        east, north, up = _unrefracted(own, site) if on_grid is None else (np.interp(own, grid, at) for at in on_grid)
        fields[:, rows] = _refracted(east, north, up, site)
        day[rows] = (own + site.longitude * 240) // 86400
    east, north, up, elevation, hour_angle = fields
    return Sun(east, north, up, elevation, hour_angle, day)


def clear_sky(up: Floats, cosine: Floats, tilt: float = 0, transmittance: float = 0.72) -> Floats:
    """A rough clear-sky irradiance on a plane in W/m², good for its shape only."""
    height = np.maximum(up, 1e-3)
    beam = 1353 * transmittance ** ((1 / (height + 0.025 * np.exp(-11 * height))) ** 0.678)
    sky = 105 * np.sqrt(height) * (1 + np.cos(np.radians(tilt))) / 2
    ground = 0.1 * (beam * height + sky) * (1 - np.cos(np.radians(tilt)))
    return np.where(up > 0, beam * np.maximum(cosine, 0) + sky + ground, 0.0)
