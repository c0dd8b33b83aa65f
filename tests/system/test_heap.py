"""The largest set-ups on the smallest heaps, on the emulator. `benchmark heap` is the long form."""

import pytest

from pyracal.bench.rp2040 import heap, pestering


@pytest.mark.parametrize(("method", "channels", "free"), [("iso9847-Ia", 40, None), ("g167-sum", 20, heap.ESP32_HEAP)])
def test_no_command_costs_a_reboot_or_a_reading(method, channels, free, tmp_path):
    extra = heap.stand_in_libraries() | heap.boot_file(free)
    commands = ["configure", *pestering.COMMANDS, "status", "typed status"]
    outcome = pestering.pester(pestering.full_table(method, channels), commands, extra, tmp_path, pause=20)
    assert (outcome.reboots, outcome.lost_readings) == (0, 0) and outcome.late_ms <= 50
    assert outcome.readings >= 3
