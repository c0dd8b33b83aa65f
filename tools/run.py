"""Sets up .venv on first use, then runs the tests, a benchmark or any pyracal command in it.

    python3 tools/run.py test [--quick] [pytest arguments]
    python3 tools/run.py benchmark NAME
    python3 tools/run.py releases [options]     what a release accepted, and the checkout refuses or changes
    python3 tools/run.py lowest                 the demo and some tests, on the lowest versions of the dependencies
    python3 tools/run.py demo [options]

It needs nothing but Python 3.11 or later.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extras: str) -> None:
    stamp = VENV / f"installed{extras.strip('[]')}.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv (once only)", flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extras}"]):
        sys.exit("The installation failed; see pip's message above.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("pyracal needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    command, *rest = arguments
    if command == "lowest":  # it makes an environment of its own
        return subprocess.call([sys.executable, ROOT / "tools" / "lowest_versions.py", *rest])
    set_up("[test]" if command in ("test", "benchmark") else "")
    # As pip does for an installed package. Where Python may not keep bytecode, each process would compile it anew.
    subprocess.call([PYTHON, "-m", "compileall", "-qq", ROOT / "host"])
    if command == "test":
        return subprocess.call([PYTHON, ROOT / "tools" / "check.py", *rest], cwd=ROOT)
    if command == "releases":
        return subprocess.call([PYTHON, "-m", "releases", *rest], cwd=ROOT / "tools")
    if command == "benchmark":
        names = sorted(path.stem.removeprefix("benchmark_") for path in (ROOT / "tools").glob("benchmark_*.py"))
        if not rest or rest[0] not in names:
            sys.exit(f"Name a benchmark: {', '.join(names)}")
        return subprocess.call([PYTHON, ROOT / "tools" / f"benchmark_{rest[0]}.py", *rest[1:]], cwd=ROOT)
    # Ctrl-C reaches the command too, which is left to end by itself. It would inherit SIG_IGN, but not a handler.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([PYTHON, "-m", "pyracal", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
