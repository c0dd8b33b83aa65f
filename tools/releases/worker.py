"""Runs jobs in one version of pyracal, which PYTHONPATH chooses. It reads and writes one line of JSON for each.

It uses commands and public names where it can. `_inner` finds the few inner ones, wherever each version has them.
"""

import contextlib
import csv
import importlib
import inspect
import io
import json
import shutil
import sys
import tempfile
import tomllib
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import typer.main
from pydantic import BaseModel

import pyracal
from pyracal.campaign import Campaign
from pyracal.campaign.write import to_toml
from pyracal.cli import app

Observation = dict[str, Any]
Keys = dict[str, Any]

_COMMANDS: Any = typer.main.get_command(app)


def _inner(*places: str) -> Any:
    """Return the first of these functions that this version has. If none is there, the whole comparison stops."""
    for place in places:
        module, _, name = f"pyracal.{place}".rpartition(".")
        with contextlib.suppress(ModuleNotFoundError, AttributeError):
            return getattr(importlib.import_module(module), name)
    sys.exit(f"{__file__}: {pyracal.__file__} has none of {', '.join(places)}; add the new place")


def _command(*arguments: object, **keys: Any) -> str:
    """Run a command, and return what it printed. `keys` become flags, where this version's command has them."""
    known = {flag for option in _COMMANDS.commands[arguments[0]].params for flag in option.opts}
    for key, given in keys.items():
        if (flag := f"--{key.replace('_', '-')}") in known:
            arguments += tuple(f"{flag}={each}" for each in (given if isinstance(given, list) else [given]))
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        _COMMANDS.main(list(map(str, arguments)), standalone_mode=False)
    return printed.getvalue()


def _within(name: str, annotation: Any) -> Iterator[str]:
    """Yield the choices that a type allows, and the keys of a table."""
    if typing.get_origin(annotation) is typing.Literal:
        yield from (f"{name} = {choice!r}" for choice in typing.get_args(annotation))
    elif not typing.get_origin(annotation) and inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield (path := f"{name}.{key}".removeprefix("."))
            yield from _within(path, field.annotation) if path != "method" else []  # each method has its campaigns
    else:
        yield from (found for part in typing.get_args(annotation) for found in _within(name, part))


def _python_names() -> Iterator[str]:
    members = {name: getattr(pyracal, name) for name in pyracal.__all__}
    members |= {f"Calibration.{name}": each for name, each in vars(pyracal.Calibration).items() if name[0] != "_"}
    for name, member in members.items():
        yield name
        parameters = inspect.signature(member).parameters.values() if inspect.isfunction(member) else []
        for place, parameter in enumerate(parameters, 1):
            yield f"{name}({parameter.name}=)"
            yield from [f"{name}({parameter.name}) in place {place}"] * (parameter.kind != parameter.KEYWORD_ONLY)
            yield from [f"{name}() without {parameter.name}"] * (parameter.default is not parameter.empty)


def _commands_and_flags() -> Iterator[str]:
    for name, command in [("pyracal", _COMMANDS), *_COMMANDS.commands.items()]:
        yield name
        annotations = inspect.get_annotations(inspect.unwrap(command.callback))
        for place, option in enumerate(command.params, 1):
            flags = [flag for flag in option.opts + option.secondary_opts if flag[0] == "-"] or [f"argument {place}"]
            yield from (f"{name} {flag}" for flag in flags)
            yield from _within(f"{name} {flags[0]}", annotations[option.name])
            yield from [f"{name} without {flags[0]}"] * (not option.required)


def names() -> Observation:
    """Each name that a user's script or file may hold is an aspect of its own."""
    runtime = _inner("bench.simulation.prepare")(None, "pico", "cpython")[1]
    with contextlib.closing(runtime):
        serial_commands = _inner("bench.demo.Link")(_inner("bench.demo.BenchPort")(runtime)).hello["commands"]
    kinds = {
        "Python name": _python_names(),
        "command": _commands_and_flags(),
        "campaign key": _within("", Campaign),
        "serial command": serial_commands,
    }
    return {f"{kind} {name}": True for kind, found in kinds.items() for name in found}


def _numbers(values: Any) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in np.asarray(values, float).tolist()]


