"""Radiometers: what each makes of the light that reaches it."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from .sky import Floats


@dataclass
class Radiometer:
    """With the defaults it is ideal."""

    serial: str
    role: str
    sensitivity: float  # µV/(W/m²) at 20 °C and 500 W/m², for a beam at the angle of its calibration
    time_constant: float = 0.0  # s
    infrared: float = 0.0  # W/m² of offset for each W/m² of net infrared
    per_kelvin: float = 0.0  # %/K
    heating: float = 0.0  # K by which 1000 W/m² warm its body above the air
    directional: float = 0.0  # % by which a beam at 70° reads higher than one at 0°
    calibrated_at: float = 45.0  # °
    nonlinearity: float = 0.0  # % from 500 to 1000 W/m²
    lean: tuple[float, float] = (0.0, 0.0)  # ° towards the east and the north
    noise: float = 0.0  # µV
    stated_per_kelvin: float | None = None  # what its data sheet says, where the campaign file repeats that

    def _at_secant(self, secant: Floats | float) -> Floats | float:
        """A directional error that is a bounded number of W/m², as in ISO 9060, grows with the secant."""
        own, at_70 = 1 / np.cos(np.radians([self.calibrated_at, 70]))
        return 1 + self.directional / 100 * (secant - own) / (at_70 - 1)

    def absorbed(self, beam: Floats, cosine: Floats, diffuse: Floats) -> Floats:
        """The W/m² that it takes this light for, at 20 °C. Over an even sky, the mean secant is 2."""
        light = beam * self._at_secant(1 / np.maximum(cosine, 0.1)) + diffuse * self._at_secant(2.0)
        return light * (1 + self.nonlinearity / 100 * (light - 500) / 500)

    def warmth(self, celsius: Floats | float) -> Floats | float:
        return 1 + self.per_kelvin / 100 * (celsius - 20)


def lagged(values: Floats, time_constant: float, step: float) -> Floats:
    """A first-order lag, exact for values that change evenly from one step to the next."""
    if not time_constant:
        return values
    kept = np.exp(-step / time_constant)
    ramp = time_constant / step * (1 - kept)
    return values[0] + lfilter([1 - ramp, ramp - kept], [1, -kept], values - values[0])


# The largest time constant, offset under a clear night, %/K, directional error and non-linearity that are drawn.
# Each lies inside ISO 9060's limit for the class; "best" is a class A instrument fit to be a reference.
_GRADES = {
    "best": (2.0, 3.0, 0.015, 1.0, 0.2),
    "A": (3.0, 6.0, 0.03, 1.8, 0.3),
    "B": (6.0, 10.0, 0.06, 3.0, 0.6),
}


def draw(serial: str, role: str, grade: str, random: Generator) -> Radiometer:
    lag, offset, per_kelvin, directional, nonlinearity = _GRADES[grade]
    meter = Radiometer(serial, role, round(random.uniform(7, 20), 3))
    meter.time_constant = lag * random.uniform(0.5, 1)
    meter.per_kelvin = per_kelvin * random.uniform(-1, 1)
    meter.heating = random.uniform(0.5, 3)
    meter.nonlinearity = nonlinearity * random.uniform(-1, 1)
    meter.noise = random.uniform(0.3, 2)
    if random.random() < 0.4:
        state_response(meter, random)
    if role != "pyrheliometer":
        meter.infrared = offset / 85 * random.uniform(0.1, 1)
        meter.directional = directional * random.uniform(-1, 0.6)
        meter.lean = (random.uniform(-0.1, 0.1), random.uniform(-0.1, 0.1))
    return meter


def state_response(meter: Radiometer, random: Generator) -> None:
    meter.stated_per_kelvin = round(meter.per_kelvin + random.uniform(-0.005, 0.005), 4)
