"""A hundred mixed commands to the largest set-ups on the smallest heaps, on the emulated RP2040.

    python3 tools/run.py benchmark heap [--libraries FOLDER] [--only METHOD CHANNELS]

Each of the four takes 4 to 11 minutes.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from pyracal.bench.rp2040 import heap, pestering
from pyracal.station.flashing.install import library_files

SETUPS = [(method, channels) for channels in (40, 20) for method in ("iso9847-Ia", "g167-sum")]
SHARES = {"status": 35, "typed status": 20, "pull": 25, "selftest": 10, "configure": 10}
PAUSE_S = 6


def measure(method: str, channels: int, libraries: dict[str, bytes]) -> bool:
    commands = [command for command, count in SHARES.items() for _ in range(count)]
    random.Random(1).shuffle(commands)
    free = heap.ESP32_HEAP if channels <= 20 else None
    with tempfile.TemporaryDirectory() as folder:
        campaign, extra = pestering.full_table(method, channels), libraries | heap.boot_file(free)
        found = pestering.pester(campaign, commands, extra, Path(folder), PAUSE_S)
    met = not found.reboots and not found.lost_readings and found.late_ms <= 50
    print(
        f"{method}, {channels} channels, {f'{free // 1000} kB' if free else 'a Pico'}: {found.reboots} reboots,"
        f" {found.lost_readings} of {found.readings} readings lost, {found.late_ms} ms late at worst;"
        f" at least {found.free / 1000:.1f} kB free, and {found.largest_block / 1000:.1f} kB in one block:"
        f" {'met' if met else 'MISSED'}",
        flush=True,
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--libraries", type=Path, help="with logging.py and datetime.py; otherwise their room is taken")
    parser.add_argument("--only", nargs=2, metavar=("METHOD", "CHANNELS"))
    options = parser.parse_args()
    libraries = library_files(options.libraries) if options.libraries else heap.stand_in_libraries()
    setups = [(options.only[0], int(options.only[1]))] if options.only else SETUPS
    met = [measure(method, channels, libraries) for method, channels in setups]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
