"""The instruments under the sky: where each faces, what shades it, what it gives, and the truth."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from . import sky as skies
from .instruments import Radiometer, lagged
from .plan import DAY, Plan
from .sky import UP, Flags, Floats, Sky

_BODY_LAG_S = 900


@dataclass
class Mounted:
    """An instrument in its place. Each array runs over the sky's times."""

    meter: Radiometer
    plane: Floats  # the normal that it should have
    lean: Floats  # ° towards the east and the north
    beam_share: Floats  # of the light that gets past shades, shadows and dirt
    diffuse_share: Floats
    lit: Flags | None = None  # where the log has a column for its state

    def cover(self, share: Floats | float) -> None:
        self.beam_share *= share
        self.diffuse_share *= share

    def alternate(self, lit: Flags) -> None:
        self.lit = lit
        self.beam_share *= lit


@dataclass(frozen=True)
class Truth:
    at_20: float  # µV/(W/m²)
    per_kelvin: float  # %/K
    measured_at: float  # the body's mean °C

    def at(self, celsius: float) -> float:
        return self.at_20 * (1 + self.per_kelvin / 100 * (celsius - 20))


@dataclass
class Scene:
    plan: Plan
    seconds: Floats  # after the first midnight, on the logger's clock
    sky: Sky
    mounted: dict[str, Mounted]
    position: Floats | None = None  # 1 or 2, where the instruments change places

    @property
    def step(self) -> int:
        return round(self.seconds[1] - self.seconds[0])

    def _light(self, meter: Radiometer, normal: Floats) -> tuple[Floats, Floats, Floats]:
        """The beam on a plane, its cosine, and the diffuse light."""
        if meter.role == "pyrheliometer":
            return self.sky.dni, np.ones_like(self.sky.dni), np.zeros_like(self.sky.dni)
        cosine = np.maximum((self.sky.sun * normal).sum(axis=0), 0)
        return self.sky.dni * cosine, cosine, self.sky.diffuse_on(normal)

    def body(self, meter: Radiometer) -> Floats:
        """°C."""
        light = self.sky.dni * np.maximum(self.sky.sun[2], 0) + self.sky.dhi
        return self.sky.air + meter.heating * lagged(light, _BODY_LAG_S, self.step) / 1000

    def microvolts(self, serial: str) -> Floats:
        place = self.mounted[serial]
        meter, (east, north) = place.meter, np.radians(place.lean)
        x, y, z = place.plane
        normal = np.array([x + east * z, y + north * z, z - east * x - north * y])  # a small rotation
        beam, cosine, diffuse = self._light(meter, normal / np.linalg.norm(normal, axis=0))
        light = meter.absorbed(beam * place.beam_share, cosine, diffuse * place.diffuse_share)
        seen = lagged(light + meter.infrared * self.sky.net_infrared, meter.time_constant, self.step)
        return seen * meter.sensitivity * meter.warmth(self.body(meter))

    def truth(self) -> Truth:
        """As the package's docstring defines it."""
        meter = self.plan.test
        beam, cosine, diffuse = self._light(meter, self.mounted[meter.serial].plane)
        valid = self.sky.above(20) & (beam + diffuse > 100) & (self.sky.sunlit | (self.plan.kind == "Ia-cloudy"))
        response = meter.absorbed(beam, cosine, diffuse)[valid] / (beam + diffuse)[valid]
        return Truth(meter.sensitivity * response.mean(), meter.per_kelvin, self.body(meter)[valid].mean())


def _plane(plan: Plan, sky: Sky) -> Floats:
    if plan.kind == "Ic":
        return np.where(sky.above(0), sky.sun, UP)
    tilt = np.radians(plan.keys.get("tilt", 0))
    return np.array([[0], [np.sin(tilt) * (-1 if plan.site.latitude >= 0 else 1)], [np.cos(tilt)]])


def _follow_timetable(scene: Scene, random: Generator, ideal: bool) -> None:
    """Shades, shutters and exchanges. Each moves just after a row is logged."""
    plan, mounted, elapsed = scene.plan, scene.mounted, scene.seconds - 1
    if plan.kind == "sum":
        mounted["DIFF"].beam_share *= 0
    elif plan.kind == "shade":
        mounted["T1"].alternate(elapsed // plan.phase % 2 == 1)
    elif plan.kind == "forgan":
        mounted["T1"].alternate(elapsed >= DAY)
        mounted["T2"].alternate(elapsed < DAY)
    elif plan.kind == "swap":
        scene.position = 1 + elapsed // 180 % 2
        uneven = random.uniform(-0.03, 0.03)
        for place, own in ((mounted["REF"], 1), (mounted["T1"], 2)):
            place.alternate(elapsed // 90 % 2 == 0)
            place.cover(1 + uneven * (scene.position == own))
    elif plan.kind == "g207":
        for place in mounted.values():
            place.alternate((elapsed >= 600) & (elapsed < 1800))
        mounted["T1"].cover(1 if ideal else 1 + random.uniform(-0.005, 0.005))


def build(plan: Plan, random: Generator, ideal: bool = False) -> Scene:
    step = 30 if plan.logger.interval >= 600 else 10 if plan.end > 4 * DAY else 5
    seconds = np.arange(plan.begin, plan.end + step, step, dtype=np.float64)
    midnight = dt.datetime.combine(plan.date, dt.time(), dt.UTC).timestamp() - 3600 * plan.site.zone
    time = midnight + seconds + round(plan.logger.slow)
    sky = (
        skies.lamp(plan.weather, time, random) if plan.indoor else skies.outdoors(plan.site, plan.weather, time, random)
    )
    plane, count = _plane(plan, sky), len(time)
    mounted = {
        serial: Mounted(meter, plane, np.outer(meter.lean, np.ones(count)), np.ones(count), np.ones(count))
        for serial, meter in plan.meters.items()
    }
    scene = Scene(plan, seconds, sky, mounted)
    _follow_timetable(scene, random, ideal)
    return scene
