"""Stepper drivers and what they turn, with a true position that the firmware never sees."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .instruments import Source
from .sky import Sky, Vector, direction, dot
from .wiring import Bench

_PULL_IN = 600  # steps a second that a motor can follow from rest


class Axis:
    """`angle` is the output's, in degrees. It follows the motor with play, between hard stops."""

    def __init__(
        self, bench: Bench, pin: str, steps_per_degree: float, stops: tuple[float, float], angle: float
    ) -> None:
        self._bench = bench
        self._step = 1 / steps_per_degree
        self._stops = stops
        self.angle = self._motor = angle
        self.reached = [angle, angle]  # the least and the most so far
        self.backlash = 0.0
        self.jammed = False
        self.steps = self.lost = 0
        self.moved: Callable[[], None] | None = None
        self._last, self._rate = -math.inf, 0.0
        bench.listeners[bench.pins[pin]] = self._edge

    def _edge(self, level: int) -> None:
        bench = self._bench
        if not level or bench.sense(bench.pins["enable"]):
            return
        bench.note_motion()
        self.steps += 1
        rate, before = 1 / max(bench.time - self._last, 1e-6), self._rate
        self._last, self._rate = bench.time, rate
        motor = self._motor + (self._step if bench.sense(bench.pins["dir"]) else -self._step)
        angle = min(max(self.angle, motor - self.backlash / 2), motor + self.backlash / 2)
        if self.jammed or rate > max(_PULL_IN, 1.6 * before) or not self._stops[0] <= angle <= self._stops[1]:
            self.lost += 1
            return
        self._motor, self.angle = motor, angle
        self.reached = [min(self.reached[0], angle), max(self.reached[1], angle)]
        if self.moved:
            self.moved()

    def home_switch(self, pin: str, at: float) -> None:
        """A closed contact to ground, which opens at and below that angle."""
        self._bench.inputs[self._bench.pins[pin]] = lambda: int(self.angle <= at)


def _turned(vector: Vector, axis: Vector, degrees: float) -> Vector:
    """Rodrigues' rotation."""
    (x, y, z), (a, b, c), angle = vector, axis, math.radians(degrees)
    cross, along = (b * z - c * y, c * x - a * z, a * y - b * x), dot(axis, vector) * (1 - math.cos(angle))
    east, north, up = (vector[i] * math.cos(angle) + cross[i] * math.sin(angle) + axis[i] * along for i in range(3))
    return east, north, up


@dataclass
class Mount:
    azimuth: Axis
    elevation: Axis
    facing: float  # the true azimuth of the azimuth axis's zero
    elevation_offset: float = 0.0
    tilt: float = 0.0
    tilt_towards: float = 0.0

    def pointing(self, turn: float = 0, rise: float = 0) -> Vector:
        """Where it looks, or would after a further move."""
        level = direction(self.facing + self.azimuth.angle + turn, self.elevation.angle + self.elevation_offset + rise)
        return _turned(level, direction(self.tilt_towards - 90, 0), self.tilt) if self.tilt else level

    def error(self, sun: Vector) -> float:
        return math.degrees(math.acos(min(1.0, dot(self.pointing(), sun) / math.sqrt(dot(sun, sun)))))

    def offsets(self, sun: Vector) -> tuple[float, float]:
        """Degrees on the sky by which the sun is right of the axis, and above it."""
        right = self.pointing(90, -self.elevation.angle - self.elevation_offset)
        return math.degrees(math.asin(dot(sun, right))), math.degrees(math.asin(dot(sun, self.pointing(0, 90))))


@dataclass
class Quadrant(Source):
    """One cell of a sun sensor. It also sees the sky, brighter to one side, which misleads under cloud."""

    mount: Mount
    sky: Sky
    right: int  # 1 or -1
    top: int
    reach: float

    def volts(self, time: float) -> float:
        light = self.sky.light(time)
        across, up = self.mount.offsets(light.sun)
        seen = self.mount.error(light.sun) < 2 * self.reach
        share = max(0, 1 + self.right * across / self.reach) * max(0, 1 + self.top * up / self.reach) * seen
        return (light.dni * share + (0.1 if self.right < 0 or light.dni > 400 else 0.3) * light.dhi) / 2000
