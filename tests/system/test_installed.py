"""The package works away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT, results

PIP = [sys.executable, "-m", "pip", "--quiet"]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_copy(source, tmp_path):
    if source == "wheel":
        subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
        requirement = next(tmp_path.glob("pyracal-*.whl"))
    elif shutil.which("git") and (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", "--no-deps", "--target", site, requirement], check=True)

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    script = "from pyracal.resources import board_files as f; print(f('esp32')['board.py'], f('pico')['main.py'])"
    assert python("-c", script).count(str(site)) == 2
    python("-m", "pyracal", "demo", "--out", "out")
    assert all(result["conforms"] for result in results(tmp_path / "out").values())
