"""A station whose computed sun is not the real one says so, and saves what it can."""

import json
from binascii import crc32

import pytest

import faults
from helpers import DAY, HOUR, MIDNIGHT, SITE
from pyracal import calibrate
from pyracal.station.link import operations

MONITOR = {"method": "monitor"}


def mirror(built, _):
    """The sky stays at the true site."""
    built.campaign.site.longitude *= -1


def change_setting(files, name, **changes):
    with files.open(f"{name}.set", "rb") as file:
        body = json.dumps(json.loads(file.read().split(b"\n", 1)[1]) | changes).encode()
    with files.open(f"{name}.set", "wb") as file:
        file.write(b"pyracal 1 %08x\n%s" % (crc32(body), body))


def problems(rig):
    return " ".join(rig.status()["problems"])


def test_a_wrong_sign_of_longitude_shows_on_the_first_day_and_loses_no_day(station):
    rig = station(at=MIDNIGHT, before=mirror)
    rig.runtime.run(13 * HOUR)
    status = rig.status()
    assert "sunshine at night" in problems(rig) and "longitude" in problems(rig)
    assert "zeros" not in status["state"] and status["zero"] == "none"
    rig.runtime.run(11 * HOUR)
    rig.power_cycle()
    assert "sunshine at night" in problems(rig)  # though it is dark now
    rig.runtime.run(DAY)
    assert all(entry["lacks"] for entry in rig.status()["instruments"][1:])
    rig.pull()
    result = calibrate(rig.folder / "campaign.toml").to_dict()["instruments"]["T2"]
    assert result["conforms"] and result["series_used"] > 120
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["T2"], rel=1e-4)

    rig.link.ask("stop")
    rig.scenario.campaign.site.longitude = SITE["longitude"]
    operations.configure(rig.link, rig.scenario.campaign)
    assert not problems(rig)


@pytest.mark.parametrize(("method", "changes"), [("iso9847-Ia", {}), ("g167-shade", {}), ("iso9847-Ia", MONITOR)])
def test_a_clock_that_is_hours_wrong_shows_until_it_is_set(station, method, changes):
    rig = station(method, at=MIDNIGHT + 12 * HOUR, changes=changes)
    ticks = rig.link.ask("clock")["ticks"]
    rig.link.ask(f"clock {round(1000 * (rig.bench.time + 12 * HOUR))} {ticks}", timeout=6)
    rig.runtime.run(200)
    assert "sunshine at night" in problems(rig)
    operations.set_clock(rig.link)
    rig.runtime.run(200)
    assert not problems(rig)


def test_one_lit_instrument_gets_no_zero_from_that_night(station):
    rig = station(at=MIDNIGHT)
    rig.scenario.thermopiles["T2"].stray = 900e-6
    rig.runtime.run(4 * HOUR)
    rig.scenario.thermopiles["T2"].stray = 0
    rig.runtime.run(5 * HOUR)
    entries = rig.status()["instruments"]
    assert "T2" in problems(rig) and "sunshine" not in problems(rig)
    assert 1 / entries[2]["mean_factor"] == pytest.approx(rig.scenario.truth["T2"], rel=1e-4)
    assert "a zero" in entries[2]["lacks"] and "a zero" not in entries[1]["lacks"]
    rig.runtime.run(DAY)
    assert not problems(rig)


def test_a_stored_zero_that_was_taken_in_light_is_not_used(station):
    rig = station(at=MIDNIGHT)
    rig.runtime.run(6 * HOUR)
    faults.while_off(rig, lambda files: change_setting(files, "zero", codes=[480000] * 5))
    rig.runtime.run(3 * HOUR)
    assert "in light" in problems(rig)
    assert 1 / rig.status()["instruments"][2]["mean_factor"] == pytest.approx(rig.scenario.truth["T2"], rel=1e-4)


def test_a_zero_at_dusk_without_caps_is_refused(station):
    rig = station(before=lambda built, _: setattr(built.sky, "gain", lambda _: 0.035))
    rig.link.ask("zero")
    rig.runtime.run(70)
    assert "still sees light" in problems(rig) and rig.status()["zero"] == "none"
