"""Flash wear on a modelled Pico: 10 channels every 30 s, pulled weekly, for 70 days on real littlefs."""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from benchmark_firmware import DAY, MIDNIGHT, build

from pyracal.bench import demo
from pyracal.bench.cpython import Processor
from pyracal.bench.rp2040 import images
from pyracal.data.archive.store import open_archive
from pyracal.station.link.pull import pull

ENDURANCE = 100_000  # erase cycles of a block
WEEKS = 10


def main() -> int:
    built, files = build(10, "pseudo-differential", MIDNIGHT - 24 * DAY), images.file_system()
    with tempfile.TemporaryDirectory() as folder, closing(Processor(built.bench, flash=files)) as station:
        link = demo.begin(station, built.campaign)
        with open_archive(Path(folder) / "wear", True) as archive:
            for week in range(WEEKS):
                if week == 3:  # from here on the flash is full, which is the worst case
                    files.erases = [0] * files.blocks
                station.run(7 * DAY)
                pull(link, archive)
    days = 7 * (WEEKS - 3)
    years = ENDURANCE / (max(files.erases) / days) / 365.25
    print(f"{sum(files.erases) / days:.0f} erases a day; the busiest block has {max(files.erases) / days:.1f} a day")
    print(f"It reaches {ENDURANCE} in {years:.0f} years (goal 10)")
    return years < 10


if __name__ == "__main__":
    sys.exit(main())
