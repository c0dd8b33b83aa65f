"""The light and the air: pvlib's sun and clear sky, with clouds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray
from pvlib import atmosphere, clearsky, irradiance, solarposition

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

UP = np.array([[0.0], [0.0], [1.0]])  # vectors are columns: east, north, up
_ALBEDO = 0.2
_SUN_STEP_S = 180


@dataclass
class Site:
    latitude: float
    longitude: float
    altitude: float

    @property
    def zone(self) -> int:
        """Hours ahead of UTC."""
        return round(self.longitude / 15)


@dataclass
class Weather:
    mean_air: float  # °C
    swing: float  # K, either side of the mean
    turbidity: float  # Linke's
    cloud: float = 0.0  # the share of the time for which clouds hide the sun
    overcast_hours: tuple[float, float] | None = None  # of solar time, on every day


@dataclass
class Sky:
    time: Floats  # Unix seconds, evenly spaced
    hour: Floats  # mean solar time
    sun: Floats
    dni: Floats  # W/m²
    dhi: Floats
    sunlit: Flags
    air: Floats  # °C
    net_infrared: Floats  # W/m², negative

    def above(self, elevation: float) -> Flags:
        return self.sun[2] > np.sin(np.radians(elevation))

    def diffuse_on(self, normal: Floats) -> Floats:
        """From an even sky and an evenly bright ground."""
        ground = _ALBEDO * (self.dni * np.maximum(self.sun[2], 0) + self.dhi)
        return (self.dhi * (1 + normal[2]) + ground * (1 - normal[2])) / 2


def wander(time: Floats, period: float, random: Generator) -> Floats:
    """Noise of about unit size that changes over `period` seconds."""
    knots = np.arange(time[0] - random.uniform(0, period), time[-1] + period, period)
    return np.interp(time, knots, random.normal(size=len(knots)))


def _clear_sky(site: Site, time: Floats, turbidity: Floats) -> tuple[Floats, Floats, Floats]:
    knots = np.arange(time[0], time[-1] + _SUN_STEP_S, _SUN_STEP_S)
    stamps = pd.to_datetime(knots.round(), unit="s", utc=True)
    position = solarposition.get_solarposition(stamps, site.latitude, site.longitude, site.altitude)
    degrees = position["apparent_zenith"].to_numpy()
    zenith, azimuth = np.radians(degrees), np.radians(position["azimuth"].to_numpy())
    mass = atmosphere.get_absolute_airmass(atmosphere.get_relative_airmass(degrees), atmosphere.alt2pres(site.altitude))
    outside = irradiance.get_extra_radiation(stamps[0].day_of_year)
    with np.errstate(divide="ignore", invalid="ignore"):  # at night
        # Ineichen's fit gives too much light at greater altitudes.
        clear = clearsky.ineichen(degrees, mass, np.interp(knots, time, turbidity), min(site.altitude, 800), outside)
    columns = np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)
    sun = np.array([np.interp(time, knots, column) for column in columns])
    dni, dhi = (np.interp(time, knots, np.nan_to_num(clear[name])) for name in ("dni", "dhi"))
    return sun / np.linalg.norm(sun, axis=0), dni, dhi


def _cloud_depth(weather: Weather, time: Floats, hour: Floats, random: Generator) -> Floats:
    """Positive where a cloud hides the sun: spells of about an hour, with ragged edges."""
    depth = np.full(len(time), -np.inf)
    if weather.cloud:
        depth = wander(time, 3000, random) + 0.15 * wander(time, 240, random) + 0.04 * wander(time, 20, random)
        depth -= np.quantile(depth, 1 - weather.cloud)
    if hours := weather.overcast_hours:
        depth = np.maximum(depth, np.minimum(np.minimum(hour - hours[0], hours[1] - hour), 1))
    return depth


def outdoors(site: Site, weather: Weather, time: Floats, random: Generator) -> Sky:
    hour = (time / 3600 + site.longitude / 15) % 24
    turbidity = weather.turbidity * (1 + 0.04 * wander(time, 6 * 3600, random))
    sun, dni, dhi = _clear_sky(site, time, turbidity)
    depth = _cloud_depth(weather, time, hour, random)
    through = np.exp(-10 * np.maximum(depth, 0))
    scattered = 0.3 * (1 - through) + 0.06 * np.exp(-6 * np.abs(depth))  # a cloud's edge is bright
    air = weather.mean_air + weather.swing * np.cos((hour - 15) * np.pi / 12) + wander(time, 8 * 3600, random)
    infrared = -(85 + 8 * wander(time, 6 * 3600, random) + 40 * np.maximum(sun[2], 0)) * (0.3 + 0.7 * through)
    return Sky(time, hour, sun, dni * through, dhi + scattered * dni * np.maximum(sun[2], 0), depth < 0, air, infrared)


def lamp(weather: Weather, time: Floats, random: Generator) -> Sky:
    """A steady lamp overhead, in a room."""
    level = random.uniform(400, 900) * (1 + 3e-4 * wander(time, 300, random))
    ones = np.ones(len(time))
    air = weather.mean_air + 0.2 * wander(time, 1800, random)
    return Sky(time, 12 * ones, UP * ones, level, 0 * ones, ones > 0, air, -20 * ones)
