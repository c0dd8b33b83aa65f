"""Loggers' tables with the noise and offsets of real ones, for tests of what can go wrong."""

import csv
import json

import numpy as np
import pandas as pd
from typer.testing import CliRunner

from helpers import MIDNIGHT, SITE, calibrated, write_campaign
from pyracal.calibration.gathering import gather
from pyracal.campaign.model import Site
from pyracal.cli import app
from pyracal.loading import load
from pyracal.solar import clear_sky, sun_at

TEST = {"serial": "T1", "role": "test", "column": "t1", "unit": "uV"}
BEAM = {"serial": "P", "role": "pyrheliometer", "column": "dni", "unit": "uV", "sensitivity": 10, "uncertainty": 0.4}
DIFFUSE = {"serial": "D", "role": "diffuse", "column": "dif", "unit": "uV", "sensitivity": 10, "uncertainty": 1}
AIR, STATE = {"temperature": "air"}, {"state": "state"}
SUM = {"method": "g167-sum", "instrument": [BEAM, DIFFUSE, TEST]}


def field_log(days=2, interval=60, later=0):
    """`ref`, `dni` and `dif` at 10 and `t1` at 8 µV/(W/m²), from `later` days after 10 June. `hour` is solar time."""
    time = MIDNIGHT + later * 86400 + np.arange(0, days * 86400, interval, dtype=float)
    sun, random = sun_at(time, Site(**SITE)), np.random.default_rng(0)
    light, sky = clear_sky(sun.up, sun.up), clear_sky(sun.up, 0 * sun.up)
    signals = {"ref": 10 * light - 15, "t1": 8 * light - 24, "dni": 10 * (light - sky) / sun.up, "dif": 10 * sky - 10}
    return pd.DataFrame(
        {"time": pd.to_datetime(time, unit="s"), "air": 20.0, "hour": 12 + sun.hour_angle / 15, "up": sun.up}
        | {"day": (time - time[0]) // 86400}
        | {name: np.round(values + random.normal(0, 1, len(time)), 1) for name, values in signals.items()}
    )


def result_of(folder, log, data=(), reference=(), test=(), **keys):
    return calibrated(write_campaign(folder, log, data, reference, test, **keys))


def under_a_lamp(folder, method, seconds, data=(), reference=(), test=(), keys=(), **columns):
    log = pd.DataFrame(columns)
    log.insert(0, "time", pd.date_range("2026-01-05 10:00", periods=len(log), freq=f"{seconds}s"))
    return result_of(folder, log, data, STATE | dict(reference), STATE | dict(test), method=method, **dict(keys))


def g207(folder, light=(700,) * 40, **more):
    light = np.concatenate([np.zeros(30), light, np.zeros(30)])
    columns = {"ref": 10 * light + 9, "t1": 8 * light - 30, "state": np.where(light > 0, "lit", "dark")}
    return under_a_lamp(folder, "g207", 10, **columns | more)


def departures(result):
    return {finding["code"] for finding in result["findings"] if finding["departure"]}


def said(result, code):
    return " ".join(entry["text"] for entry in result["findings"] + result["notes"] if entry["code"] == code)


def terms(result):
    """Standard uncertainties in %, by name."""
    return {term["name"]: term["standard_percent"] for term in result["budget"]}


def read(folder, content, reference=(), test=(), **data):
    (folder / "log.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return gather(load(write_campaign(folder, None, data, reference, test)), lambda *_: None)


def _command(name, path, *arguments, **keys):
    for key, given in keys.items():
        for each in given if isinstance(given, list) else [given]:
            arguments += (f"--{key.replace('_', '-')}={each}",)
    return CliRunner().invoke(app, [name, str(path), *map(str, arguments)], catch_exceptions=False).stdout


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def inspected(path, folder=None, **keys):
    """What `inspect --json` prints, with the columns that `--csv` writes as its "table". `keys` become options."""
    out = (folder or path.parent) / "understood.csv"
    found = json.loads(_command("inspect", path, "--json", "--csv", out, **keys))
    columns = zip(*csv.reader(out.read_text("utf-8").splitlines()))
    return found | {"table": {name: [_cell(cell) for cell in cells] for name, *cells in columns}}


def drafted(path, folder=None, **keys):
    out = (folder or path.parent) / "drafted.toml"
    out.unlink(missing_ok=True)
    _command("init", path, "--out", out, **keys)
    return out.read_text("utf-8")
