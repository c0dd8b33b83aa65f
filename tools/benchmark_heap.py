"""Mixed commands to the largest set-ups on the smallest heaps, on the emulated RP2040.

    python3 tools/run.py benchmark heap [--libraries FOLDER] [--only METHOD CHANNELS] [--seeds COUNT [--first SEED]]

Four fixed set-ups get a hundred commands each, which takes 4 to 11 minutes apiece. Then each seed draws a set-up, fills
it until an ESP32's heap refuses more, and gives it commands and reboots in a random order, in 2 to 4 minutes.
`--only` and `--seeds` each run just their own part.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

import crowding
import pestering

from pyracal.bench.rp2040 import heap
from pyracal.station.flashing.install import library_files

SETUPS = [(method, channels) for channels in (40, 20) for method in ("iso9847-Ia", "g167-sum")]
SHARES = {"status": 35, "typed status": 20, "pull": 25, "selftest": 10, "configure": 10}
SEARCH_SHARES = {"status": 4, "typed status": 2, "pull": 3, "stop": 2, "reboot": 2, "notes": 1}
SEARCH_SHARES |= {"selftest": 1, "configure": 2, "too large": 1}
SEEDS = 8
PAUSE_S = 6


def shuffled(shares: dict[str, int], seed: int) -> list[str]:
    commands = [command for command, count in shares.items() for _ in range(count)]
    random.Random(seed).shuffle(commands)
    return commands


def search(seed: int, libraries: dict[str, bytes]) -> bool:
    extra = libraries | heap.boot_file(heap.ESP32_HEAP_LESS_CACHES)
    if not (campaign := crowding.fullest(seed, extra)):
        print(f"seed {seed}, {crowding.drawn(seed, 0).method}: refused at every size", flush=True)
        return True
    with tempfile.TemporaryDirectory() as folder:
        found = pestering.pester(campaign, shuffled(SEARCH_SHARES, seed), extra, Path(folder), PAUSE_S)
    met = not found.reboots and not found.failures
    print(
        f"seed {seed}, {campaign.method}, {len(campaign.instrument)} instruments,"
        f" {sum(bool(entry.modbus) for entry in campaign.instrument)} on Modbus: {found.reboots} reboots,"
        f" {len(found.failures)} failures; at least {found.free / 1000:.1f} kB free,"
        f" and {found.largest_block / 1000:.1f} kB in one block: {'met' if met else 'MISSED'}",
        *found.failures,
        sep="\n  ",
        flush=True,
    )
    return met


def measure(method: str, channels: int, libraries: dict[str, bytes]) -> bool:
    commands, free = shuffled(SHARES, 1), heap.ESP32_HEAP if channels <= 20 else None
    with tempfile.TemporaryDirectory() as folder:
        campaign, extra = pestering.full_table(method, channels), libraries | heap.boot_file(free)
        found = pestering.pester(campaign, commands, extra, Path(folder), PAUSE_S)
    met = not found.reboots and not found.failures and not found.lost_readings and found.late_ms <= 50
    print(
        f"{method}, {channels} channels, {f'{free // 1000} kB' if free else 'a Pico'}: {found.reboots} reboots,"
        f" {len(found.failures)} failures,"
        f" {found.lost_readings} of {found.readings} readings lost, {found.late_ms} ms late at worst;"
        f" at least {found.free / 1000:.1f} kB free, and {found.largest_block / 1000:.1f} kB in one block:"
        f" {'met' if met else 'MISSED'}",
        *found.failures,
        sep="\n  ",
        flush=True,
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--libraries", type=Path, help="with logging.py and datetime.py; otherwise their room is taken")
    parser.add_argument("--only", nargs=2, metavar=("METHOD", "CHANNELS"))
    parser.add_argument("--seeds", type=int, metavar="COUNT", help=f"of set-ups to search; by default {SEEDS}")
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    options = parser.parse_args()
    libraries = library_files(options.libraries) if options.libraries else heap.stand_in_libraries()
    setups = [(options.only[0], int(options.only[1]))] if options.only else [] if options.seeds else SETUPS
    met = [measure(method, channels, libraries) for method, channels in setups]
    count = options.seeds or (0 if options.only else SEEDS)
    met += [search(seed, libraries) for seed in range(options.first, options.first + count)]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
