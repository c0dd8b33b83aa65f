"""What several test files share."""

import contextlib
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from pyracal import loading
from pyracal.bench import demo, scenario
from pyracal.bench.campaigns import demo_campaign
from pyracal.bench.runtime import Runtime, make_runtime
from pyracal.campaign.model import Site
from pyracal.campaign.write import to_toml
from pyracal.data.archive import journal
from pyracal.data.archive.runs import runs_of
from pyracal.data.archive.store import open_archive
from pyracal.solar import clear_sky, sun_at
from pyracal.station.link.pull import pull

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SITE = {"latitude": 39.742, "longitude": -105.18, "altitude": 1829}
MIDNIGHT = demo.START
MORNING = MIDNIGHT + 9 * 3600
HOUR, DAY = 3600, 86400
REFERENCE = {"serial": "REF", "role": "reference", "sensitivity": 10, "uncertainty": 1.2}


def shared(*parts):
    if not SHARED.is_dir():
        pytest.skip("../shared, which holds the acceptance cases and real files, is absent")
    return SHARED.joinpath(*parts)


def pyracal(*arguments, cwd=None, stdin=""):
    command = [sys.executable, "-m", "pyracal", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, input=stdin, capture_output=True, encoding="utf-8", timeout=300)


def refusal(done):
    """The one message of a refused command."""
    assert done.returncode == 2, done.stdout + done.stderr
    (line,) = done.stderr.splitlines()
    return line


def results(folder):
    return json.loads((folder / "result.json").read_text(encoding="utf-8"))["instruments"]


def codes(result):
    return {finding["code"] for finding in result["findings"]}


def pdf_text(path):
    from pypdf import PdfReader

    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def clear_log(days=2, interval=60, site=SITE):
    """A logger's table: a reference of 10 and a test instrument of 8 µV/(W/m²), stamped in UTC."""
    time = MIDNIGHT + np.arange(0, days * DAY, interval, dtype=float)
    sun = sun_at(time, Site(**site))
    light = clear_sky(sun.up, sun.up)
    return pd.DataFrame({"time": pd.to_datetime(time, unit="s"), "ref": 10 * light, "t1": 8 * light, "air": 20.0})


def write_campaign(folder, log=None, data=(), reference=(), test=(), **keys):
    """A campaign file for `clear_log`, with the given keys changed; None takes a key out."""
    if log is not None:
        log.to_csv(folder / "log.csv", index=False)
    fields = {
        "method": "iso9847-Ia",
        "site": SITE,
        "data": [{"files": ["log.csv"], "timezone": "UTC"} | dict(data)],
        "instrument": [
            REFERENCE | {"column": "ref", "unit": "uV"} | dict(reference),
            {"serial": "T1", "role": "test", "column": "t1", "unit": "uV"} | dict(test),
        ],
    }
    path = folder / "campaign.toml"
    path.write_text(to_toml(fields | keys), encoding="utf-8")
    return path


def calibrated(path, serial="T1"):
    from pyracal import calibrate

    return calibrate(path).to_dict()["instruments"][serial]


@dataclass
class Station:
    """The firmware on the bench, measuring, with a host attached."""

    scenario: scenario.Scenario
    runtime: Runtime
    link: object
    folder: Path

    @property
    def bench(self):
        return self.scenario.bench

    @property
    def archive(self):
        return self.folder / "demo.sqlite"

    def status(self):
        return self.link.ask("status")

    def attend(self, seconds):
        return demo.attend(self.scenario, self.runtime, self.link, seconds)

    def command(self, *arguments, prompt=None):
        """A command line, run in this process against the bench. `prompt(text)` types the answers."""
        from typer.testing import CliRunner

        from pyracal.cli import app

        with mock.patch("pyracal.station.link.operations.SerialPort", lambda _: self.link.port):
            with mock.patch("typer.prompt", lambda text, *_, **__: prompt(text)):
                return CliRunner().invoke(app, [*map(str, arguments), "--port", "bench"], catch_exceptions=False)

    def power_cycle(self, seconds=5):
        self.runtime.power_off()
        self.runtime.run(seconds)
        self.runtime.power_on()

    def pull(self, **options):
        with open_archive(self.archive, create=True) as archive:
            return pull(self.link, archive, **options)

    def runs(self):
        self.pull()
        with open_archive(self.archive) as archive:
            return runs_of(archive)

    def records(self):
        self.pull()
        with open_archive(self.archive) as archive:
            return [record for identity in archive.journals() for record in archive.records(identity)]

    def events(self):
        return [journal.decode_event(record) for record in self.records() if record.kind == journal.EVENT]

    def results(self):
        from pyracal import calibrate

        self.pull()
        return calibrate(self.scenario.campaign.path).to_dict()["instruments"]


@contextlib.contextmanager
def running(
    folder,
    method="iso9847-Ia",
    at=MORNING,
    board="pico",
    ideal=True,
    before=None,
    seed=1,
    changes=(),
    runtime="cpython",
    **keys,
):
    """`before(scenario, runtime)` may change the bench ahead of the first boot."""
    import tomllib

    folder.mkdir(exist_ok=True)
    path = folder / "campaign.toml"
    path.write_text(
        to_toml(tomllib.loads(demo_campaign(method, keys.get("sky", "clear"))[0]) | keys | dict(changes)),
        encoding="utf-8",
    )
    built = scenario.build(loading.load(path), at, seed, ideal, board)
    with contextlib.closing(make_runtime(runtime, built.bench, seed)) as board:
        if before:
            before(built, board)
        yield Station(built, board, demo.begin(board, built.campaign), folder)


def wired(count):
    """A reference and test instruments on the first `count` channels."""
    tests = [{"serial": f"T{channel - 1}", "role": "test", "channel": channel} for channel in range(2, count + 1)]
    return [REFERENCE | {"channel": 1}, *tests]


def modbus_sensors(count, kind=None):
    """Test instruments at the first addresses: of one maker, or of each in turn."""
    kinds = [kind] if kind else ["kipp-zonen", "hukseflux", "eko"]
    return [
        {
            "serial": f"M{1000 + address}",
            "role": "test",
            "modbus": {"map": kinds[(address - 1) % len(kinds)], "address": address},
        }
        for address in range(1, count + 1)
    ]
