"""Rewrites package.json, mip's list of the firmware's files. A test holds the two together."""

import json
from pathlib import Path

from pyracal import __version__
from pyracal.resources import board_files

PATH = Path(__file__).resolve().parent.parent / "package.json"


def text() -> str:
    names = [name for name in board_files("pico") if name != "board.py"]
    urls = ",\n".join(f"    {json.dumps([name, 'firmware/' + name])}" for name in names)
    needs = json.dumps([["logging", "latest"], ["datetime", "latest"]])
    return f'{{\n  "version": "{__version__}",\n  "deps": {needs},\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
