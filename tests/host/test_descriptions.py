"""A method is described in its own file, and nothing else knows it by name."""

import ast
import dataclasses
import re

import pytest

import pyracal
from helpers import ROOT, clear_log, write_campaign
from pyracal.calibration import methods
from pyracal.calibration.methods import METHODS, transfer

HOST = ROOT / "host" / "pyracal"
# These write a name into a campaign for the user, or offer it as a default. They too may compare none.
MAY_MENTION = {"cli/bench.py", "data/importers/roles.py"}


def is_method(node):
    """`method`, `x.method`, `x["method"]`, or the name of a description."""
    return bool(re.search(r"(\bmethod|\['method'\]|\b(procedure|method)\.name)$", ast.unparse(node)))


def holds_text(node):
    parts = node.elts if isinstance(node, ast.Tuple | ast.List | ast.Set) else [node]
    return any(isinstance(part, ast.Constant) and isinstance(part.value, str) for part in parts)


def picks_by_name(node):
    if isinstance(node, ast.Compare):
        sides = [node.left, *node.comparators]
        return any(map(is_method, sides)) and any(map(holds_text, sides))
    if isinstance(node, ast.Attribute):
        return node.attr in ("startswith", "endswith", "removeprefix", "split", "partition") and is_method(node.value)
    if isinstance(node, ast.Subscript):
        return is_method(node.value)
    return isinstance(node, ast.Match) and is_method(node.subject)


def offences(source, may_mention=False):
    nodes = list(ast.walk(ast.parse(source)))
    names = [] if may_mention else [node for node in nodes if isinstance(node, ast.Constant) and node.value in METHODS]
    return sorted({node.lineno for node in [*names, *filter(picks_by_name, nodes)]})


def test_only_its_own_file_knows_a_method_by_name():
    sources = {path.relative_to(HOST).as_posix(): path.read_text("utf-8") for path in HOST.rglob("*.py")}
    own = {method.run.__module__ for method in methods.CALIBRATING.values()} | {"pyracal.campaign.monitor"}
    own = {name.removeprefix("pyracal.").replace(".", "/") + ".py" for name in own}
    found = {name: offences(source, name in MAY_MENTION) for name, source in sources.items()}
    assert {name for name, lines in found.items() if lines} == own, found
    for name in METHODS:
        assert len([file for file in own if f'"{name}"' in sources[file]]) == 1, name


@pytest.mark.parametrize(
    "source",
    [
        'campaign.method == "anything"',
        '"II" in setup.config["method"]',
        'method in ("one", "other")',
        'campaign.method.startswith("iso")',
        "campaign.method[8:]",
        'campaign.procedure.name != "anything"',
        'LOOSER = {"forgan": 5e-3}',
        "match status['method']:\n    case _: pass",
    ],
)
def test_the_guard_sees_each_way_to_pick_by_name(source):
    assert offences(source) == [1]


def test_the_firmware_runs_the_same_methods():
    tree = ast.parse((ROOT / "firmware/station/sequences/__init__.py").read_text("utf-8"))
    (table,) = [node for node in ast.walk(tree) if isinstance(node, ast.Dict)]
    assert {key.value for key in table.keys} == set(METHODS)


def test_a_description_in_the_list_is_all_that_a_new_method_needs(tmp_path, monkeypatch):
    path = write_campaign(tmp_path, clear_log(), method="house")
    with pytest.raises(pyracal.InputError, match="method = 'house': must be 'iso9847-Ia', .* 'forgan' or 'monitor'"):
        pyracal.calibrate(path)
    house = dataclasses.replace(transfer.HORIZONTAL, name="house", title=lambda _: "Our own transfer")
    monkeypatch.setitem(METHODS, "house", house)
    calibration = pyracal.calibrate(path, tmp_path / "out")
    assert calibration.summary().loc["T1", "sensitivity"] == pytest.approx(8)
    assert "Our own transfer" in (tmp_path / "out" / "T1.xml").read_text("utf-8")
