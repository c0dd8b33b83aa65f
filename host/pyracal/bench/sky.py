"""The modelled sky: pvlib's sun and clear-sky irradiance, with optional clouds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from pvlib import atmosphere, clearsky, solarposition

Vector = tuple[float, float, float]  # east, north, up

_ALBEDO = 0.2
_CLOUD_STEP_S = 5


def direction(azimuth: float, elevation: float) -> Vector:
    level = math.cos(math.radians(elevation))
    return (
        level * math.sin(math.radians(azimuth)),
        level * math.cos(math.radians(azimuth)),
        math.sin(math.radians(elevation)),
    )


def dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


class Light(NamedTuple):
    sun: Vector
    dni: float
    dhi: float

    def diffuse_on(self, normal: Vector) -> float:
        """An even sky, and an evenly bright ground."""
        ground = _ALBEDO * (self.dni * max(self.sun[2], 0) + self.dhi)
        return (self.dhi * (1 + normal[2]) + ground * (1 - normal[2])) / 2


@dataclass
class Sky:
    latitude: float
    longitude: float
    altitude: float
    turbidity: float = 2.5  # Linke's
    cloud: float = 0.0  # the share of the time for which clouds hide the sun
    mean_air: float = 24.0
    seed: int = 0
    gain: Callable[[float], float] | None = None  # a further factor on all light, for tests
    _days: dict[int, tuple[list[list[float]], list[float]]] = field(default_factory=dict)

    def _day(self, day: int) -> tuple[list[list[float]], list[float]]:
        if day not in self._days:
            times = pd.to_datetime(day * 86400 + 60 * np.arange(1441), unit="s", utc=True)
            sun = solarposition.get_solarposition(times, self.latitude, self.longitude, self.altitude)
            zenith, azimuth = np.radians(sun["apparent_zenith"]), np.radians(sun["azimuth"])
            relative = atmosphere.get_relative_airmass(sun["apparent_zenith"])
            mass = atmosphere.get_absolute_airmass(relative, atmosphere.alt2pres(self.altitude))
            clear = clearsky.ineichen(sun["apparent_zenith"], mass, self.turbidity, min(self.altitude, 1000)).fillna(0)
            columns = [np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)]
            self._days[day] = (
                np.column_stack([*columns, clear["dni"], clear["dhi"]]).tolist(),
                self._clouds(day),
            )
        return self._days[day]

    def _clouds(self, day: int) -> list[float]:
        """The beam's transmission every few seconds: spells of about half an hour, with ragged edges."""
        if not self.cloud:
            return []
        random = np.random.default_rng([self.seed, day])
        steps = np.arange(86400 // _CLOUD_STEP_S + 2)
        slow = np.interp(steps, steps[::480], random.normal(size=len(steps[::480])))
        fast = np.interp(steps, steps[::3], random.normal(size=len(steps[::3])))
        depth = slow + 0.12 * fast
        depth -= np.quantile(depth, 1 - min(self.cloud, 1))
        return list(np.exp(-8 * np.maximum(depth, 0)).tolist())

    def light(self, time: float) -> Light:
        day, second = divmod(time, 86400)
        rows, clouds = self._day(int(day))
        minute, part = divmod(second / 60, 1)
        before, after = rows[int(minute)], rows[int(minute) + 1]
        east, north, up, dni, dhi = [low + (high - low) * part for low, high in zip(before, after, strict=True)]
        if clouds:
            step, part = divmod(second / _CLOUD_STEP_S, 1)
            through = clouds[int(step)] * (1 - part) + clouds[int(step) + 1] * part
            dni, dhi = dni * through, dhi + 0.3 * dni * max(up, 0) * (1 - through)
        gain = self.gain(time) if self.gain else 1.0
        return Light((east, north, up), dni * gain, dhi * gain)

    def air(self, time: float) -> float:
        """°C, warmest at three in the afternoon."""
        hours = time / 3600 + self.longitude / 15
        return self.mean_air + 7 * math.cos((hours - 15) * math.pi / 12)
