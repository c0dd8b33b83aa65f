"""Each command on three modelled days of ten channels: in an archive of their own, and beside ten years.

python3 tools/run.py benchmark archive
"""

import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from past_years import DAY, add_past, begin_journal_at

from pyracal import loading
from pyracal.bench import demo, scenario
from pyracal.bench.campaigns import ARCHIVE, demo_campaign
from pyracal.bench.runtime import make_runtime
from pyracal.bench.serve import Endpoint, serve
from pyracal.campaign.write import to_toml

RUNS = 5
MOST_RATIO = 1.5
MOST_EXPORT_MB = 500
CERTIFICATES = 2400
DAYS = {"start": "2026-06-10T07:00:00Z", "end": "2026-06-13T07:00:00Z"}
A_YEAR = ["--start", "2025-01-01", "--end", "2025-12-31"]


def measure(folder: Path, *arguments: str) -> tuple[float, float]:
    """Return the seconds and the megabytes of one command."""
    command = [sys.executable, str(Path(__file__).with_name("measure_command.py")), *arguments]
    seconds, megabytes = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout.split()
    return float(seconds), float(megabytes)


def write_campaign(folder: Path, **limits: str) -> Path:
    fields = tomllib.loads(demo_campaign("iso9847-Ia", "clear")[0])
    fields["instrument"] += [{"serial": f"T{n}", "role": "test", "channel": n + 1} for n in range(5, 10)]
    fields["data"][0] |= limits
    fields["instrument"][0]["traceability"] = "Modelled"
    fields["customer"] = {"name": "Modelled", "address": "The bench"}
    fields["laboratory"] = fields["customer"] | {"signatory": "Modelled"}
    (path := folder / "campaign.toml").write_text(to_toml(fields), encoding="utf-8")
    return path


@contextmanager
def station_after_three_days(folder: Path) -> Iterator[str]:
    """Yield the port of a stopped station."""
    built = scenario.build(loading.load(write_campaign(folder)), demo.START)
    with closing(make_runtime("cpython", built.bench, 1)) as runtime, closing(Endpoint(0)) as endpoint:
        begin_journal_at(runtime.flash.mount(), 10_000_000, int(demo.START))  # type: ignore[attr-defined]
        link = demo.begin(runtime, built.campaign)
        runtime.run(3 * DAY - 60)
        link.ask("stop")
        stop = threading.Event()
        thread = threading.Thread(target=serve, args=(runtime, endpoint, 1, stop))
        thread.start()
        try:
            yield endpoint.name
        finally:
            stop.set()
            thread.join()


def add_certificates(path: Path, issued: Path) -> None:
    """Fill the register with copies of one certificate, each for another instrument and day."""
    with closing(sqlite3.connect(issued)) as database:
        row = database.execute("SELECT * FROM certificates").fetchone()
    with closing(sqlite3.connect(path)) as database, database:
        for count in range(CERTIFICATES):
            date = str(np.datetime64("2026-06-01") - 3650 * count // CERTIFICATES)
            details = json.dumps(json.loads(row[11]) | {"issued": date})
            copy = (f"old-{count}", f"S{count}", date, *row[3:11], details, *row[12:])
            database.execute(f"INSERT INTO certificates VALUES ({', '.join('?' * len(copy))})", copy)


def compare(alone: Path, beside: Path, port: str) -> bool:
    commands = (
        ["calibrate", "campaign.toml", "--no-certificate"],
        ["events"],
        ["export", "campaign.toml"],
        ["serve", "--port", "loop://"],
        ["pull", "--port", port],
    )
    seconds, megabytes = measure(beside, "events")
    print(f"  the first command, which outlines the archive: {seconds:.0f} s, {megabytes:.0f} MB")
    met = True
    for command in commands:
        turns = [(*measure(alone, *command), *measure(beside, *command)) for _ in range(RUNS)]
        seconds, megabytes, longer, larger = np.median(turns, axis=0)
        print(
            f"  {command[0]}: {seconds:.2f} s and {megabytes:.0f} MB alone; beside them, {longer / seconds:.2f} times"
            f" the time and {larger / megabytes:.2f} times the memory (goal {MOST_RATIO})"
        )
        met &= max(longer / seconds, larger / megabytes) <= MOST_RATIO
    if (alone / "readings.csv").read_bytes() != (beside / "readings.csv").read_bytes():
        sys.exit("The two exports differ.")
    return bool(met)


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        (alone := Path(name, "alone")).mkdir()
        with station_after_three_days(alone) as port:
            measure(alone, "pull", "--port", port)
            measure(issued := shutil.copytree(alone, Path(name, "issued")), "calibrate", "campaign.toml")
            met = True
            for title, limits in (("a new batch every fortnight", {}), ("one set-up, with start and end", DAYS)):
                write_campaign(alone, **limits)
                shutil.rmtree(beside := Path(name, "beside"), ignore_errors=True)
                shutil.copytree(alone, beside)
                add_past(beside / ARCHIVE, 3653, one_setup=bool(limits))
                add_certificates(beside / ARCHIVE, issued / ARCHIVE)
                print(f"Ten years of {title}: {(beside / ARCHIVE).stat().st_size / 1e6:.0f} MB")
                met &= compare(alone, beside, port)
        seconds, megabytes = measure(beside, "export", *A_YEAR)
        size = (beside / "readings.csv").stat().st_size / 1e6
        print(f"Exporting a year, {size:.0f} MB of CSV: {seconds:.0f} s, {megabytes:.0f} MB (goal {MOST_EXPORT_MB})")
    return not (met and megabytes <= MOST_EXPORT_MB)


if __name__ == "__main__":
    sys.exit(main())
