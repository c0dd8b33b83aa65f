"""Every sequence and optional module, on stock MicroPython in single precision."""

import contextlib
import tomllib

import pytest

from helpers import DAY, HOUR, MIDNIGHT, MORNING, modbus_sensors, wired
from pyracal.bench.campaigns import demo_campaign
from pyracal.bench.rp2040 import Emulator, images
from pyracal.bench.runtime import BenchPort
from pyracal.data.archive import journal
from pyracal.station.link.protocol import Link


def assert_sound(rig, series, tolerance=0.0005):
    status, result = rig.status(), rig.results()["T1"]
    assert status["late_ms"] <= 50 and status["heap"] > 100000
    assert not [text for code, text in rig.events() if code.endswith("fault")]
    assert result["series_used"] == series and "station-audited" in [note["code"] for note in result["notes"]]
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=tolerance)


def test_tracking_and_shading(station):
    rig = station("g167-shade", runtime="rp2040", ideal=False)
    rig.runtime.run(120)
    for _ in range(29):
        rig.runtime.run(100)
        assert rig.scenario.mount.error(rig.scenario.sky.light(rig.bench.time).sun) < 0.1
    assert (rig.runtime.boots, rig.bench.moves_in_scans, rig.scenario.mount.azimuth.lost) == (1, 0, 0)
    assert_sound(rig, 1, 0.002)  # the instrument has a directional error
    rig.command("stop")
    assert "Sighting 1" in rig.command("align", prompt=lambda _: "").output


@pytest.mark.parametrize(
    ("method", "keys", "series"),
    [
        ("iso9847-IIc-swap", {}, 1),
        ("iso9847-IIc-alternate", {"table": "A.3"}, 1),
        ("g207", {}, 1),
        ("iso9847-IIa", {"wall_thermistor": {"channel": 5}}, 6),
    ],
)
def test_indoors(station, method, keys, series):
    def warm(scenario, _):
        scenario.lamp.warm_up = 0

    fixtures = {"lamp_relay": True, "shade": {"drive": "stepper"}, "warm_up": 0, "interval": 10} | keys
    rig = station(method, runtime="rp2040", before=warm, station=fixtures, integrate=60 if series > 1 else None)
    assert not rig.attend(HOUR)
    assert_sound(rig, series)


def test_summation_with_a_gps_and_the_button(station):
    rig = station("g167-sum", runtime="rp2040", station={"gps": True})
    rig.runtime.run(15)
    rig.bench.gps = None  # it has its fix, and bytes are slow to emulate
    for level in (1, 0):
        rig.bench.set_input("button", level)
    rig.runtime.run(660)
    assert_sound(rig, 1)
    assert {"gps-place", "cleaning"} <= {code for code, _ in rig.events()}


def test_forgan(station):
    """Most of the first period runs under CPython, on the flash that the emulator then boots from."""
    files = images.file_system()
    rig = station("forgan", before=lambda _, runtime: setattr(runtime, "flash", files), station={})
    rig.runtime.run(8 * HOUR)
    rig.runtime.power_off()
    with contextlib.closing(Emulator(rig.bench, flash=images.flashed(files))) as rig.runtime:
        rig.runtime.power_on()
        rig.link = Link(BenchPort(rig.runtime))
        for time, seconds in ((MIDNIGHT + 17.1 * HOUR, 680), (MIDNIGHT + 20 * HOUR, 30), (MORNING + DAY + HOUR, 680)):
            rig.power_cycle(time - rig.bench.time)
            rig.attend(seconds)
        assert_sound(rig, 1)


def test_a_mixed_table(station):
    mixed = tomllib.loads(demo_campaign("iso9847-Ia", mixed=True)[0])
    rig = station(runtime="rp2040", at=MIDNIGHT, changes=mixed)
    rig.link.ask("zero")
    rig.runtime.run(70)
    rig.power_cycle(MORNING - rig.bench.time)
    rig.runtime.run(700)
    status = rig.status()
    assert not status["problems"] and not status["bus"]["retries"] and status["late_ms"] <= 2
    assert not [check for check in rig.link.ask("selftest", 60) if check[1] == "FAIL"]
    results = rig.results()
    for serial, truth in rig.scenario.truth.items():
        assert results[serial]["sensitivity"] == pytest.approx(truth, rel=5e-4), serial
    assert results["45K"]["resistance"] == pytest.approx(45000, rel=0.002)
    rig.link.ask("stop")
    assert rig.link.ask("probe", 10)["faults"] == [0] * 7 and rig.link.ask("crosstalk 1 2", 10)["driven_mV"] > 1000
    assert rig.link.ask("bus", 60)["answers"] == [1, 2, 32]


def test_twenty_channels_and_eight_sensors_within_a_second(station):
    rig = station(runtime="rp2040", instrument=wired(20) + modbus_sensors(8, "eko"))
    rig.runtime.run(100)
    status = rig.status()
    print(f"scan {status['scan_ms']} ms, bus {status['bus']}, late {status['late_ms']} ms, heap {status['heap']}")
    assert status["scan_ms"] <= 1000 and status["bus"]["ms"] <= 1000 and status["late_ms"] <= 2
    assert not status["bus"]["retries"] and not any(any(reading.faults) for reading in rig.runs()[0].readings)


def test_monitoring(station):
    rig = station(runtime="rp2040", changes={"method": "monitor"})
    rig.runtime.run(190)
    minute = rig.runs()[0].readings[-1]
    true = rig.scenario.thermopiles["REF"].volts(minute.time) * 1e6
    assert minute.spread[0][3] == 20 and minute.codes[0] * journal.MICROVOLTS == pytest.approx(true, rel=2e-4)
    assert rig.status()["late_ms"] <= 50
