"""A Pico's UART keeps its settings and its pins until a reset. The GPS and RS-485 take turns on UART 0."""

import contextlib

import pytest

from helpers import MORNING, modbus_sensors, wired, write_campaign
from pyracal import loading
from pyracal.bench import scenario
from pyracal.bench.runtime import BenchPort, make_runtime
from pyracal.station.flashing import pins
from pyracal.station.link import operations
from pyracal.station.link.protocol import Link

ARCHIVE = {"files": None, "timezone": None, "archive": "a.sqlite"}


@pytest.mark.parametrize("runtime", ["cpython", "rp2040"])
def test_a_gps_is_read_after_the_self_test_has_surveyed_the_bus(tmp_path, runtime):
    campaign = loading.load(write_campaign(tmp_path, data=ARCHIVE, instrument=wired(2), station={"gps": True}))
    with contextlib.closing(make_runtime(runtime, scenario.build(campaign, MORNING).bench, 1)) as board:
        board.power_on()
        link = Link(BenchPort(board))
        assert link.ask("bus", 60)["parity"] == "even"
        operations.configure(link, campaign)
        board.run(8)
        assert link.ask("status")["gps"] == pytest.approx([39.742, -105.18])


def test_a_gps_and_sensors_take_turns_on_two_pins_of_one_uart(station, tmp_path):
    changes = {"stop": -1, "shade_open": -1, "rs485_tx": 12, "rs485_rx": 13}
    (tmp_path / "pins.toml").write_text("".join(f"{name} = {pin}\n" for name, pin in changes.items()))

    def rewire(scenario, runtime):
        scenario.bench.pins |= changes
        files = runtime.flash.mount()
        with files.open("pins.set", "wb") as file:
            file.write(pins.settings_file("pico", tmp_path / "pins.toml"))

    rig = station(before=rewire, instrument=wired(2) + modbus_sensors(1))
    with_sensors = rig.scenario.campaign
    with_gps = loading.load(write_campaign(tmp_path, data=ARCHIVE, instrument=wired(2), station={"gps": True}))
    rig.bench.gps = scenario.build(with_gps, MORNING).bench.gps
    for campaign in (with_gps, with_sensors):
        rig.link.ask("stop")
        operations.configure(rig.link, campaign)
        rig.link.ask("start")
        rig.runtime.run(70)
        status = rig.status()
        assert not status["problems"] and (status.get("gps") or status["instruments"][2]["microvolts"])
