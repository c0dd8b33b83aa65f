"""Lists what a release accepted, and the checkout refuses or changes. It exits with 1 if any of that is new.

The inputs, and differences.txt with every difference, stay in out/releases.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from pyracal.bench.fetch import cached

from . import campaigns, logger_files, report
from .cases import REFUSED, Case, Observation, from_shared
from .comparison import Difference, Verdict, differences

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
OUT = ROOT / "out" / "releases"
CHECKOUT = "checkout"


class Worker:
    """One process that runs one version for the whole comparison."""

    def __init__(self, name: str, source: Path) -> None:
        self.name = name
        environment = os.environ | {"PYTHONPATH": str(source / "host"), "PYTHONWARNINGS": "ignore"}
        command = [sys.executable, "-P", str(HERE / "worker.py")]
        self._process = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if not Path(imported := self._answer()).is_relative_to(source):
            sys.exit(f"The process for {name} has imported {imported}")

    def _answer(self) -> Any:
        assert self._process.stdout
        return json.loads(self._process.stdout.readline() or sys.exit(f"The process for {self.name} has ended."))

    def ask(self, job: str, **arguments: Any) -> Observation:
        assert self._process.stdin
        self._process.stdin.write(json.dumps([job, arguments]).encode() + b"\n")
        self._process.stdin.flush()
        return dict(self._answer())

    def run(self, *arguments: object) -> None:
        if refusal := self.ask("run", arguments=list(map(str, arguments))).get(REFUSED):
            sys.exit(f"{self.name} cannot run {' '.join(map(str, arguments))}: {refusal}")

    def observe(self, cases: list[Case]) -> list[Observation]:
        return [self.ask(case.job, **case.arguments) for case in cases]

    def close(self) -> None:
        self._process.communicate()


def _unpack(commit: str, folder: Path) -> None:
    command = ["git", "archive", "--format=zip", commit, "host", "firmware", "boards"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        sys.exit(f"git cannot give release {commit}; a shallow clone needs `git fetch --unshallow`")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)


def _made_by(release: Worker) -> list[Case]:
    """Return the cases from a release's own station archives, one for each method, and from its register."""

    def run_demos(folder: Path) -> None:
        for method in campaigns.CALIBRATING_METHODS:
            release.run("demo", "--method", method, "--no-certificate", "--out", folder.resolve() / method)

    name = f"archive/{release.name}"
    demos, cases = shutil.copytree(cached(f"release-{release.name}-demos", run_demos), OUT / name), []
    for demo in sorted(demos.iterdir()):
        cases += campaigns.from_demo(demo, f"{name}/{demo.name}", variants=2)
    (folder := OUT / "register" / release.name).mkdir(parents=True)
    release.run("calibrate", campaigns.write_issuable(folder), "--out", folder / "out")
    return [*cases, Case(f"register/{release.name}", "reissue", {"path": str(folder)})]


def _cases(options: argparse.Namespace, releases: list[Worker]) -> list[Case]:
    shutil.rmtree(OUT, ignore_errors=True)
    cases = [Case("names", "names", {})]
    kinds = {"file": (logger_files.generate, options.files), "campaign": (campaigns.generate, options.campaigns)}
    for name, (generate, count) in kinds.items():
        (OUT / name).mkdir(parents=True)
        cases += [generate(OUT / name, seed) for seed in range(options.seed, options.seed + count)]
    cases += [case for release in releases for case in _made_by(release)]
    cases += from_shared(ROOT.parent / "shared")
    return [case for case in cases if fnmatchcase(case.name, options.only)]


def _accepted(cases: list[Case], observed: list[Observation]) -> Counter[str]:
    return Counter(case.name.split("/")[0] for case, each in zip(cases, observed, strict=True) if REFUSED not in each)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/run.py releases", description=__doc__)
    parser.add_argument("--files", type=int, default=600, help="how many loggers' files to generate")
    parser.add_argument("--campaigns", type=int, default=84, help="how many campaigns to generate")
    parser.add_argument("--seed", type=int, default=0, help="that of the first file and campaign")
    parser.add_argument("--only", default="*", metavar="PATTERN", help="the cases to run, such as 'shared/more/*'")
    return parser.parse_args()


def main() -> int:
    options, settings = _options(), tomllib.loads((HERE / "releases.toml").read_text("utf-8"))
    sources = {commit: cached(f"release-{commit}", partial(_unpack, commit)) for commit in settings["releases"]}
    with ExitStack() as stack:
        workers = [stack.enter_context(closing(Worker(*each))) for each in (sources | {CHECKOUT: ROOT}).items()]
        if failures := [refusal for worker in workers if (refusal := worker.ask("names").get(REFUSED))]:
            sys.exit(f"The public names cannot be listed: {failures[0]}")
        if not (cases := _cases(options, workers[:-1])):
            sys.exit(f"No case is named like {options.only}")
        with ThreadPoolExecutor(len(workers)) as pool:
            *released, today = pool.map(lambda worker: worker.observe(cases), workers)
    found: list[Difference] = []
    for case, now, *then in zip(cases, today, *released, strict=True):
        found += differences(case, dict(zip(sources, then, strict=True)), now, settings.get("correction", []))
    accepted = [_accepted(cases, observed) for observed in (*released, today)]
    print(f"Cases, and how many were accepted by {', '.join([*sources, CHECKOUT])}:")
    for kind, count in Counter(case.name.split("/")[0] for case in cases).items():
        print(f"  {kind:9}{count:5}  {''.join(f'{each[kind]:6}' for each in accepted)}")
    print(*report.summary(found), sep="\n")
    listed = "".join(f"{each.verdict.name.lower()}: {report.line(each)} {each.case.traits or ''}\n" for each in found)
    (OUT / "differences.txt").write_text(listed, "utf-8")
    print(f"\nEvery difference is in {OUT / 'differences.txt'}, beside the inputs.")
    return any(each.verdict == Verdict.NEW for each in found)


if __name__ == "__main__":
    sys.exit(main())
