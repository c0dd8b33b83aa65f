"""The largest set-ups on the smallest heaps, on the emulator. `benchmark heap` is the long form."""

import contextlib
import tomllib

import pytest

from helpers import MORNING
from pyracal import loading
from pyracal.bench import demo, scenario
from pyracal.bench.campaigns import demo_campaign
from pyracal.bench.rp2040 import Emulator, heap, images, pestering
from pyracal.campaign.write import to_toml
from pyracal.resources import board_files


@pytest.mark.parametrize(("method", "channels", "free"), [("iso9847-Ia", 40, None), ("g167-sum", 20, heap.ESP32_HEAP)])
def test_no_command_costs_a_reboot_or_a_reading(method, channels, free, tmp_path):
    extra = heap.stand_in_libraries() | heap.boot_file(free)
    commands = ["configure", *pestering.COMMANDS, "status", "typed status"]
    outcome = pestering.pester(pestering.full_table(method, channels), commands, extra, tmp_path, pause=20)
    assert (outcome.reboots, outcome.lost_readings) == (0, 0) and outcome.late_ms <= 50
    assert outcome.readings >= 3


def test_the_most_nested_set_up_leaves_room_on_the_stack(tmp_path):
    """Another build of MicroPython may take more for each call."""
    main = board_files("pico")["main.py"].read_text("utf-8").replace("station.run(", "deeper(3, ")
    deeper = "def deeper(calls, made):\n    return deeper(calls - 1, made) if calls else station.run(made)\n"
    fields = tomllib.loads(demo_campaign("g167-sum", mixed=True)[0])
    fields["station"]["tracker"] |= {"steps_per_degree": 2, "sun_sensor": {"channels": [11, 12, 13, 14]}}
    fields["station"] |= {"thermometer": "thermistor", "thermistor": {"channel": 15}}
    built = scenario.build(loading.parse(to_toml(fields), tmp_path / "nested.toml"), MORNING)
    flash = images.flashed(images.file_system({"main.py": (deeper + main).encode()}))
    with contextlib.closing(Emulator(built.bench, flash=flash)) as board:
        link = demo.begin(board, built.campaign)
        board.run(90)
        assert not link.ask("status")["problems"] and not [row for row in link.ask("selftest", 60) if row[1] == "FAIL"]
        assert board.boots == 1 and link.ask("bus", 60)["answers"]
