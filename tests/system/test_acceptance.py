"""The builder's acceptance test, on a sound bench and on flawed ones."""

import json

import pytest

from helpers import modbus_sensors, wired
from pyracal import InputError
from pyracal.station.acceptance.report import DATA_MARK

MOTORS = {"tracker": {"steps_per_degree": 20}, "shade": {}, "supply": "bipolar", "series_resistance": 1100}


@pytest.fixture
def built(station):
    loop = {"serial": "L", "role": "test", "channel": 6, "loop": {"shunt": 100}}
    rig = station(ideal=False, instrument=[*wired(3), loop, *modbus_sensors(1)], station=MOTORS)
    rig.link.ask("stop")
    rig.scenario.fit_dummies(1000)
    return rig


def accept(rig):
    path = rig.folder / "report.txt"
    done = rig.command("accept", rig.scenario.campaign.path, "--minutes", 3, "--out", path)
    text, data = path.read_text("utf-8").split(DATA_MARK)
    failed = {" ".join(line.split()[:3]) for line in text.split("Self-test")[0].splitlines() if line.endswith("FAIL")}
    assert done.exit_code == (3 if failed else 0)
    return failed, json.loads(data)


def test_a_sound_station_passes_and_is_left_safe_with_no_reading_recorded(built):
    before = len(built.runs()[0].readings) if built.runs() else 0
    failed, data = accept(built)
    assert not failed and data["moves"] > 10 and len(data["crosstalk"]) == 4 and data["format"] == 1
    assert {scan["motors"] for scan in data["scans"]} == {False, True} and "latitude" not in str(data)
    assert built.bench.levels[built.bench.pins["enable"]] == 1 and not built.bench.moves_in_scans
    assert sum(len(run.readings) for run in built.runs()) == before
    with pytest.raises(InputError, match="exists already"):
        accept(built)


def test_noise_from_the_motors_an_offset_and_crosstalk_are_each_named(built):
    bench, chip = built.bench, built.bench.chips[1]
    bench.listeners[bench.pins["enable"]] = lambda off: setattr(chip, "noise", 1 if off else 20)
    chip.inputs[2, 3].stray, bench.chips[1].pins.crosstalk = 20e-6, 1e-6
    failed, _ = accept(built)
    assert failed == {f"channel {n} {what}" for n in (1, 2, 3) for what in ("noise", "crosstalk")} - {
        "channel 3 crosstalk"
    } | {"channel 2 offset"}


def test_a_reset_is_counted_and_the_test_goes_on(built):
    port, read, at = built.link.port, built.link.port.read, built.bench.time + 120

    def read_through_a_reset(timeout):
        nonlocal at
        if built.bench.time > at:
            at = float("inf")
            built.power_cycle(1)
        return read(timeout)

    port.read = read_through_a_reset
    failed, data = accept(built)
    assert "station resets 1" in failed and data["scans"][-1]["count"] > 3


def test_it_will_not_interrupt_a_campaign(station):
    with pytest.raises(InputError, match="stop it first"):
        accept(station())
