"""From CSV to result.json, beside pandas.read_csv and pvlib's get_solarposition on the same file.

python3 tools/run.py benchmark files [--small]     --small leaves out the file of ten times the rows
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from pyracal.campaign.model import Site
from pyracal.campaign.write import to_toml
from pyracal.solar import clear_sky, sun_at

SITE = {"latitude": 39.742, "longitude": -105.18, "altitude": 1829}
START = 1777618800  # 2026-05-01, local midnight
BASELINE = """
import sys, pandas, pvlib
table = pandas.read_csv(sys.argv[1], index_col="time", parse_dates=True)
pvlib.solarposition.get_solarposition(table.index.tz_localize("UTC"), 39.742, -105.18, 1829)
"""


def write(folder: Path, days: int) -> None:
    """Ten channels at 1 Hz, with noise and an occasional bird."""
    random = np.random.default_rng(0)
    with (folder / "log.csv").open("wb") as file:
        for day in range(days):
            seconds = START + day * 86400 + np.arange(86400, dtype=np.float64)
            sun = sun_at(seconds, Site.model_validate(SITE))
            light = clear_sky(sun.up, sun.up)
            columns = {"time": (seconds * 1000).astype("datetime64[ms]")}
            for channel in range(10):
                birds = np.where(random.random(86400) < 0.001 * bool(channel), 0.7, 1)
                columns[f"c{channel}"] = (10 + channel) * light * birds + random.normal(-10, 0.5, 86400)
            pl.DataFrame(columns).write_csv(
                file, include_header=not day, float_precision=3, datetime_format="%Y-%m-%d %H:%M:%S"
            )
    instruments: list[dict] = [{"serial": f"S{n}", "role": "test", "column": f"c{n}", "unit": "uV"} for n in range(10)]
    instruments[0] |= {"role": "reference", "sensitivity": 10, "uncertainty": 1.2}
    fields = {"method": "iso9847-Ia", "site": SITE, "data": [{"files": ["log.csv"], "timezone": "UTC"}]}
    (folder / "campaign.toml").write_text(to_toml(fields | {"instrument": instruments}))


def timed(arguments: list[str], runs: int) -> tuple[float, float]:
    """The median seconds and the most megabytes of a whole process, start-up included."""
    seconds, peak = [], 0.0
    for _ in range(runs):
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status:
            sys.exit(f"{arguments} failed")
        seconds.append(time.perf_counter() - start)
        peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
    return statistics.median(seconds), peak


def ours(folder: Path) -> tuple[float, float]:
    measured = timed(
        ["-m", "pyracal", "calibrate", str(folder / "campaign.toml"), "--out", str(folder), "--no-certificate"], 1
    )
    found = json.loads((folder / "result.json").read_text("utf-8"))["instruments"]["S9"]["sensitivity"]
    if abs(found / 19 - 1) > 1e-5:
        sys.exit(f"wrong result: {found}")
    return measured


def main() -> int:
    helped, _ = timed(["-m", "pyracal", "--help"], 9)
    print(f"--help: {helped:.2f} s (goal 0.3)")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(folder, 14)
        # In turns, so that a machine whose speed drifts treats both alike.
        turns = [(*timed(["-c", BASELINE, str(folder / "log.csv")], 1), *ours(folder)) for _ in range(7)]
        base, base_peak, seconds, peak = np.median(turns, axis=0)
        print(f"1.2 million rows, {(folder / 'log.csv').stat().st_size / 1e6:.0f} MB")
        print(f"  baseline: {base:.2f} s, {base_peak:.0f} MB")
        print(f"  pyracal:  {seconds:.2f} s, {peak:.0f} MB; {seconds / base:.2f} of the baseline (goals 0.5, 1 GB)")
        met = helped <= 0.3 and seconds <= base / 2 and peak < 1000
        if "--small" not in sys.argv:
            write(folder, 140)
            longer, peak = ours(folder)
            print(f"12 million rows: {longer:.1f} s, {longer / seconds:.1f} times as long (goal 11)")
            print(f"  memory:   {peak:.0f} MB (goal 2.5 GB)")
            met = met and longer <= 11 * seconds and peak <= 2500
    return not met


if __name__ == "__main__":
    sys.exit(main())
