"""Checks the lower bounds in pyproject.toml: `python3 tools/run.py lowest [pytest arguments]`.

It installs the lowest release of each dependency that the bounds allow into a temporary environment, and runs the demo
and some tests there. What those dependencies need in turn, and the tools for testing, are at their newest.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Between them, these sign and verify, read each binary format, serve the page and compile the firmware.
TESTS = [f"tests/host/test_{name}.py" for name in ("signing", "restored", "file_formats", "web", "condensing")]
NOT_NEEDED = ("import-linter", "mypy", "ruff")


def main(pytest_arguments: list[str]) -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    # import-linter would ask for a later rich than pyracal does.
    tools = [name for name in project["optional-dependencies"]["test"] if not name.startswith(NOT_NEEDED)]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        venv.create(Path(folder, "venv"), with_pip=True)
        python = Path(folder, "venv", "Scripts/python.exe" if os.name == "nt" else "bin/python")
        lowest = Path(folder, "lowest.txt")
        resolve = ["compile", "pyproject.toml", "--resolution", "lowest-direct", "--no-header", "--no-annotate"]
        install = ["install", "--requirement", lowest, "--editable", ROOT, *tools]
        steps: list[list[object]] = [
            ["pip", "install", "--quiet", "uv"],  # pip cannot choose the lowest versions
            ["uv", "pip", *resolve, "--quiet", "--output-file", lowest],
            ["uv", "pip", *install],
            ["pyracal", "demo", "--out", Path(folder, "demo")],
            ["pytest", "-q", *(pytest_arguments or TESTS)],
        ]
        for step in steps:
            if subprocess.call([python, "-m", *map(str, step)], cwd=ROOT, env=environment):
                print(f"FAILED: {' '.join(map(str, step))}")
                return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
