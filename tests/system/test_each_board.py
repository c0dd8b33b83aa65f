"""The whole firmware on each modelled board."""

import pytest

from helpers import wired
from pyracal.resources import BOARDS
from pyracal.station.link.protocol import frame


@pytest.mark.parametrize("board", BOARDS)
def test_it_measures_across_a_power_cut(station, board):
    rig = station(board=board)
    rig.runtime.run(700)
    rig.power_cycle()
    rig.runtime.run(1300)
    assert rig.link.ask("hello")["board"] == board
    assert not rig.status()["problems"]
    assert rig.results()["T1"]["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.001)


def test_an_esp32_that_cannot_be_mounted_again_goes_on_as_it_is(station):
    def foreign(_, runtime):
        volume, blank = runtime.flash.volume, type(runtime.flash).of("esp32")
        runtime.flash.volume = lambda read, *sizes: (volume if read == 32 else blank.volume)(read, *sizes)

    rig = station(board="esp32", before=foreign)
    rig.runtime.run(700)
    assert rig.status()["instruments"][1]["series"] == 1 and rig.runtime.boots == 1


@pytest.mark.parametrize("board", ["pico", "pico2"])
@pytest.mark.parametrize("received", [0, 300])
@pytest.mark.parametrize("times_out", [False, True], ids=["1.25.0", "1.26.1"])
def test_pulling_the_usb_cable_during_a_reply_costs_no_reboot(station, board, received, times_out):
    def version(_, runtime):
        runtime.console.times_out = times_out

    rig = station(board=board, instrument=wired(10), before=version)
    rig.runtime.receive()
    rig.runtime.console.unplugged_at = received
    rig.runtime.send(frame(1, "status"))
    rig.runtime.run(700)
    assert not rig.runtime.receive().endswith(b"\r\n")
    rig.runtime.console.unplugged_at = None
    assert rig.status()["instruments"][1]["series"] == 1 and rig.runtime.boots == 1


@pytest.mark.parametrize("board", ["pico-w", "pico2", "esp32-s3"])
def test_every_fitting_works_on_the_default_pins(station, board):
    fitted = {"tracker": {"steps_per_degree": 100}, "shade": {"switches": True}}
    rig = station("g167-shade", board=board, station=fitted | dict.fromkeys(("gps", "stop_input", "stall_input"), True))
    pin, edges = rig.bench.pins["shade"], []
    servo = rig.bench.listeners[pin]
    rig.bench.listeners[pin] = lambda level: (edges.append((level, rig.bench.time)), servo(level))
    rig.runtime.run(1500)
    widths = [fell - rose for (level, rose), (_, fell) in zip(edges, edges[1:]) if level]
    assert len(widths) > 2 and all(0.0009 < width < 0.0021 for width in widths)  # never half of the 20 ms period
    assert rig.status()["tracker"]["homed"] and not rig.status()["problems"]
