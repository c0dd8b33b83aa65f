"""The logger: samples or averages the scene into rows."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .plan import Logger, Plan
from .scene import Scene
from .sky import Flags, Floats

_PER_MICROVOLT = {"uV": 1.0, "mV": 1e-3}


@dataclass
class Log:
    """Columns as they will be written. A signal's is named by its serial, and is in the logger's unit."""

    plan: Plan
    seconds: Floats  # the stamps, after the first midnight
    columns: dict[str, np.ndarray]
    day: Flags  # the sun is high enough to be used
    night: Flags
    written: Flags
    air_header: str = "air"

    def per_watt(self, serial: str) -> float:
        """What one W/m² comes to in this instrument's column."""
        return self.plan.meters[serial].sensitivity * _scale(self.plan, serial)


def logged_with(plan: Plan, serial: str) -> float:
    """The round sensitivity that a logger of W/m² was given."""
    return float(round(plan.meters[serial].sensitivity))


def _scale(plan: Plan, serial: str) -> float:
    return _PER_MICROVOLT.get(plan.logger.unit) or 1 / logged_with(plan, serial)


def _rows(values: Floats, logger: Logger, stride: int) -> Floats:
    if not logger.averages:
        return values[stride::stride]
    middles = (values[1:] + values[:-1]) / 2
    return middles[: len(middles) // stride * stride].reshape(-1, stride).mean(axis=1)


def _signal(scene: Scene, serial: str, stride: int, random: Generator) -> Floats:
    logger = scene.plan.logger
    microvolts = _rows(scene.microvolts(serial), logger, stride) * logger.gain
    microvolts += random.normal(0, scene.plan.meters[serial].noise, len(microvolts))
    return np.round(microvolts / logger.resolution) * logger.resolution * _scale(scene.plan, serial)


def _celsius(values: Floats, logger: Logger, stride: int, random: Generator) -> Floats:
    rows = _rows(values, logger, stride)
    return np.round(rows + random.uniform(-0.3, 0.3) + random.normal(0, 0.04, len(rows)), 1)


def record(scene: Scene, random: Generator) -> Log:
    plan, logger = scene.plan, scene.plan.logger
    stride = logger.interval // scene.step
    stamped = slice(stride, None, stride)
    columns: dict[str, np.ndarray] = {"air": _celsius(scene.sky.air, logger, stride, random)}
    if logger.logs_body:
        columns["body"] = _celsius(scene.body(plan.test), logger, stride, random)
    for serial, place in scene.mounted.items():
        columns[serial] = _signal(scene, serial, stride, random)
        if place.lit is not None:
            columns[f"{serial}_state"] = np.where(
                place.lit[stamped], "lit", "dark" if plan.kind == "g207" else "shaded"
            )
    if scene.position is not None:
        columns["position"] = scene.position[stamped].astype(int)
    day, night = scene.sky.above(20)[stamped], ~scene.sky.above(-10)[stamped]
    return Log(plan, scene.seconds[stamped], columns, day, night, np.ones(len(day), dtype=bool))
