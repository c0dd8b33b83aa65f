"""What is wired to the ADC's inputs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class Exposure(NamedTuple):
    beam: float  # W/m² on the detector's plane
    cosine: float
    diffuse: float


class Source:
    """A floating voltage source, with the wiring faults that it can suffer."""

    ohms = 100.0
    connected = True
    open_lead = "plus"  # or "minus": which one is broken, where a grounded source is not connected
    polarity = 1
    stray = 0.0  # volts picked up from elsewhere
    grounded = False  # one lead is earthed, as that of an output stage
    insulation = math.inf  # ohms from its leads to the earthed shield

    def volts(self, time: float) -> float:
        raise NotImplementedError


@dataclass
class Voltage(Source):
    value: float

    def volts(self, time: float) -> float:
        return self.value


class Recording(Source):
    """Recorded microvolts, joined by straight lines. Where the record has a hole, the wire is open."""

    def __init__(self, time: Floats, microvolts: Floats, interval: float) -> None:
        holes = time[np.flatnonzero(np.diff(time) > 1.5 * interval)] + interval / 2
        self._time = np.concatenate([time, holes])
        order = np.argsort(self._time)
        self._time, self._volts = self._time[order], np.concatenate([microvolts / 1e6, holes * np.nan])[order]

    def volts(self, time: float) -> float:
        return float(np.interp(time, self._time, self._volts))


@dataclass
class Thermopile(Source):
    exposure: Callable[[float], Exposure]
    air: Callable[[float], float]
    sensitivity: float  # µV/(W/m²) at 20 °C, with no directional error
    time_constant: float = 0.0  # s
    temperature_coefficient: float = 0.0  # %/K
    directional: float = 0.0  # % lost from the beam at 60° of incidence; it grows with the angle squared
    thermal_offset: float = 0.0  # W/m²
    cover: float = 1.0  # the share of the light that a cap, dirt or a bird lets through
    step: float = 30.0  # seconds over which the light may be taken to change evenly
    live_zero: float = 0.0  # volts, of an output stage
    span: tuple[float, float] = (-math.inf, math.inf)  # the volts that it can put out
    _time: float = -math.inf
    _input: float = 0.0
    _output: float = 0.0

    def _absorbed(self, time: float) -> float:
        beam, cosine, diffuse = self.exposure(time)
        if self.directional and beam:
            beam *= 1 - self.directional / 100 * (math.acos(min(cosine, 1)) / (math.pi / 3)) ** 2
        return (beam + diffuse) * self.cover + self.thermal_offset

    def settle(self, time: float) -> None:
        """Bring the detector up to `time`. Call it just before the light changes in a step."""
        tau = self.time_constant
        if not tau:
            self._output = self._absorbed(time)
            return
        if time - self._time > 15 * tau:
            self._time = time - 15 * tau
            self._input = self._output = self._absorbed(self._time)
        while (span := min(self.step, time - self._time)) > 1e-6:
            self._time += span
            now = self._absorbed(self._time)
            lag = tau * (now - self._input) / span  # exact for a first-order detector under a ramp
            self._output = now - lag + (self._output - self._input + lag) * math.exp(-span / tau)
            self._input = now

    def forget(self) -> None:
        """The bench's time has jumped."""
        self._time = -math.inf

    def stepped(self, time: float) -> None:
        """The light has just changed in a step."""
        self._input = self._absorbed(time)

    def set_cover(self, time: float, cover: float) -> None:
        self.settle(time)
        self.cover = cover
        self.stepped(time)

    def volts(self, time: float) -> float:
        self.settle(time)
        warm = 1 + self.temperature_coefficient / 100 * (self.air(time) - 20)
        return max(self.span[0], min(self.span[1], self.live_zero + self._output * self.sensitivity * warm / 1e6))


@dataclass
class Divider(Source):
    """A resistance thermometer below a fixed resistor, across the 5 V analog supply. Its own current warms it."""

    air: Callable[[float], float]
    resistance: Callable[[float], float]  # ohms at a temperature in °C
    series: float
    kelvin_per_watt: float = 500.0

    def _across(self, celsius: float) -> float:
        ohms = self.resistance(celsius)
        return 5.0 * ohms / (ohms + self.series)

    def volts(self, time: float) -> float:
        celsius = self.air(time)
        self.ohms = 1 / (1 / self.resistance(celsius) + 1 / self.series)  # a test current meets both in parallel
        watts = self._across(celsius) ** 2 / self.resistance(celsius)
        return self._across(celsius + self.kelvin_per_watt * watts)


def by_beta(r25: float, beta: float) -> Callable[[float], float]:
    return lambda celsius: r25 * math.exp(beta * (1 / (celsius + 273.15) - 1 / 298.15))


def by_steinhart_hart(a: float, b: float, c: float) -> Callable[[float], float]:
    def ohms(celsius: float) -> float:
        size = 9.0
        for _ in range(8):
            size -= (a + b * size + c * size**3 - 1 / (celsius + 273.15)) / (b + 3 * c * size**2)
        return math.exp(size)

    return ohms


def platinum(r0: float) -> Callable[[float], float]:
    return lambda t: r0 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 - 4.183e-12 * (t - 100) * min(t, 0) ** 3)
