"""Every trouble, and the campaign that each seed gives."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from . import conditions, faults, files, logger, mishaps
from . import plan as plans
from . import scene as scenes
from .logger import Log
from .plan import Plan
from .scene import Scene, Truth

# Kinds of campaign. One that is named more often is drawn more often.
_TRANSFER = ("Ia",) * 5 + ("Ib",)
_CONTINUOUS = (*_TRANSFER, "sum", "sum")
_LEVEL = ("Ia",) * 6 + ("sum", "sum", "shade", "forgan")
_OUTDOOR = (*_LEVEL, "Ia", "Ia", "Ib", "Ic")
_BEAM = ("sum", "sum", "sum", "shade", "forgan")
_ALL = (*_OUTDOOR, "Ia", "Ia", "Ib", "Ia-unstable", "Ia-cloudy", "swap", "g207")


@dataclass(frozen=True)
class Trouble:
    name: str
    kinds: tuple[str, ...]
    before: Callable[[Plan, Generator], None] | None = None
    during: Callable[[Scene, Generator], None] | None = None
    after: Callable[[Log, Generator], None] | None = None
    sound: bool = False  # enough good data remain, so the campaign deserves its certificate
    weight: int = 1


CLEAN = Trouble("clean", _ALL, sound=True, weight=8)
TROUBLES = (
    CLEAN,
    Trouble("clouds", _CONTINUOUS, conditions.clouds, sound=True, weight=2),
    Trouble("mast", _CONTINUOUS, during=mishaps.mast, sound=True, weight=2),
    Trouble("late-start", (*_CONTINUOUS, "shade"), conditions.late_start, sound=True),
    Trouble("early-end", (*_CONTINUOUS, "Ic", "Ic"), conditions.early_end, sound=True),
    Trouble("outages", _CONTINUOUS, after=faults.outages, sound=True),
    Trouble("cold", _LEVEL, conditions.cold, sound=True),
    Trouble("hot", _LEVEL, conditions.hot, sound=True),
    Trouble("dead-probe", _LEVEL, conditions.body_probe, after=faults.dead_probe, sound=True),
    Trouble("fahrenheit", _LEVEL, conditions.needs_correction, after=faults.fahrenheit, sound=True),
    Trouble("night-fill", _OUTDOOR, after=faults.night_fill, sound=True),
    Trouble("day-fill", _CONTINUOUS, after=faults.day_fill, sound=True),
    Trouble("over-range", _CONTINUOUS, after=faults.over_range, sound=True),
    Trouble("spikes", _OUTDOOR, after=faults.spikes, sound=True),
    Trouble("bird", _CONTINUOUS, during=mishaps.bird, sound=True),
    Trouble("stuck-probe", _LEVEL, conditions.body_probe, after=faults.stuck_probe),
    Trouble("unmarked-fahrenheit", _LEVEL, conditions.needs_correction, after=faults.unmarked_fahrenheit),
    Trouble("clipped-nights", _OUTDOOR, conditions.large_offset, after=faults.clipped_nights),
    Trouble("large-offset", _OUTDOOR, conditions.large_offset),
    Trouble("night-heater", _CONTINUOUS, after=faults.night_heater),
    Trouble("slow-clock", (*_BEAM, "Ia"), conditions.slow_clock),
    Trouble("summer-time", (*_BEAM, "Ia", "Ib"), conditions.summer_time),
    Trouble("winter-sun", ("Ia",) * 4 + ("sum",), conditions.winter_sun),
    Trouble("haze", _OUTDOOR, conditions.haze),
    Trouble("dew", _OUTDOOR, during=mishaps.dew),
    Trouble("frost", _LEVEL, conditions.cold, mishaps.frost),
    Trouble("dropping", _OUTDOOR, during=mishaps.dropping),
    Trouble("dust", _CONTINUOUS, during=mishaps.dust),
    Trouble("dirty-reference", _TRANSFER, conditions.controls, mishaps.dirty_reference),
    Trouble("knocked", _CONTINUOUS, during=mishaps.knocked),
    Trouble("leaning", _LEVEL, during=mishaps.leaning),
    Trouble("reflection", _CONTINUOUS, during=mishaps.reflection),
    Trouble("tracker-drift", _BEAM, during=mishaps.tracker_drift),
    Trouble("shade-drift", ("sum",), during=mishaps.shade_drift),
    Trouble("loose-wire", _OUTDOOR, after=faults.loose_wire),
    Trouble("frozen-channel", _OUTDOOR, after=faults.frozen_channel),
    Trouble("gain-step", _CONTINUOUS, after=faults.gain_step),
    Trouble("saturation", _CONTINUOUS, after=faults.saturation),
    Trouble("coarse-logger", _ALL, conditions.coarse_logger),
    Trouble("hourly-means", ("Ia-unstable",), conditions.hourly_means),
    Trouble("spot-readings", ("Ia-cloudy",), conditions.spot_readings),
    Trouble("short-phases", ("shade",), conditions.short_phases),
    Trouble("averaged-phases", ("shade",), conditions.averaged_phases),
    Trouble("lamp-drift", ("swap", "g207"), during=mishaps.lamp_drift),
    Trouble("photodiode-lamp", ("g207",), conditions.photodiode, mishaps.lamp_spectrum),
    Trouble("mostly-dirty", _CONTINUOUS, during=mishaps.mostly_dirty),
    Trouble("cleaned-one-night", ("Ia-cloudy", "Ia-unstable"), during=mishaps.cleaned_between_days),
    Trouble("silent-controls", _TRANSFER, conditions.controls, mishaps.dirty_reference, faults.silent_controls),
    Trouble("dead-air", _LEVEL, conditions.needs_correction, after=faults.dead_air),
    Trouble("noisy-stuck-probe", _LEVEL, conditions.body_probe, after=faults.noisy_stuck_probe),
    Trouble("native-fahrenheit", _LEVEL, conditions.needs_correction, after=faults.native_fahrenheit),
    Trouble("altered-nights", _OUTDOOR, conditions.large_offset, after=faults.altered_nights),
)
_ROTA = [trouble for trouble in TROUBLES for _ in range(trouble.weight)]


@dataclass(frozen=True)
class Case:
    path: Path  # of the campaign file
    kind: str
    truth: Truth


def trouble_of(seed: int) -> Trouble:
    return _ROTA[seed % len(_ROTA)]


def write_case(trouble: Trouble, seed: int, folder: Path, ideal: bool = False) -> Case:
    """Each stage has its own random numbers, so that a change to one leaves the others' draws as they were."""
    planning, weather, noise, luck = np.random.default_rng(seed).spawn(4)
    plan = plans.draw(str(planning.choice(trouble.kinds)), planning)
    if ideal:
        plans.make_ideal(plan)
    if trouble.before:
        trouble.before(plan, luck)
    scene = scenes.build(plan, weather, ideal)
    truth = scene.truth()
    if trouble.during:
        trouble.during(scene, luck)
    log = logger.record(scene, noise)
    if trouble.after:
        trouble.after(log, luck)
    return Case(files.write(log, folder), plan.kind, truth)