def read(path: str, keys: Keys, columns: list[str | int], unit: str = "uV") -> Observation:
    """Inspect a logger's file, and read those columns as a campaign would; with none named, the first three."""
    found = json.loads(_command("inspect", path, "--json", **keys))
    observed = {key: found[key] for key in ("rows", "columns", "units", "timezone", "stamp", "site")}
    observed |= {key: found[key][:19] for key in ("first", "last")}
    columns = columns or list(range(max(found["time_columns"]) + 1, len(found["columns"]) + 1)[:3])
    scale = {"unit": unit} | ({"logged_with": 10} if unit == "W/m2" else {})
    fields = {
        "method": "monitor",
        "site": {"latitude": 0, "longitude": 0},
        "data": [{"files": [path]} | ({} if found["timezone"] else {"timezone": "UTC"}) | keys],
        "instrument": [{"serial": str(column)[:40], "role": "test", "column": column} | scale for column in columns],
    }
    Path("campaign.toml").write_text(to_toml(fields), "utf-8")
    campaign = _inner("loading.load", "campaign.load")(Path("campaign.toml"))
    readings = _inner("calibration.gathering.gather", "sources.gather")(campaign, lambda *_: None)
    observed |= {"times": _numbers(readings.time), "findings": sorted({each.code for each in readings.findings})}
    return observed | {f"values of column {name}": _numbers(each.microvolts) for name, each in readings.signals.items()}


def draft(path: str, keys: Keys) -> Observation:
    _command("init", path, "--out", "campaign.toml", **keys)
    drafted = tomllib.loads(Path("campaign.toml").read_text("utf-8"))
    roles = [f"{each.get('column')}: {each.get('role')}" for each in drafted.get("instrument", [])]
    return {"method": drafted["method"], "roles": roles, "temperature": drafted["data"][0].get("temperature")}


def calibrate(path: str) -> Observation:
    calibration, observed = pyracal.calibrate(path), Observation()
    for serial, result in calibration.to_dict()["instruments"].items():
        aspects = {
            "value": result["sensitivity"],
            "U": result["expanded_uncertainty_percent"],
            "conformity": result["conforms"],
            "findings": sorted({finding["code"] for finding in result["findings"]}),
        }
        aspects |= {f"key {key} in result.json": True for key in result}
        aspects |= {f"column {name} in series.csv": True for name in calibration.series(serial)}
        observed |= {f"{aspect} of {serial}": value for aspect, value in aspects.items()}
    return observed


def compare(path: str) -> Observation:
    columns = pyracal.compare(path).to_dict()
    return {f"{name} of {serial}": value for name, column in columns.items() for serial, value in column.items()}


def export(path: str) -> Observation:
    _command("export", "--archive", shutil.copy(path, "archive.sqlite"), "--out", "readings.csv")
    with open("readings.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.reader(line for line in file if not line.startswith("#")))
    observed: Observation = {"rows": len(rows) - 1}
    for name, *cells in zip(*rows, strict=True):
        try:
            observed[f"values of column {name}"] = _numbers(pd.to_numeric(cells))
        except ValueError:
            observed[f"values of column {name}"] = cells
    return observed


def reissue(path: str) -> Observation:
    """Verify the certificate that a release issued in this folder, and calibrate its campaign again."""
    folder = Path(shutil.copytree(path, "laboratory"))
    archive, pdf = folder / "pyracal.sqlite", (folder / "out/T1.pdf").read_bytes()
    holds = {kind: pyracal.verify(folder / f"out/T1.{kind}", archive).holds for kind in ("pdf", "xml")}
    pyracal.calibrate(folder / "campaign.toml", folder / "out")
    return {
        "verification": holds,
        "delivery unchanged": (folder / "out/T1.pdf").read_bytes() == pdf,
        "numbers": list(pyracal.history("T1", archive)["number"]),
    }


def run(arguments: list[str]) -> Observation:
    """Run a command for the files that it makes."""
    _command(*arguments)
    return {}


def main() -> None:
    jobs: dict[str, Any] = {job.__name__: job for job in (names, read, draft, calibrate, compare, export, reissue, run)}
    answers, sys.stdout = sys.stdout, sys.stderr
    print(json.dumps(pyracal.__file__), file=answers, flush=True)
    for line in sys.stdin:
        job, arguments = json.loads(line)
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            try:
                observed = jobs[job](**arguments)
            except pyracal.InputError as error:
                observed = {"refused": str(error)}
            except Exception as error:  # noqa: BLE001  a version that crashes has not accepted the case
                observed = {"refused": f"crashed: {error!r}"}
        print(json.dumps(observed, default=str), file=answers, flush=True)


if __name__ == "__main__":
    main()
