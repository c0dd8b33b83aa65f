"""The manual against the product."""

import re
import runpy
import tomllib

import pytest
from pydantic import BaseModel

import pyracal
from helpers import ROOT, SITE, clear_log, write_campaign
from pyracal.campaign import connection, data, modbus, model, station
from pyracal.cli import app

PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def test_every_campaign_key_is_explained():
    modules = (model, data, connection, modbus, station)
    tables = [kind for module in modules for kind in vars(module).values() if isinstance(kind, type)]
    keys = {key for kind in tables if issubclass(kind, BaseModel) for key in kind.model_fields}
    pages = "".join(PAGES[name] for name in ("campaign.md", "files.md", "inputs.md"))
    assert len(keys) > 100
    assert [key for key in keys if not re.search(rf"[`\[.]{key}[`\]]", pages)] == []


def test_every_finding_is_explained():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "host").rglob("*.py"))
    codes = set(re.findall(r'(?:Finding|Requirement)\(\s*"([a-z-]+)"', source)) - {"cold-lamp"}  # never missed
    assert len(codes) > 40 and [code for code in codes if f"`{code}`" not in PAGES["results.md"]] == []


def test_every_command_is_explained(station):
    names = [command.callback.__name__ for command in app.registered_commands]
    assert [name for name in names if not re.search(rf"pyracal {name}|`{name}`", "".join(PAGES.values()))] == []
    assert [name for name in station().link.hello["commands"] if f"`{name}`" not in PAGES["protocol.md"]] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", PAGES[page]):
        path = (ROOT if page == "README.md" else ROOT / "docs") / target
        assert path.is_file(), target
        if anchor:
            assert anchor in [line.lstrip("# ").lower().replace(" ", "-") for line in PAGES[path.name].splitlines()]


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.toml").write_text(blocks("certificates.md", "toml")[0], "utf-8")
    keys = tomllib.loads(blocks("tracker.md", "toml")[0]) | {"customer": {"name": "A", "address": "B"}}
    write_campaign(tmp_path, clear_log(), reference={"traceability": "WRR"}, laboratory="lab.toml", **keys)
    (tmp_path / "example.py").write_text(blocks("results.md", "python")[0], "utf-8")
    made = runpy.run_path("example.py")
    assert made["verification"].holds and made["verdicts"]["agrees"].all() and len(made["certificates"]) == 1
    assert set(re.findall(r"pyracal\.(\w+)", PAGES["results.md"])) >= set(pyracal.__all__) - {
        "Calibration",
        "__version__",
    }


def test_the_examples_of_inputs_can_be_configured(station):
    table, own = map(tomllib.loads, blocks("inputs.md", "toml"))
    table["instrument"].append({"serial": "L", "role": "test", "modbus": {"map": "lps10", "address": 2}})
    rig = station(changes=table | {"station": table["station"] | own["station"], "site": SITE})
    rig.runtime.run(70)
    assert not rig.status()["problems"] and all(row["microvolts"] > 1000 for row in rig.status()["instruments"])


def test_the_files_that_the_developers_page_names_exist():
    """Below a table's head "In `folder/`", a path starts there. Elsewhere, it may start in any folder."""
    folder, named, missing = None, 0, []
    paths = [path for top in ("boards", "firmware", "host", "tests", "tools") for path in (ROOT / top).glob("**/")]
    for line in PAGES["development.md"].splitlines():
        if head := re.match(r"\| In `(.*?)`", line):
            folder = ROOT / head[1]
            continue
        folder = folder if line.startswith("|") else None
        for cell, text in enumerate(line.split("|")):
            for name in re.findall(r"`([\w/]+(?:/|\.py|\.toml))`", text):
                starts = [folder] if folder and cell == 1 else [ROOT, *paths]
                named += 1
                missing += [] if any((start / name).exists() for start in starts) else [name]
    assert named > 70 and missing == []


def test_the_developers_page_has_the_rooms_in_the_order_that_is_checked():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
    layers = {contract["name"]: contract["layers"] for contract in contracts}
    for name, folder in (("Firmware rooms", "firmware/station/"), ("Host rooms", "host/pyracal/")):
        rooms = [layer for layer in layers[name] if "|" not in layer and layer != "__main__"]
        table = PAGES["development.md"].split(f"| In `{folder}`")[1].split("\n\n")[0]
        cells = "".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
        assert re.findall(r"`(\w+)", cells)[: len(rooms)] == rooms
