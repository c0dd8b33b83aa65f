"""The station says that the minimum is reached only where the host finds nothing lacking."""

import os
import random

import pytest

from helpers import DAY, HOUR, MIDNIGHT, MORNING, wired
from pyracal import InputError
from pyracal.station.link import operations

AMOUNTS = {"too-few-series", "too-few-days", "too-few-rotations", "day-not-covered", "no-zero", "not-integrals"}
SEEDS = int(os.environ.get("PYRACAL_SEEDS", 1))  # sites for each kind; more make a longer search
KINDS = {
    "clear": ("iso9847-Ia", {}),
    "unstable": ("iso9847-Ia", {"sky": "unstable"}),
    "integrals": ("iso9847-Ia", {"sky": "unstable", "integrate": 240}),
    "cloudy": ("iso9847-Ia", {"sky": "cloudy"}),
    "tilted": ("iso9847-Ib", {}),
    "normal": ("iso9847-Ic", {}),
    "shade": ("g167-shade", {}),
    "summation": ("g167-sum", {}),
    "forgan": ("forgan", {}),
}
SVALBARD = {"latitude": 78.2, "longitude": 15.6}


def reached(rig):
    return [entry["serial"] for entry in rig.status()["instruments"] if entry.get("lacks") == []]


def lacking(rig, serial):
    return {finding["code"] for finding in rig.results()[serial]["findings"] if finding["departure"]} & AMOUNTS


def cap_and_zero(rig):
    for cover in (0, 1):
        for pile in rig.scenario.thermopiles.values():
            pile.set_cover(rig.bench.time, cover)
        if not cover:
            rig.command("zero")


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("kind", KINDS)
def test_when_it_first_says_reached_the_host_lacks_nothing(station, kind, seed):
    method, keys = KINDS[kind]
    chance = random.Random(f"{kind} {seed}")
    site = {"latitude": round(chance.uniform(-60, 60), 2), "longitude": round(chance.uniform(-180, 180), 2)}
    start = MIDNIGHT + (chance.uniform(-90, 90) + 183 * (site["latitude"] < 0)) * DAY

    def weather(built, _):
        built.sky.cloud = built.sky.cloud or chance.choice([0, 0.2, 0.4])

    fixtures = {"interval": 60} | ({"shade": {}} if method in ("g167-shade", "forgan") else {})
    rig = station(method, at=start, ideal=False, seed=seed, before=weather, site=site, station=fixtures, **keys)
    while not reached(rig):
        assert rig.bench.time < start + 16 * DAY, rig.status()["instruments"]
        rig.attend(900 if kind != "cloudy" else HOUR)
    assert [lacking(rig, serial) for serial in reached(rig)] == [set()] * len(reached(rig))


def test_under_the_midnight_sun_it_asks_for_a_zero(station):
    rig = station(site=SVALBARD, at=MIDNIGHT - 8 * HOUR, station={"interval": 60})
    rig.runtime.run(6 * HOUR)
    assert any("pyracal zero" in text for text in rig.status()["problems"])
    rig.runtime.run(DAY)
    assert rig.status()["instruments"][1]["lacks"] == ["a zero"] and lacking(rig, "T1") == {"no-zero"}
    cap_and_zero(rig)
    assert len(reached(rig)) == 4 and not lacking(rig, "T1") and not rig.status()["problems"]


def test_a_zero_that_comes_too_late_does_not_count(station):
    rig = station(site=SVALBARD, at=MIDNIGHT - 8 * HOUR, station={"interval": 60})
    rig.runtime.run(2.5 * DAY)
    cap_and_zero(rig)
    assert "start" in rig.status()["instruments"][1]["lacks"][0] and lacking(rig, "T1") == {"no-zero"}
    assert not rig.status()["problems"]
    rig.runtime.run(DAY + HOUR)
    assert any("pyracal zero" in text for text in rig.status()["problems"])


