"""Writes a log as data.csv, and what its owner knows as campaign.toml."""

import datetime as dt
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from pyracal.campaign.write import to_toml

from .instruments import Radiometer
from .logger import Log, logged_with

_LEAST_UNCERTAINTY = 0.001  # %; a campaign file may not state 0


def _instrument(log: Log, meter: Radiometer) -> dict[str, Any]:
    plan, serial = log.plan, meter.serial
    keys: dict[str, Any] = {"serial": serial, "role": meter.role, "column": serial, "unit": plan.logger.unit}
    keys["temperature_coefficient"] = meter.stated_per_kelvin
    if plan.logger.unit == "W/m2":
        keys["logged_with"] = logged_with(plan, serial)
    if f"{serial}_state" in log.columns:
        keys["state"] = f"{serial}_state"
    if meter.role != "test":
        keys |= {"sensitivity": meter.sensitivity, "uncertainty": _LEAST_UNCERTAINTY, "drift": 0}
        keys |= {"calibrated": plan.date - dt.timedelta(30), "traceability": "WRR, modelled"}
    return keys | plan.stated.get(serial, {})


def _campaign(log: Log) -> dict[str, Any]:
    plan = log.plan
    data = {
        "files": ["data.csv"],
        "timezone": f"{plan.site.zone:+03d}:00",
        "stamp": "end" if plan.logger.averages else "instant",
        "temperature": log.air_header,
        "body_temperature": "body" if "body" in log.columns else None,
        "position": "position" if "position" in log.columns else None,
    }
    return plan.keys | {
        "site": asdict(plan.site),
        "uncertainty": {"scale": 0},
        "data": [data],
        "instrument": [_instrument(log, meter) for meter in plan.meters.values()],
    }


def _table(log: Log) -> pl.DataFrame:
    stamps = np.datetime64(log.plan.date, "ms") + (1000 * log.seconds).astype("timedelta64[ms]")
    table = pl.DataFrame({"time": stamps} | log.columns).rename({"air": log.air_header})
    return table.filter(log.written).with_columns(pl.col(pl.Float64).round(6))


def write(log: Log, folder: Path) -> Path:
    """Returns the campaign file."""
    folder.mkdir(parents=True, exist_ok=True)
    _table(log).write_csv(folder / "data.csv", datetime_format="%Y-%m-%d %H:%M:%S", float_scientific=False)
    path = folder / "campaign.toml"
    path.write_text(to_toml(_campaign(log)), encoding="utf-8")
    return path
