"""Troubles that lie in the plan: the weather, the season, the timetable and the choice of instruments."""

from numpy.random import Generator

from . import instruments
from .plan import DAY, Plan, draw_place, state_response_time


def _sign(random: Generator) -> int:
    return int(random.choice([-1, 1]))


def _sensitive_to_temperature(plan: Plan, random: Generator) -> None:
    """A class C thermopile or a photodiode, whose response the file does not state."""
    plan.test.per_kelvin, plan.test.stated_per_kelvin = _sign(random) * random.uniform(0.04, 0.15), None


def _winter_air(plan: Plan, random: Generator) -> None:
    plan.site, plan.date, plan.weather = draw_place(random, (36, 50), (36, 50), season=-1)
    plan.weather.mean_air = random.uniform(-14, 0)


def _summer_air(plan: Plan, random: Generator) -> None:
    plan.site, plan.date, plan.weather = draw_place(random, (60, 90), (18, 36), season=1)
    plan.site.altitude, plan.weather.mean_air = min(plan.site.altitude, 700), random.uniform(30, 37)


def cold(plan: Plan, random: Generator) -> None:
    _winter_air(plan, random)
    _sensitive_to_temperature(plan, random)


def hot(plan: Plan, random: Generator) -> None:
    _summer_air(plan, random)
    _sensitive_to_temperature(plan, random)


def needs_correction(plan: Plan, random: Generator) -> None:
    """A large, stated temperature response, far from 20 °C, with the air's temperature alone in the log."""
    (cold if random.random() < 0.6 else hot)(plan, random)
    instruments.state_response(plan.test, random)
    plan.logger.logs_body = False


def body_probe(plan: Plan, random: Generator) -> None:
    needs_correction(plan, random)
    plan.logger.logs_body = True


def winter_sun(plan: Plan, random: Generator) -> None:
    """All series lie at low sun, where the reference may be as far off as class A allows."""
    plan.site, plan.date, plan.weather = draw_place(random, (22, 30), (36, 58), season=-1)
    plan.reference.directional = random.uniform(1, 2.9) * random.choice([-1, -1, 1])
    plan.end = 3 * DAY


def clouds(plan: Plan, random: Generator) -> None:
    plan.weather.cloud, plan.end = random.uniform(0.05, 0.35), 3 * DAY


def haze(plan: Plan, random: Generator) -> None:
    plan.weather.turbidity = random.uniform(4, 6.5)


def late_start(plan: Plan, random: Generator) -> None:
    """Two whole days follow the part of one."""
    plan.begin, plan.end = 60 * int(random.uniform(10, 16.5) * 60), 3 * DAY


def early_end(plan: Plan, random: Generator) -> None:
    """Part of a day follows two whole ones. A tracking campaign has its one day, until the afternoon."""
    days, earliest = (0, 15.5) if plan.kind == "Ic" else (2, 8)
    plan.end = days * DAY + 60 * int(random.uniform(earliest, 17) * 60)


def slow_clock(plan: Plan, random: Generator) -> None:
    """Or a fast one. Often only mornings or afternoons are clear, so that the error does not cancel."""
    plan.logger.slow = _sign(random) * 60 * 12 ** random.random()
    if random.random() < 0.75:
        plan.site, plan.date, plan.weather = draw_place(random, (40, 70))
        from_noon = random.uniform(0.5, 3)
        plan.weather.overcast_hours = (12 - from_noon, 22) if random.random() < 0.7 else (2, 12 + from_noon)
        plan.end = plan.end if plan.kind == "forgan" else 3 * DAY


def summer_time(plan: Plan, random: Generator) -> None:
    plan.logger.slow = -3600


def coarse_logger(plan: Plan, random: Generator) -> None:
    plan.logger.resolution = random.uniform(10, 80)


def large_offset(plan: Plan, random: Generator) -> None:
    """An unventilated, single-domed instrument."""
    plan.test.infrared = random.uniform(6, 25) / 85


def hourly_means(plan: Plan, random: Generator) -> None:
    """Offered as integrals of a few minutes."""
    plan.keys["integrate"] = int(random.choice([60, 120, 300]))
    plan.logger.interval, plan.logger.averages = int(random.choice([1800, 3600])), True


def spot_readings(plan: Plan, random: Generator) -> None:
    """Offered as hourly integrals."""
    plan.logger.interval, plan.logger.averages = int(random.choice([1800, 3600])), False


def short_phases(plan: Plan, random: Generator) -> None:
    plan.test.time_constant = random.uniform(4, 10)
    state_response_time(plan)
    plan.phase = plan.logger.interval = int(random.choice([20, 30, 40, 60]))


def averaged_phases(plan: Plan, random: Generator) -> None:
    plan.logger.interval, plan.logger.averages = plan.phase, True


def controls(plan: Plan, random: Generator) -> None:
    """Two control instruments, whose sensitivities are known."""
    for serial in ("C1", "C2"):
        meter = plan.meters[serial] = instruments.draw(serial, "test", "best", random)
        plan.stated[serial] = {"control": True, "sensitivity": meter.sensitivity, "uncertainty": 1.0}


def photodiode(plan: Plan, random: Generator) -> None:
    plan.test.sensitivity, plan.test.time_constant, plan.test.infrared = round(random.uniform(60, 100), 2), 0, 0
    plan.stated["REF"] = {"model": "Thermopile", "band": "285 to 2800 nm"}
    plan.stated["T1"] = {"model": "Silicon cell", "band": "400 to 1100 nm"}
    plan.keys["lamp"] = {"type": "Tungsten-halogen, 3000 K"}
