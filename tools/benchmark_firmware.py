"""The firmware's budgets, on the emulated RP2040. It takes about six minutes.

python3 tools/run.py benchmark firmware [FOLDER WITH logging.py AND datetime.py]
"""

import random
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from pyracal import loading
from pyracal.bench import demo, scenario
from pyracal.bench.cpython import Processor
from pyracal.bench.flash import Flash
from pyracal.bench.rp2040 import Emulator, images, probes
from pyracal.bench.runtime import BenchPort
from pyracal.campaign.write import to_toml
from pyracal.data.archive.runs import runs_of
from pyracal.data.archive.store import open_archive
from pyracal.station.flashing.install import library_files
from pyracal.station.link.protocol import Link, frame
from pyracal.station.link.pull import pull

DAY = 86400
MIDNIGHT = demo.START - 7 * 3600  # at 58° N, 0° E, where the June sun is above 20° for just over 12 h
# Without the real libraries, a file of their size takes their place on the flash.
EXTRA = library_files(Path(sys.argv[1])) if sys.argv[1:] else {"lib/room": random.Random(0).randbytes(16000)}


class SlowPort(BenchPort):
    """Adds the time that every byte would take at 115200 baud, on top of the board's own."""

    def write(self, data: bytes) -> None:
        self._runtime.run(len(data) / 11520)
        super().write(data)

    def read(self, timeout: float) -> bytes:
        data = super().read(timeout)
        self._runtime.run(len(data) / 11520)
        return data


def build(channels: int, wiring: str, start: float) -> scenario.Scenario:
    tests = [{"serial": f"T{number}", "role": "test", "channel": number} for number in range(2, channels + 1)]
    fields = {
        "method": "iso9847-Ia",
        "site": {"latitude": 58, "longitude": 0},
        "station": {"wiring": wiring},
        "instrument": [
            {"serial": "REF", "role": "reference", "channel": 1, "sensitivity": 10, "uncertainty": 1},
            *tests,
        ],
    }
    return scenario.build(loading.parse(to_toml(fields), Path("benchmark.toml")), start)


def show(name: str, found: str, goal: str, met: bool) -> bool:
    print(f"{name:<46} {found:<44} {goal:<14} {'met' if met else 'MISSED'}", flush=True)
    return met


def scan() -> list[bool]:
    built = build(20, "differential", MIDNIGHT + DAY / 2)
    with closing(Emulator(built.bench, flash=images.flashed(images.file_system(EXTRA)))) as board:
        link = demo.begin(board, built.campaign)
        board.run(1300)
        longest = link.ask("status")["scan_ms"]
    return [show("Scan of 20 channels on four chips", f"{longest} ms at worst", "1000 ms", longest <= 1000)]


def measuring() -> list[bool]:
    built = build(10, "pseudo-differential", MIDNIGHT + 7 * 3600)
    with closing(Emulator(built.bench, flash=images.flashed(images.file_system(EXTRA)))) as board:
        link = demo.begin(board, built.campaign)
        board.run(60)
        link.ask("status")  # the station keeps its last reply, which every later sample includes
        heap, cpu, flash = [], 0.0, board.flash_seconds
        for _ in range(12):  # four whole series each
            before = board.cpu_seconds
            board.run(84 * 30)
            cpu += (board.cpu_seconds - before) * 1000 / 1008
            heap.append(link.ask("status")["heap"] / 1000)
        flash = (board.flash_seconds - flash) * 1000 / 1008
    print("Free heap in kB:", *heap)
    level = min(heap) >= 100 and max(heap) - min(heap) < 2
    return [
        show(
            "CPU per 10-channel reading, all tasks",
            f"{cpu:.1f} ms, and {flash:.0f} ms waiting on flash",
            "40 ms",
            cpu <= 40,
        ),
        show("Free heap over 1,008 readings", f"{min(heap):.1f} to {max(heap):.1f} kB", "100 kB, level", level),
    ]


def record(days: float) -> tuple[scenario.Scenario, Flash]:
    """Fill a real Pico's file system under CPython, which is quicker."""
    built, files = build(10, "pseudo-differential", MIDNIGHT), images.file_system(EXTRA)
    with closing(Processor(built.bench, flash=files)) as station:
        demo.begin(station, built.campaign)
        station.run(days * DAY)
    return built, files


def full_journal(folder: Path) -> list[bool]:
    built, files = record(21)
    with closing(Emulator(built.bench, flash=images.flashed(files))) as board:
        start = built.bench.time
        board.power_on()
        board.send(frame(1, "hello"))
        while b"@1 ok" not in board.receive():
            board.run(0.05)
        ready = built.bench.time - start
    with closing(Processor(built.bench, flash=files)) as station, open_archive(folder / "full", True) as archive:
        station.power_on()
        link = Link(BenchPort(station))
        assert link.ask("status")["journal"]["space"] == 0
        pull(link, archive, confirm=False)
        readings = sum(series.taken for run in runs_of(archive) for series in run.series)
    days = readings / 1440
    return [
        show("Power-on to ready, with a full journal", f"{ready:.2f} s", "3 s", ready <= 3),
        show("Journal: days of 12 h, 30 s, 10 channels", f"{days:.1f}, with nights and series", "17", days >= 17),
    ]


def pulling(folder: Path) -> list[bool]:
    built, files = record(1)
    built.bench.time += DAY / 2  # the pull competes with the next day's scans
    with closing(Emulator(built.bench, flash=images.flashed(files))) as board:
        board.power_on()
        link, longest = Link(SlowPort(board)), 0.0
        for phase in (5, 15, 25):
            board.run(30 + (phase - built.bench.time) % 30)
            with open_archive(folder / f"day{phase}", True) as archive:
                start = built.bench.time
                pull(link, archive)
                longest = max(longest, built.bench.time - start)
        late = link.ask("status")["late_ms"]
    return [
        show(
            "Pulling one such day at 115200 baud", f"{longest:.1f} s at worst, while measuring", "15 s", longest <= 15
        ),
        show("Lateness of a reading, also during a pull", f"{late} ms at worst", "50 ms", late <= 50),
    ]


def main() -> int:
    print("Emulated: MicroPython on rp2040js at 125 MHz, with no flash cache misses.")
    error = probes.sun_error(2000)
    met = [show("Sun against SPA, 12,000 points", f"{error:.4f}° at worst", "0.02°", error <= 0.02)]
    with tempfile.TemporaryDirectory() as folder:
        met += scan() + pulling(Path(folder)) + full_journal(Path(folder)) + measuring()
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
