"""Generates campaigns of every method, from modelled loggers' files or from a release's station archives."""

import datetime as dt
import random
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyracal.campaign.model import Site
from pyracal.campaign.write import to_toml
from pyracal.solar import clear_sky, sun_at

from .cases import Case

Keys = dict[str, Any]
# The columns but the time, the seconds from midnight of each row, and the keys that the method needs.
Model = tuple[dict[str, Any], np.ndarray, Keys]

_SITE = Site(latitude=39.742, longitude=-105.18, altitude=1829)
_MIDNIGHT = dt.datetime(2026, 6, 10, 7, tzinfo=dt.UTC).timestamp()
_REFERENCE = {"serial": "REF", "role": "reference", "column": "ref", "sensitivity": 10, "uncertainty": 1.2}
_BEAM = {"serial": "PYRH", "role": "pyrheliometer", "column": "dni", "sensitivity": 10, "uncertainty": 0.4}
_DIFFUSE = {"serial": "DIFF", "role": "diffuse", "column": "dif", "sensitivity": 10, "uncertainty": 1.2}
_TEST = {"serial": "T1", "role": "test", "column": "t1"}
_STATE = {"state": "state"}
_UNDER_A_LAMP = {"instrument": [_REFERENCE | _STATE, _TEST | _STATE]}

# Each key is given in a share of the campaigns, with one of these values. A release may refuse some of them.
_SHARE_GIVEN = 0.1
_OF_THE_CAMPAIGN: dict[str, list[Any]] = {
    "zero": ["none", "night", "dark"],
    "reference_temperature": [0, 25],
    "angle": [30, 45, 60],
    "cloud_threshold": [400, 700],
    "uncertainty": [{"scale": 0.4}, {"voltage": 0.1, "voltage_offset": 2}, {"levelling": 0.2, "clock": 10}],
}
_OF_A_LOGGER: dict[str, list[Any]] = {
    "stamp": ["instant", "middle", "end"],
    "clock_offset": [-20, 45],
    "start": ["2026-06-10 15:00"],
    "missing": [[-999]],
}
_OF_ANY_INSTRUMENT: dict[str, list[Any]] = {
    "temperature_coefficient": [-0.1, 0.05],
    "response_time": [5, 18],
    "zero_offset": [2, 7],
    "model": ["CMP11", "SR20"],
}
_OF_A_REFERENCE: dict[str, list[Any]] = {
    "uncertainty": [0.8, 2],
    "includes_scale": [True],
    "drift": [0.2, 0.5],
    "calibrated": ["2026-01-15", "2024-03-01"],
    "due": ["2027-01-15", "2026-01-01"],
}
_OF_A_TEST_INSTRUMENT: dict[str, list[Any]] = {
    "sensitivity": [8, 8.3],
    "temperature_uncertainty": [0.01],
    "remarks": ["a scratch on the dome"],
}


