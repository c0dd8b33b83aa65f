"""A campaign before it runs: where, when and with what. As drawn here, it meets its method's demands."""

import datetime as dt
import math
from dataclasses import dataclass, field
from typing import Any

from numpy.random import Generator
from pvlib.solarposition import declination_spencer71

from . import instruments
from .instruments import Radiometer
from .sky import Site, Weather

DAY = 86400

# The name of each kind of campaign: its keys, and the seconds for which it runs.
KINDS: dict[str, tuple[dict[str, Any], int]] = {
    "Ia": ({"method": "iso9847-Ia"}, 2 * DAY),
    "Ia-unstable": ({"method": "iso9847-Ia", "sky": "unstable"}, 6 * DAY),
    "Ia-cloudy": ({"method": "iso9847-Ia", "sky": "cloudy"}, 12 * DAY),
    "Ib": ({"method": "iso9847-Ib"}, 2 * DAY),
    "Ic": ({"method": "iso9847-Ic"}, DAY),
    "sum": ({"method": "g167-sum"}, 2 * DAY),
    "shade": ({"method": "g167-shade"}, 2 * DAY),
    "forgan": ({"method": "forgan"}, 2 * DAY),
    "swap": ({"method": "iso9847-IIc-swap"}, 360),
    "g207": ({"method": "g207"}, 2400),
}
_ROLES = {
    "sum": {"PYRH": "pyrheliometer", "DIFF": "diffuse"},
    "shade": {"PYRH": "pyrheliometer"},
    "forgan": {"PYRH": "pyrheliometer", "T2": "test"},
}


@dataclass
class Logger:
    interval: int = 60  # s
    averages: bool = False  # each row is the mean of the interval that ends at its stamp
    slow: float = 0.0  # s by which its clock is behind
    gain: float = 1.0
    resolution: float = 0.01  # µV
    unit: str = "uV"
    logs_body: bool = False


@dataclass
class Plan:
    kind: str
    keys: dict[str, Any]  # for the top of the campaign file
    site: Site
    date: dt.date
    weather: Weather
    meters: dict[str, Radiometer]
    logger: Logger
    end: int  # s after the first midnight, on the logger's clock
    begin: int = 0
    phase: int = 0  # s, of an alternating shade
    stated: dict[str, dict[str, Any]] = field(default_factory=dict)  # further keys, by serial

    @property
    def indoor(self) -> bool:
        return self.kind in ("swap", "g207")

    @property
    def test(self) -> Radiometer:
        """The instrument whose result is judged."""
        return self.meters["T1"]

    @property
    def reference(self) -> Radiometer:
        return self.meters.get("REF") or self.meters["PYRH"]


def draw_place(
    random: Generator, noon: tuple[float, float] = (40, 90), latitudes: tuple[float, float] = (0, 60), season: int = 0
) -> tuple[Site, dt.date, Weather]:
    """A site and a date with the noon sun between two elevations; in winter or summer for a `season` of -1 or 1."""
    while True:
        latitude = random.uniform(*latitudes) * random.choice([1, 1, -1])
        day = int(random.integers(1, 366))
        declination = math.degrees(declination_spencer71(day))
        summer = math.copysign(1, latitude) * math.cos((day - 200) * 2 * math.pi / 365)
        has_nights = abs(latitude + declination) < 75
        if has_nights and noon[0] <= 90 - abs(latitude - declination) <= noon[1] and season * summer >= abs(season) / 2:
            break
    site = Site(round(latitude, 3), round(random.uniform(-170, 170), 3), round(2200 * random.random() ** 2))
    climate = 27 - 0.007 * latitude**2 + 0.25 * abs(latitude) * summer - 0.004 * site.altitude
    weather = Weather(climate + random.uniform(-4, 4), random.uniform(3, 8), random.uniform(2.2, 3.4))
    return site, dt.date(2025, 1, 1) + dt.timedelta(day - 1), weather


def _draw_logger(random: Generator) -> Logger:
    return Logger(
        averages=random.random() < 0.4,
        slow=random.uniform(-5, 5),
        gain=1 + random.uniform(-5e-4, 5e-4),
        resolution=random.choice([0.1, 0.33, 1, 2.5]),
        unit=str(random.choice(["uV", "mV", "W/m2"])),
        logs_body=random.random() < 0.3,
    )


def _draw_meters(kind: str, random: Generator) -> dict[str, Radiometer]:
    grade = str(random.choice(["best", "A", "A", "B"]))
    if kind in ("swap", "g207"):  # indoors, the reference is of the same model
        grade = "best"
    roles = {"T1": "test"} | _ROLES.get(kind, {"REF": "reference"})
    return {
        serial: instruments.draw(serial, role, grade if role == "test" else "best", random)
        for serial, role in roles.items()
    }


def state_response_time(plan: Plan) -> int:
    """Put the test instrument's seconds to 95 % in the campaign file."""
    seconds = math.ceil(3 * plan.test.time_constant)
    plan.stated["T1"] = {"response_time": seconds}
    return seconds


def _suit_method(plan: Plan, random: Generator) -> None:
    if plan.kind in ("Ia", "Ib", "sum"):
        plan.end += DAY * int(random.random() < 0.3)
    if plan.kind == "Ib":
        plan.keys["tilt"] = round(min(max(abs(plan.site.latitude), 15), 45))
    elif plan.kind == "Ia-unstable":
        plan.weather.cloud = random.uniform(0.3, 0.55)
    elif plan.kind == "Ia-cloudy":
        plan.weather.cloud = random.uniform(0.7, 0.95)
        plan.logger.interval, plan.logger.averages = int(random.choice([600, 3600])), True
    elif plan.kind == "shade":
        plan.phase, plan.logger.averages = 60 * max(2, math.ceil(20 * state_response_time(plan) / 60)), False
    elif plan.indoor:
        plan.weather.mean_air = random.uniform(19, 25)
        plan.logger.interval, plan.logger.averages = {"swap": 90, "g207": 10}[plan.kind], False
        for meter in plan.meters.values():
            meter.calibrated_at = 0


def draw(kind: str, random: Generator) -> Plan:
    keys, seconds = KINDS[kind]
    site, date, weather = draw_place(random)
    plan = Plan(kind, dict(keys), site, date, weather, _draw_meters(kind, random), _draw_logger(random), seconds)
    _suit_method(plan, random)
    return plan


def make_ideal(plan: Plan) -> None:
    """Take every error from the instruments and the logger."""
    plan.meters = {serial: Radiometer(serial, meter.role, meter.sensitivity) for serial, meter in plan.meters.items()}
    plan.logger = Logger(plan.logger.interval, plan.logger.averages, unit=plan.logger.unit)
