"""The largest set-ups on the smallest heaps, on the emulator. `benchmark heap` is the long form."""

import contextlib
import tomllib
from pathlib import Path

import crowding
import pestering
import pytest

from helpers import MORNING, SITE, modbus_sensors, wired
from pyracal import InputError, loading
from pyracal.bench import demo, scenario
from pyracal.bench.campaigns import demo_campaign
from pyracal.bench.cpython import Processor
from pyracal.bench.rp2040 import Emulator, heap, images
from pyracal.bench.runtime import BenchPort
from pyracal.campaign.write import to_toml
from pyracal.data.archive.store import open_archive
from pyracal.resources import board_files
from pyracal.station.link import operations
from pyracal.station.link.protocol import Link
from pyracal.station.link.pull import pull


@pytest.mark.parametrize(
    ("campaign", "free"),
    [(crowding.largest, None), (lambda: pestering.full_table("g167-sum", 20), heap.ESP32_HEAP)],
    ids=["the longest on a Pico", "g167-sum on 166 kB"],
)
def test_no_command_costs_a_reboot_or_a_reading(campaign, free, tmp_path):
    extra = heap.stand_in_libraries() | heap.boot_file(free)
    commands = ["configure", *pestering.COMMANDS, "status", "typed status"]
    outcome = pestering.pester(campaign(), commands, extra, tmp_path, pause=20)
    assert (outcome.reboots, outcome.lost_readings, outcome.failures) == (0, 0, []) and outcome.late_ms <= 50
    assert outcome.readings >= 3


def mixed(analogue):
    """With a thermistor and four Modbus sensors."""
    fields = {
        "method": "iso9847-Ia",
        "site": SITE,
        "station": {"thermometer": "thermistor", "thermistor": {"channel": 20}},
        "instrument": wired(analogue) + modbus_sensors(4),
    }
    return loading.parse(to_toml(fields), Path("mixed.toml"))


def test_a_stored_set_up_that_is_too_large_leaves_a_station_that_answers_and_takes_a_smaller_one(tmp_path):
    """CPython has no end of heap, so it stands for an older firmware that accepted it."""
    built = scenario.build(mixed(11), MORNING)
    files = images.file_system(heap.stand_in_libraries() | heap.boot_file(heap.ESP32_HEAP_LESS_CACHES))
    with contextlib.closing(Processor(built.bench, flash=files)) as older:
        demo.begin(older, built.campaign)
        older.run(700)
    with contextlib.closing(Emulator(built.bench, flash=images.flashed(files))) as board:
        board.power_on()
        link, named = (
            Link(BenchPort(board)),
            "too little memory for iso9847-Ia with 15 instruments, 4 of them on Modbus",
        )
        assert named in link.ask("status")["failure"]
        with open_archive(tmp_path / "pulled", True) as archive:
            assert pull(link, archive).complete
        link.ask("stop")
        operations.configure(link, mixed(2))
        with pytest.raises(InputError, match=named):
            operations.configure(link, mixed(11))
        link.ask("start")
        assert len(link.ask("status")["instruments"]) == 6 and board.boots == 1


def test_a_set_up_that_takes_the_last_block_of_the_heap_is_refused_by_name_too():
    """`fullest` raises at any other refusal. With this seed, one set-up leaves no block of 256 bytes."""
    assert crowding.fullest(1, heap.stand_in_libraries() | heap.boot_file(heap.ESP32_HEAP_LESS_CACHES))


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
