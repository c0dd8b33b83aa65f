"""MicroPython's ticks wrap after 12.4 days, and a difference of two is wrong after half of that."""

import pytest

from helpers import DAY, modbus_sensors, wired

WRAP = 2**30 / 1000  # seconds


@pytest.mark.parametrize("idle", [7 * DAY, WRAP], ids=["half a wrap", "a whole wrap"])
def test_a_stopped_station_shows_no_old_temperature_and_starts_again(station, idle):
    instruments = wired(2) + modbus_sensors(1)
    instruments[1] |= {"pt100": {"channel": 3}}
    rig = station(instrument=instruments)
    rig.runtime.crystal_error = 0
    rig.link.ask("clean")
    rig.runtime.run(40)
    rig.link.ask("stop")

    def temperatures():
        status = rig.status()
        return [status["air"], status["instruments"][1]["body"]]

    assert None not in temperatures()
    rig.runtime.run(idle)
    assert temperatures() == [None, None]
    rig.link.ask("start")
    rig.runtime.run(70)
    last = rig.runs()[-1].readings[-1]
    assert None not in temperatures() and rig.runtime.boots == 1
    assert rig.bench.time - last.time < 40 and not any(last.faults) and last.state < 0x100
