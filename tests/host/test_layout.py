"""Each rule of the layout can fail."""

import shutil
import subprocess
import sys

import pytest

from helpers import ROOT

FOR_TYPES = "\nTYPE_CHECKING = False\nif TYPE_CHECKING:\n    {}\n"
IN_FUNCTION = "\ndef late():\n    {}\n"
HOST, FIRMWARE = "host/pyracal/", "firmware/station/"


def checked(folder, additions):
    """What tools/imports.py says of a copy of the checkout, with text added to some files."""
    for side in ("host", "firmware"):
        shutil.copytree(ROOT / side, folder / side, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    for name, text in additions.items():
        with (folder / name).open("a", encoding="utf-8") as file:
            file.write(text)
    command = [sys.executable, "-X", "utf8", ROOT / "tools" / "imports.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_the_checkout_keeps_the_rules(tmp_path):
    done = checked(tmp_path, {})
    assert done.returncode == 0 and "3 kept, 0 broken" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("file", "text", "rule"),
    [
        (HOST + "campaign/new.py", IN_FUNCTION.format("from ..certificates import register"), "Host rooms"),
        (HOST + "stray.py", "", "Host rooms"),
        (HOST + "calibration/uncertainty/new.py", FOR_TYPES.format("from .. import methods"), "Within calibration"),
        (FIRMWARE + "drivers/new.py", FOR_TYPES.format("from ..storage import store"), "Firmware rooms"),
    ],
    ids=["host", "in no room", "calibration", "firmware"],
)
def test_an_import_upwards_fails(tmp_path, file, text, rule):
    done = checked(tmp_path, {file: text})
    assert done.returncode == 1 and f"{rule} BROKEN" in done.stdout and "A circle" not in done.stdout


@pytest.mark.parametrize(
    "additions",
    [
        {HOST + "data/a.py": "from . import b", HOST + "data/b.py": FOR_TYPES.format("from .a import A")},
        {FIRMWARE + "rig/a.py": "import station.rig.b", FIRMWARE + "rig/b.py": IN_FUNCTION.format("from . import a")},
        {HOST + "campaign/values.py": IN_FUNCTION.format("from . import Campaign")},
        {HOST + "data/a.py": "from .archive import pages", HOST + "data/archive/__init__.py": "from .. import a"},
    ],
    ids=["for types", "in a function", "a name from __init__", "entering a package"],
)
def test_a_circle_within_one_room_fails(tmp_path, additions):
    done = checked(tmp_path, additions)
    assert done.returncode == 1 and "0 broken" in done.stdout
    (line,) = [line for line in done.stdout.splitlines() if line.startswith("A circle")]
    assert all(name in line for name in additions)
