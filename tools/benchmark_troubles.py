"""Does a result that conforms hold the truth, and do good data get their certificate?

Seeded campaigns, each with a trouble that its campaign file does not mention, go through `pyracal.calibrate`.
troubles/__init__.py defines the truth and says what is left out. A seed always gives the same campaign.
The exit status is 1 where a goal is missed or a calibration crashes.
"""

import argparse
import itertools
import multiprocessing
import os
import statistics
import sys
from pathlib import Path

from troubles import trial
from troubles.catalogue import CLEAN, TROUBLES, trouble_of
from troubles.trial import Trial


def _run(seed: int) -> Trial:
    return trial.run(trouble_of(seed), seed)


def _run_all(seeds: list[int], jobs: int) -> list[Trial]:
    if jobs == 1:
        return [_run(seed) for seed in seeds]
    with multiprocessing.get_context("spawn").Pool(jobs) as pool:  # polars does not survive a fork
        return pool.map(_run, seeds, chunksize=5)


def _median_u(trials: list[Trial]) -> float | None:
    values = [one.uncertainty for one in trials if one.conforms and one.uncertainty is not None]
    return statistics.median(values) if values else None


def _share(trials: list[Trial], verdict: str) -> float | None:
    return 100 * sum(one.verdict == verdict for one in trials) / len(trials) if trials else None


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _is_wrong(one: Trial) -> bool:
    return one.verdict in ("misses", "crashed") or one.verdict == "refused" and one.trouble.sound


def describe(one: Trial) -> str:
    figures = f"error {_figure(one.error)} %, U {_figure(one.uncertainty)} %"
    return f"seed {one.seed}, {one.trouble.name}, {one.kind}: {one.verdict}; {figures}  {one.why}".rstrip()


def _row(name: str, sound: str, trials: list[Trial]) -> str:
    conforming, misses = sum(one.conforms for one in trials), sum(one.verdict == "misses" for one in trials)
    return f"{name:20} {sound:>5} {len(trials):6} {conforming:11} {misses:7} {_figure(_median_u(trials)):>12}"


def print_table(trials: list[Trial]) -> None:
    print(f"{'Trouble':20} Sound  Count  Conforming  Misses  Median U, %")
    for trouble in TROUBLES:
        if own := [one for one in trials if one.trouble.name == trouble.name]:
            print(_row(trouble.name, "yes" if trouble.sound else "", own))
    print(_row("all", "", trials))


def goals(trials: list[Trial]) -> list[tuple[str, float | None, float]]:
    """What is measured, its value where these campaigns give one, and the most that it may be."""
    return [
        ("Conforming results that miss the truth, %", _share([one for one in trials if one.conforms], "misses"), 3),
        ("Sound campaigns refused, %", _share([one for one in trials if one.trouble.sound], "refused"), 3),
        ("Median U of clean campaigns, %", _median_u([one for one in trials if one.trouble == CLEAN]), 1.3),
        ("Crashes", sum(one.verdict == "crashed" for one in trials), 0),
    ]


def report(trials: list[Trial], listed: str | None) -> int:
    for one in trials:
        if listed == "all" or listed == "wrong" and _is_wrong(one) or one.verdict == "crashed":
            print(describe(one))
    print_table(trials)
    print()
    missed = False
    for name, value, most in goals(trials):
        met = value is None or value <= most
        print(f"{name:42} {'-' if value is None else f'{value:.3g}':>6}  goal {most:g}{'' if met else '  MISSED'}")
        missed |= not met
    return int(missed)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="campaigns to run (default 1000)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the seed to begin at (default 0)")
    names = [trouble.name for trouble in TROUBLES]
    parser.add_argument("--trouble", choices=names, metavar="NAME", help="run only the seeds that have this trouble")
    parser.add_argument("--list", choices=["wrong", "all"], help="print a line for each such campaign, with its seed")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="run the first campaign alone, and keep its files")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes (default: one for each core)")
    options = parser.parse_args()
    if options.count < 1 or options.jobs < 1 or options.first < 0:
        parser.error("--count and --jobs start at 1, and --first at 0")
    if options.keep and options.keep.exists() and (options.keep.is_file() or any(options.keep.iterdir())):
        parser.error(f"{options.keep} is in use; --keep needs a new or empty folder")
    return options


def main() -> int:
    options = _options()
    seeds = (seed for seed in itertools.count(options.first) if options.trouble in (None, trouble_of(seed).name))
    if options.keep:
        seed = next(seeds)
        one = trial.run(trouble_of(seed), seed, options.keep)
        print(describe(one) + ("" if one.truth is None else f"\nThe truth for T1 is {one.truth:.4f} µV/(W/m²)."))
        return int(_is_wrong(one))
    return report(_run_all(list(itertools.islice(seeds, options.count)), options.jobs), options.list)


if __name__ == "__main__":
    sys.exit(main())
