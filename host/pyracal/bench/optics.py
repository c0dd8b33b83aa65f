"""The shade or shutter, and the lamp."""

import math
import random
from collections.abc import Callable
from contextlib import AbstractContextManager

from ..campaign.station import Shade as ShadeSpec
from .mount import Axis
from .wiring import Bench

# Wraps a step in the light, so that each thermopile lags it from the right moment.
Stepping = Callable[[], AbstractContextManager[None]]


class Shade:
    """Driven by a servo or a stepper as `spec` says; with no `spec`, by the operator."""

    def __init__(self, bench: Bench, spec: ShadeSpec | None, stepping: Stepping) -> None:
        self._bench, self._spec, self._stepping = bench, spec, stepping
        self.travel = 0.0  # 0 is open and 1 closed
        self.jammed = False
        self._rose = 0.0
        if spec and spec.drive == "servo":
            bench.listeners[bench.pins["shade"]] = self._servo_edge
        elif spec:
            arm = Axis(bench, "shade", spec.steps, (-1e-9, 1 + 1e-9), 0)
            arm.moved = lambda: self.move(arm.angle)
        if spec and spec.switches:
            bench.inputs[bench.pins["shade_open"]] = lambda: int(self.travel > 0.03)
            bench.inputs[bench.pins["shade_closed"]] = lambda: int(self.travel < 0.97)

    @property
    def closed(self) -> bool:
        return self.travel > 0.9

    def move(self, travel: float) -> None:
        if self.jammed:
            return
        if (travel > 0.9) == self.closed:
            self.travel = travel
            return
        with self._stepping():
            self.travel = travel

    def _servo_edge(self, level: int) -> None:
        width, self._rose = (self._bench.time - self._rose) * 1e6, self._bench.time
        if self._spec and not level and 450 < width < 2600:
            self._bench.note_motion()
            self.move((width - self._spec.open_pulse) / (self._spec.closed_pulse - self._spec.open_pulse))


class Lamp:
    """It starts 4 % bright and settles, then drifts and flickers. Its field is uneven."""

    def __init__(self, bench: Bench, relay: bool, stepping: Stepping, seed: int) -> None:
        self._bench, self._stepping = bench, stepping
        self.irradiance = 600.0
        self.warm_up = 0.04
        self.drift = -0.0005  # per hour
        self.flicker = 0.0002
        self.unevenness = 0.0  # place 1 is brighter than place 2 by this share
        self.lit_at: float | None = None
        self._phases = [random.Random(seed + period).uniform(0, 6.3) for period in (47, 173)]
        if relay:
            bench.listeners[bench.pins["lamp"]] = lambda level: self.switch(bool(level))

    def switch(self, on: bool) -> None:
        if on != (self.lit_at is not None):
            with self._stepping():
                self.lit_at = self._bench.time if on else None

    def at(self, time: float, first_place: bool) -> float:
        if self.lit_at is None:
            return 0.0
        burning = max(0.0, time - self.lit_at)
        ripple = self.flicker * (math.sin(time / 47 + self._phases[0]) + math.sin(time / 173 + self._phases[1]))
        level = 1 + self.warm_up * math.exp(-burning / 300) + self.drift * burning / 3600 + ripple
        return self.irradiance * level * (1 + self.unevenness * (0.5 if first_place else -0.5))