def _sky(seconds: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
    """Return the sun, and the direct normal and the diffuse irradiance of a clear sky."""
    sun = sun_at(_MIDNIGHT + seconds, _SITE)
    diffuse = clear_sky(sun.up, 0 * sun.up)
    return sun, clear_sky(sun.up, 0 * sun.up + 1) - diffuse, diffuse


def _outdoors(tilt: float = 0, tracking: bool = False, sky: str = "clear") -> Model:
    seconds = np.arange(0.0, {"clear": 3, "unstable": 6, "cloudy": 11}[sky] * 86400, 60)
    sun, beam, diffuse = _sky(seconds)
    cosine = 1 if tracking else np.maximum(0, sun.up * np.cos(np.radians(tilt)) - sun.north * np.sin(np.radians(tilt)))
    sunshine = {"clear": 1, "unstable": np.sin(seconds / 1700) > -0.6, "cloudy": 0.25 + 0.1 * np.sin(seconds / 2300)}
    light = beam * cosine * sunshine[sky] + diffuse
    keys = {"sky": sky, "instrument": [_REFERENCE, _TEST]} | ({"tilt": tilt} if tilt else {})
    return {"ref": 10 * light - 15, "t1": 8 * light - 24}, seconds, keys


def _summation() -> Model:
    sun, beam, diffuse = _sky(seconds := np.arange(0.0, 3 * 86400, 30))
    columns = {"dni": 10 * beam, "dif": 10 * diffuse - 10, "t1": 8 * (beam * sun.up + diffuse) - 24}
    return columns, seconds, {"instrument": [_BEAM, _DIFFUSE, _TEST]}


def _shading() -> Model:
    starts = [day * 86400 + hour * 3600 for day in range(2) for hour in range(9, 15)]
    sun, beam, diffuse = _sky(seconds := np.array([start + 300.0 * step for start in starts for step in range(7)]))
    lit = np.tile(np.arange(7) % 2, len(starts))
    columns = {"dni": 10 * beam, "t1": 8 * (lit * beam * sun.up + diffuse), "state": np.where(lit, "lit", "shaded")}
    return columns, seconds, {"zero": "none", "instrument": [_BEAM, _TEST | _STATE]}


def _forgan() -> Model:
    sun, beam, diffuse = _sky(seconds := np.arange(0.0, 2 * 86400, 60))
    columns, instruments = {"dni": 10 * beam}, [_BEAM]
    for name, gain, lit in (("t1", 8, seconds >= 86400), ("t2", 12, seconds < 86400)):
        columns |= {name: gain * (lit * beam * sun.up + diffuse), f"{name} state": np.where(lit, "lit", "shaded")}
        instruments.append({"serial": name.upper(), "role": "test", "column": name, "state": f"{name} state"})
    return columns, seconds, {"instrument": instruments}


def _lamp(lit: list[int], step: float, unlit: str) -> Model:
    light = 600.0 * np.array(lit)
    columns = {"ref": 10 * light + 9, "t1": 8 * light - 12, "state": np.where(light > 0, "lit", unlit)}
    return columns, 36000 + step * np.arange(len(lit)), _UNDER_A_LAMP


def _sphere() -> Model:
    columns, seconds, keys = _lamp([0] * 10 + [1] * 252 + [0] * 10, 30, "dark")
    return columns | {"place": np.repeat([1, 2], 136)}, seconds, keys


def _swap() -> Model:
    columns, seconds, keys = _lamp([1, 0, 1, 0], 90, "shaded")
    return columns | {"place": [1, 1, 2, 2]}, seconds, keys


def _alternate() -> Model:
    """The timetable of ISO 9847, table A.2."""
    columns, seconds, keys = _lamp([0, 1, 0, 1, 0] + [0, 1, 0, 1, 0, 1, 0] + [0, 1, 0, 1, 0], 120, "shaded")
    columns["ref"][5:12] = columns["t1"][:5] = columns["t1"][12:] = np.nan
    return columns, seconds, keys


_MODELS: list[tuple[str, Callable[[], Model]]] = [
    ("iso9847-Ia", _outdoors),
    ("iso9847-Ia", partial(_outdoors, sky="unstable")),
    ("iso9847-Ia", partial(_outdoors, sky="cloudy")),
    ("iso9847-Ib", partial(_outdoors, tilt=35)),
    ("iso9847-Ic", partial(_outdoors, tracking=True)),
    ("iso9847-IIa", _sphere),
    ("iso9847-IIb", _sphere),
    ("iso9847-IIc-swap", _swap),
    ("iso9847-IIc-alternate", _alternate),
    ("g207", partial(_lamp, [0] * 30 + [1] * 60 + [0] * 30, 10, "dark")),
    ("g167-shade", _shading),
    ("g167-sum", _summation),
    ("forgan", _forgan),
    ("monitor", _outdoors),
]
CALIBRATING_METHODS = [method for method in dict(_MODELS) if method != "monitor"]


def _varied(keys: Keys, chance: random.Random) -> tuple[Keys, dict[str, str]]:
    """Return the campaign's keys with some more, and a list of those."""
    traits = {}

    def with_more(table: Keys, owner: str, choices: dict[str, list[Any]]) -> Keys:
        more = {key: chance.choice(values) for key, values in choices.items() if chance.random() < _SHARE_GIVEN}
        traits.update({f"{owner}{key}": str(value) for key, value in more.items()})
        return table | more

    keys = with_more(keys, "", _OF_THE_CAMPAIGN)
    keys["data"] = [with_more(data, "data.", _OF_A_LOGGER) if "files" in data else data for data in keys["data"]]
    by_role = {"test": _OF_A_TEST_INSTRUMENT}
    keys["instrument"] = [
        with_more(each, f"{each['role']}.", _OF_ANY_INSTRUMENT | by_role.get(each["role"], _OF_A_REFERENCE))
        for each in keys["instrument"]
    ]
    return keys, traits


def _logged(method: str, model: Model, log: Path, seed: int) -> Keys:
    """Write the logger's file, with noise and an error of gain. Return the campaign's keys."""
    (columns, seconds, keys), noise = model, np.random.default_rng(seed)
    table = pd.DataFrame({"time": pd.to_datetime(_MIDNIGHT + seconds, unit="s")} | columns)
    for instrument in keys["instrument"]:
        gain = noise.uniform(0.98, 1.02) if instrument["role"] == "test" else 1
        table[instrument["column"]] = gain * table[instrument["column"]] + noise.normal(0, 1, len(table))
    table["air"] = 21 - 4 * np.cos(2 * np.pi * (seconds - 7200) / 86400) + noise.normal(0, 0.05, len(table))
    table.to_csv(log, index=False, float_format="%.2f")
    data = {
        "files": [log.name],
        "timezone": "UTC",
        "temperature": "air",
        "position": "place" if "place" in table else None,
    }
    instruments = [instrument | {"unit": "uV"} for instrument in keys["instrument"]]
    if method == "monitor":
        instruments[1] |= {"sensitivity": 8, "uncertainty": 1.5}
    return keys | {"method": method, "site": _SITE.model_dump(), "data": [data], "instrument": instruments}


def generate(folder: Path, seed: int) -> Case:
    """Write one campaign into the folder. The methods take turns, and the first of each has no further keys."""
    method, model = _MODELS[seed % len(_MODELS)]
    path = folder / f"{method}-{seed}.toml"
    keys, traits = _logged(method, model(), path.with_suffix(".csv"), seed), dict[str, str]()
    if seed >= len(_MODELS):
        keys, traits = _varied(keys, random.Random(seed))
    path.write_text(to_toml(keys), "utf-8")
    job = "compare" if method == "monitor" else "calibrate"
    return Case(f"campaign/{path.name}", job, {"path": str(path)}, traits | {"method": method})


def from_demo(demo: Path, name: str, variants: int) -> list[Case]:
    """Return the cases of a release's demo, whose folder may be written in: as it is, and with other keys."""
    keys = tomllib.loads((demo / "campaign.toml").read_text("utf-8"))
    method = {"method": keys["method"]}
    cases = [
        Case(f"{name}/campaign.toml", "calibrate", {"path": str(demo / "campaign.toml")}, method),
        Case(f"{name}/demo.sqlite", "export", {"path": str(demo / "demo.sqlite")}, method),
    ]
    for seed in range(variants):
        varied, traits = _varied(keys, random.Random(f"{name} {seed}"))
        (path := demo / f"varied-{seed}.toml").write_text(to_toml(varied), "utf-8")
        cases.append(Case(f"{name}/{path.name}", "calibrate", {"path": str(path)}, traits | method))
    return cases


def write_issuable(folder: Path) -> Path:
    """Write a campaign that has all that a certificate needs."""
    keys, party = _logged("iso9847-Ia", _outdoors(), folder / "log.csv", 0), {"name": "A name", "address": "A road"}
    keys["instrument"][0] |= {"traceability": "WRR"}
    keys |= {"customer": party, "laboratory": party | {"signatory": "Nobody", "due_months": 24}}
    (path := folder / "campaign.toml").write_text(to_toml(keys), "utf-8")
    return path
