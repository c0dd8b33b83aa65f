"""A full flash costs readings. It never hides that, nor anything that bears on the readings that it holds."""

import re

import pytest

from helpers import DAY, HOUR, MORNING, calibrated, codes, wired
from pyracal import InputError, times

INTERVAL = 30


def nearly_full(_, runtime):
    files = runtime.flash.mount()
    with files.open("ballast", "wb") as file:
        file.write(bytes(4080 * (runtime.flash.blocks - files.used_block_count - 25)))


def set_clock(rig, ahead=0):
    rig.link.ask(f"clock {times.iso(rig.bench.time + ahead)}", timeout=6)


def is_full(rig):
    return any("flash is full" in problem for problem in rig.status()["problems"])


def fill(rig):
    for _ in range(60):
        rig.runtime.run(600)
        if is_full(rig):
            return
    raise AssertionError("the flash did not fill")


def finding(rig, code):
    return next(each for each in rig.results()["T1"]["findings"] if each["code"] == code)


def dropped(rig):
    return int(re.match(r"\d+", finding(rig, "flash-was-full")["text"])[0])


@pytest.fixture
def rig(station):
    return station(before=nearly_full, instrument=wired(20), at=MORNING - 3 * HOUR)


@pytest.fixture
def fast_clock(rig):
    set_clock(rig, 600)
    rig.link.ask("stop")
    rig.link.ask(f"erase {rig.link.hello['journal']}")  # so that nothing in the log tells of that setting
    rig.link.ask("start")
    return rig


@pytest.mark.parametrize("pulled_first", [False, True])
def test_a_setting_of_the_clock_is_logged_on_a_full_flash(fast_clock, pulled_first):
    fill(fast_clock)
    if pulled_first:
        fast_clock.runtime.run(600)
        fast_clock.pull(confirm=False)
        fast_clock.runtime.run(60)
        fast_clock.link.ask(f"confirm {fast_clock.link.hello['journal']} {fast_clock.status()['journal']['stored']}")
        fast_clock.runtime.run(120)
    set_clock(fast_clock)
    found = finding(fast_clock, "clock-was-wrong")
    assert found["departure"] and re.search(r"Set clock_offset = -(599|600|601) ", found["text"])
    assert "cannot" not in found["text"]


def test_a_setting_by_the_gps_outlives_a_power_cut_straight_after_it(station):
    rig = station(station={"gps": True})
    rig.link.ask("stop")
    rig.runtime.power_off()
    rig.bench.rtc.set(rig.bench.time + 600, rig.bench.time)
    rig.runtime.power_on()
    rig.runtime.run(20)
    rig.power_cycle()
    assert any(re.match(r"(599|600)\d{3} ms ahead, set by GPS", text) for _, text in rig.events())


def test_a_clock_that_cannot_be_logged_is_not_set_until_a_pull_makes_room(fast_clock):
    fill(fast_clock)
    for _ in range(150):
        fast_clock.power_cycle()
        fast_clock.runtime.run(5)
    with pytest.raises(InputError, match="flash is full.*pull"):
        set_clock(fast_clock)
    assert fast_clock.status()["time"] - fast_clock.bench.time == pytest.approx(600, abs=2)
    assert fast_clock.pull().dropped
    set_clock(fast_clock)
    assert finding(fast_clock, "clock-was-wrong")["departure"]


@pytest.mark.parametrize("options", [(), ("--no-confirm",)])
def test_the_pull_that_ends_a_campaign_tells_of_dropped_records_once(rig, options):
    fill(rig)
    rig.runtime.run(HOUR)
    rig.link.ask("stop")
    first, second = (rig.command("pull", "--archive", rig.archive, *options) for _ in range(2))
    count = int(re.search(r"flash was full, and (\d+) or more records were not kept", first.stdout)[1])
    assert first.exit_code == 3 and HOUR / INTERVAL <= count <= 1.3 * HOUR / INTERVAL
    assert second.exit_code == 0 and "was full" not in second.stdout
    assert is_full(rig) == bool(options) and dropped(rig) == count


def use_up_the_reserve(rig):
    with pytest.raises(InputError, match="pull without --no-confirm"):
        for _ in range(300):
            set_clock(rig)


def test_a_result_tells_of_dropped_records_though_the_reserve_is_used_up_and_nothing_is_confirmed(rig):
    fill(rig)
    use_up_the_reserve(rig)
    assert rig.pull(confirm=False).dropped
    assert "flash-was-full" in codes(calibrated(rig.scenario.campaign.path))


def test_pulls_that_confirm_nothing_do_not_use_up_the_reserve(rig):
    fill(rig)
    for _ in range(100):
        rig.runtime.run(INTERVAL)
        rig.pull(confirm=False)
    set_clock(rig)


def test_the_count_outlives_a_power_cut_and_a_pull_months_later(rig):
    fill(rig)
    rig.runtime.run(2 * HOUR)
    rig.link.ask("stop")
    rig.power_cycle(100 * DAY)
    assert 2 * HOUR / INTERVAL - 64 <= dropped(rig) <= 2.3 * HOUR / INTERVAL


def test_the_next_campaign_is_not_charged_with_them(rig):
    fill(rig)
    rig.link.ask("stop")
    assert dropped(rig)
    path = rig.scenario.campaign.path
    path.write_text(path.read_text(encoding="utf-8").replace('"T', '"U'), encoding="utf-8")
    assert rig.command("configure", path).exit_code == 0
    rig.link.ask("start")
    rig.runtime.run(HOUR)
    assert "flash-was-full" not in codes(rig.results()["U1"])
