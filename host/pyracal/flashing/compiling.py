"""The firmware as bytecode, which loads faster and takes far less flash and heap than source."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import mpy_cross

from ..errors import InputError
from ..resources import board_files

MPY_VERSION = 6


def compile_file(source: Path, name: str) -> bytes:
    """`name` is what tracebacks on the board will show."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "out.mpy"
        process = mpy_cross.run("-s", name, "-o", str(target), str(source), stderr=subprocess.PIPE)
        problem = process.communicate()[1].decode().strip()
        if process.returncode:
            raise InputError(f"{source}: mpy-cross cannot compile it: {' '.join(problem.split())}")
        if (data := target.read_bytes())[1] != MPY_VERSION:
            raise InputError(f"this mpy-cross writes .mpy version {data[1]}; install one that writes {MPY_VERSION}")
        return data


@cache
def compiled_files(board: str) -> dict[str, bytes]:
    """Content by path on the board. main.py stays source, as MicroPython runs no main.mpy."""
    sources = dict(board_files(board))
    main = sources.pop("main.py").read_bytes()
    return {name[:-3] + ".mpy": compile_file(path, name) for name, path in sources.items()} | {"main.py": main}