def test_two_middays_do_not_cover_the_day(station):
    rig = station(at=MIDNIGHT, station={"interval": 60})
    for _ in range(2):
        for command, hours in (("start", 5), ("stop", 5), ("start", 4), ("stop", 10)):
            rig.link.ask(command)
            rig.runtime.run(hours * HOUR)
    assert rig.status()["instruments"][1]["lacks"] == ["morning", "afternoon"]
    assert lacking(rig, "T1") == {"day-not-covered"}


def test_integrals_of_too_few_readings_never_reach_it(station):
    rig = station(sky="unstable", integrate=120, station={"interval": 100})
    rig.runtime.run(HOUR)
    assert rig.status()["instruments"][1]["lacks"][0] == "a shorter interval"
    assert "not-integrals" in lacking(rig, "T1")


def test_nights_do_not_serve_a_campaign_that_wants_capped_zeros(station):
    rig = station(at=MIDNIGHT, station={"interval": 60}, zero="dark")
    rig.runtime.run(1.5 * DAY)
    assert rig.status()["instruments"][1]["lacks"] == ["a zero"]
    with pytest.raises(InputError, match="dark"):
        rig.results()


def test_series_before_a_slip_of_the_tracker_no_longer_count(station):
    rig = station("iso9847-Ic", at=MIDNIGHT, station={"interval": 60, "tracker": {"steps_per_degree": 20}})
    rig.runtime.run(16 * HOUR)
    assert reached(rig)
    for jammed, seconds in ((True, 600), (False, 6 * HOUR)):
        rig.scenario.mount.azimuth.jammed = jammed
        rig.runtime.run(seconds)
    assert "too-few-series" in lacking(rig, "T1") and not reached(rig)


def test_days_without_the_temperature_do_not_count(station):
    rig = station(at=MIDNIGHT, station={"interval": 60})
    rig.runtime.run(DAY)
    rig.bench.thermometer.present = False
    rig.runtime.run(DAY)
    assert "too-few-days" in lacking(rig, "T1") and "T1" not in reached(rig)


def reconfigure(rig, instruments):
    rig.link.ask("stop")
    operations.configure(rig.link, rig.scenario.campaign.model_copy(update={"instrument": instruments}))
    rig.link.ask("start")


@pytest.mark.parametrize(("method", "added"), [("iso9847-Ia", 1), ("forgan", 2)])
def test_adding_instruments_keeps_the_progress_of_the_others(station, method, added):
    rig = station(method, at=MIDNIGHT, station={"interval": 60, "shade": {}})
    everyone = rig.scenario.campaign.instrument
    reconfigure(rig, everyone[:-added])
    rig.attend(DAY + 10 * HOUR)
    before = rig.status()["instruments"][1]
    reconfigure(rig, everyone[:1] + everyone[-added:] + everyone[1:-added])
    rig.power_cycle()
    new, old = (rig.status()["instruments"][index] for index in (1, 1 + added))
    assert before["series"] > 5 and new["series"] == 0 and rig.status()["zero"] == "night"
    assert [old[key] for key in ("serial", "series", "lacks")] == [before[key] for key in ("serial", "series", "lacks")]
    rig.attend(6 * HOUR)
    old = rig.status()["instruments"][1 + added]
    assert old["series"] > before["series"] + 10 and "T1" in reached(rig) and not lacking(rig, "T1")
    assert 1 / old["mean_factor"] == pytest.approx(rig.scenario.truth["T1"], rel=0.01)


def test_another_reference_or_another_year_begins_afresh(station):
    rig = station(at=MORNING, instrument=wired(3))
    rig.runtime.run(HOUR)
    reference, *tests = rig.scenario.campaign.instrument
    reconfigure(rig, [reference.model_copy(update={"serial": "OTHER"}), *tests])
    assert rig.status()["instruments"][1]["series"] == 0
    rig.runtime.run(HOUR)
    rig.link.ask("stop")
    rig.power_cycle(365 * DAY)
    assert rig.status()["instruments"][1]["series"] == 5
    rig.link.ask("start")
    assert rig.status()["instruments"][1]["series"] == 0
