"""Troubles that befall the instruments while the campaign runs."""

import numpy as np
from numpy.random import Generator

from .plan import DAY
from .scene import Mounted, Scene
from .sky import Floats, wander


def _ramp(values: Floats, start: float, length: float) -> Floats:
    """From 0 at `start` to 1, `length` later."""
    return np.clip((values - start) / length, 0, 1)


def _victim(scene: Scene, random: Generator) -> Mounted:
    """The test instrument, or less often its reference."""
    return scene.mounted["T1" if random.random() < 0.65 else scene.plan.reference.serial]


def _pyranometer(scene: Scene, random: Generator) -> Mounted:
    return scene.mounted["REF" if "REF" in scene.mounted and random.random() < 0.35 else "T1"]


def _moment(scene: Scene, random: Generator) -> float:
    """One with usable sun both before and after it."""
    return float(np.quantile(scene.seconds[scene.sky.above(20)], random.uniform(0.15, 0.85)))


def _usable_hours(scene: Scene) -> tuple[float, float]:
    hours = scene.sky.hour[scene.sky.above(20)]
    return hours.min(), hours.max()


def _some_days(scene: Scene, random: Generator) -> Floats:
    """1 on every day, or on one of them."""
    day = scene.seconds // DAY
    return np.ones_like(day) if random.random() < 0.6 else 1.0 * (day == _moment(scene, random) // DAY)


def mast(scene: Scene, random: Generator) -> None:
    """Its shadow crosses one instrument at the same time each day, for 5 to 40 minutes."""
    middle, half = random.uniform(*_usable_hours(scene)), random.uniform(5, 40) / 120
    inside = 1 - _ramp(np.abs(scene.sky.hour - middle), half, 2 / 60)
    _victim(scene, random).beam_share *= 1 - min(1, random.uniform(0.05, 1.5)) * inside


def _morning_film(scene: Scene, random: Generator, change: float, longest: float) -> None:
    clears = _usable_hours(scene)[0] + random.uniform(0.3, longest)
    film = (1 - _ramp(scene.sky.hour, clears, random.uniform(0.1, 0.7))) * _some_days(scene, random)
    _victim(scene, random).cover(1 + change * film * (1 + 0.1 * wander(scene.seconds, 3600, random)))


def dew(scene: Scene, random: Generator) -> None:
    _morning_film(scene, random, -random.uniform(0.02, 0.15), 2.5)


def frost(scene: Scene, random: Generator) -> None:
    """It may also scatter a low sun on to the detector."""
    _morning_film(scene, random, random.uniform(0.04, 0.3) * random.choice([-1, -1, 1]), 3.5)


def bird(scene: Scene, random: Generator) -> None:
    place = _victim(scene, random)
    for _ in range(random.integers(1, 5)):
        perched = np.abs(scene.seconds - _moment(scene, random)) < 30 * 45 ** random.random()
        place.cover(1 - perched * random.uniform(0.1, 0.8) * (1 + 0.02 * wander(scene.seconds, 120, random)))


def dropping(scene: Scene, random: Generator) -> None:
    """It lands, and stays; or it was there, and is wiped off."""
    dirty = (scene.seconds > _moment(scene, random)) ^ (random.random() < 0.4)
    _victim(scene, random).cover(1 - dirty * 0.01 * 10 ** random.random())


def mostly_dirty(scene: Scene, random: Generator) -> None:
    """One instrument is clean for the lesser part only: until some hour of each morning, or for some hours once."""
    first, last = _usable_hours(scene)
    clean = scene.sky.hour < first + (last - first) * random.uniform(0.08, 0.24)
    if random.random() < 0.4:
        clean = np.abs(scene.seconds - _moment(scene, random)) < 3600 * random.uniform(1, 3)
    _victim(scene, random).cover(1 - ~clean * random.uniform(0.03, 0.15))


def cleaned_between_days(scene: Scene, random: Generator) -> None:
    """Or soiled, on one night of a long campaign."""
    dirty = (scene.seconds // DAY > _moment(scene, random) // DAY) ^ (random.random() < 0.5)
    _pyranometer(scene, random).cover(1 - dirty * random.uniform(0.03, 0.12))


def dust(scene: Scene, random: Generator) -> None:
    """It gathers on one dome, which was clean at the start."""
    _victim(scene, random).cover(1 - random.uniform(0.005, 0.05) * _ramp(scene.seconds, 0, scene.seconds[-1]))


def dirty_reference(scene: Scene, random: Generator) -> None:
    """From start to end, so only control instruments can show it."""
    scene.mounted["REF"].cover(1 - random.uniform(0.02, 0.06))


def knocked(scene: Scene, random: Generator) -> None:
    towards, after = random.uniform(0, 2 * np.pi), scene.seconds > _moment(scene, random)
    _pyranometer(scene, random).lean += np.outer([np.sin(towards), np.cos(towards)], random.uniform(0.4, 3) * after)


def leaning(scene: Scene, random: Generator) -> None:
    """To the east or the west, throughout."""
    _pyranometer(scene, random).lean[0] += random.uniform(0.3, 2) * random.choice([-1, 1])


def reflection(scene: Scene, random: Generator) -> None:
    """A window throws the sun on to one instrument, at the same time each day."""
    middle, half = random.uniform(*_usable_hours(scene)), random.uniform(0.15, 0.7)
    glint = 1 - _ramp(np.abs(scene.sky.hour - middle), half, 0.1)
    _pyranometer(scene, random).beam_share *= 1 + random.uniform(0.02, 0.12) * glint


def _off_the_sun(scene: Scene, random: Generator) -> Floats:
    """The share of the beam that a 5° aperture misses, as its tracker drifts off in the later part of a day."""
    first, last = _usable_hours(scene)
    leaves = first + (last - first) * random.uniform(0.3, 0.85)
    degrees = 1 + 3 * 0.02 * 50 ** random.random() * _ramp(
        scene.sky.hour, leaves, random.uniform(0.3, last - leaves + 0.3)
    )
    return _ramp(degrees, 1, 3) * _some_days(scene, random)


def tracker_drift(scene: Scene, random: Generator) -> None:
    scene.mounted["PYRH"].beam_share *= 1 - _off_the_sun(scene, random)


def shade_drift(scene: Scene, random: Generator) -> None:
    """The diffuse reference's shade lets the beam past."""
    scene.mounted["DIFF"].beam_share += _off_the_sun(scene, random)


def lamp_drift(scene: Scene, random: Generator) -> None:
    """A lamp that has not warmed up."""
    scene.sky.dni = scene.sky.dni * (
        1 - random.uniform(0.005, 0.06) * np.exp(-scene.seconds / random.uniform(200, 1500))
    )


def lamp_spectrum(scene: Scene, random: Generator) -> None:
    """Silicon sees less of a tungsten lamp than of the sun."""
    scene.mounted["T1"].cover(random.uniform(0.6, 0.95))
