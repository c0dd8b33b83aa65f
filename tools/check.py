"""Everything that CI checks: ruff, mypy, the import rules, the firmware's tests under MicroPython, and pytest.

With --quick, pytest leaves out the tests that are marked slow. With any other argument, pytest runs alone.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pyracal.bench import fetch

PYTHON = [sys.executable, "-m"]
PORTS = ("rp2", "esp32")


def firmware_types(port: str) -> list[str]:
    """mypy against a port's own stubs, in place of CPython's standard library."""
    stubs = fetch.stubs(port)
    config = Path(".mypy_cache") / f"{port}.ini"
    config.parent.mkdir(exist_ok=True)
    config.write_text(
        f"[mypy]\nmypy_path = {stubs}, firmware\ncustom_typeshed_dir = {stubs}\ncache_dir = .mypy_cache/{port}\n"
        "disallow_untyped_defs = True\nfollow_imports = silent\nfollow_imports_for_stubs = True\n"
        "no_site_packages = True\n"
        "[mypy-board,flashbdev,logging,datetime]\nignore_missing_imports = True\n"
    )
    boards = sorted(map(str, Path("boards").glob("pico*.py" if port == "rp2" else "esp32*.py")))
    return [*PYTHON, "mypy", "--config-file", str(config), "firmware", *boards]


def captured(command: list[str]) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)


def main(arguments: list[str]) -> int:
    pytest = [*PYTHON, "pytest", "-q"]
    if "--quick" in arguments:
        pytest += ["-m", "not slow"]
    if pytest_arguments := [argument for argument in arguments if argument != "--quick"]:
        return subprocess.call([*pytest, *pytest_arguments])
    micropython = fetch.npm("@micropython/micropython-webassembly-pyscript", "1.27.0")
    steps = {
        "ruff": [*PYTHON, "ruff", "check", "."],
        "ruff format": [*PYTHON, "ruff", "format", "--check", "."],
        "import rules": [sys.executable, "tools/imports.py"],
        "mypy, host": [*PYTHON, "mypy"],
        **{f"mypy, firmware on {port}": firmware_types(port) for port in PORTS},
        "firmware tests under MicroPython": [str(fetch.node()), "tools/micropython.mjs", str(micropython)],
    }
    failed = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, done in zip(steps, pool.map(captured, steps.values()), strict=True):
            sys.stdout.buffer.write(f"== {name}\n".encode() + done.stdout)
            sys.stdout.flush()
            failed += [name] if done.returncode else []
    print("== pytest", flush=True)
    if subprocess.call([*pytest, "-n", "auto", "--dist", "worksteal"]):
        failed.append("pytest")
    if failed:
        print(f"FAILED: {'; '.join(failed)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
