"""The firmware as bytecode in one file, which takes far less flash and heap than its source."""

import re
import struct
import subprocess
import tempfile
from binascii import crc32
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path, PurePosixPath

import mpy_cross

from ...errors import InputError
from ...resources import BOARDS, board_files
from .condensing import condense, short_names
from .interning import names_in_bytecode, with_names
from .renaming import renamed

MPY_VERSION = 6
PACK = "station.pack"
_MOUNT = "/p"  # as in firmware/packed.py


def compile_source(source: bytes, name: str, origin: Path) -> bytes:
    """`name` is what tracebacks on the board will show, and `origin` what a message here does."""
    with tempfile.TemporaryDirectory() as folder:
        copy, target = Path(folder) / origin.name, Path(folder) / "out.mpy"
        copy.write_bytes(source)
        process = mpy_cross.run("-s", name, "-o", str(target), str(copy), stderr=subprocess.PIPE)
        problem = process.communicate()[1].decode().strip()
        if process.returncode:
            raise InputError(f"{origin}: mpy-cross cannot compile it: {' '.join(problem.split())}")
        if (data := target.read_bytes())[1] != MPY_VERSION:
            raise InputError(f"this mpy-cross writes .mpy version {data[1]}; install one that writes {MPY_VERSION}")
        return data


def compile_file(source: Path, name: str) -> bytes:
    return compile_source(source.read_bytes(), name, source)


def pack(files: dict[str, bytes]) -> bytes:
    """What firmware/packed.py mounts. docs/formats.md defines it."""
    folders = {str(folder) for name in files for folder in PurePosixPath(name).parents[:-1]}
    parts = dict.fromkeys(sorted(folders), b"") | files
    index, offset = b"", 7 + 8 * len(parts)
    for name, part in parts.items():
        index += struct.pack("<II", crc32(f"/{name}".encode()), offset if part else 0)
        offset += len(part)
    return struct.pack("<4sBH", b"PYRP", 1, len(index)) + index + b"".join(parts.values())


def _names_module(files: dict[str, bytes]) -> bytes:
    """Return the module that firmware/packed.py loads first. It has the names of the modules that come and go."""
    sources = {name: path.read_text(encoding="utf-8") for name, path in board_files("pico").items()}
    passing = {name for text in sources.values() for name in re.findall(r"heap\.unload\((\w+)\)", text)}
    for name, text in sources.items():  # the self-test borrows drivers
        if name.startswith("station/console/"):
            passing.update(re.findall(r"from \.\.drivers(?:\.| import )([a-z]\w+)", text))
    modules = [f"_{module}" for module in passing if f"_{module}.mpy" in files]
    names = {name for module in modules for name in [module.encode(), *names_in_bytecode(files[f"{module}.mpy"])]}
    return with_names(compile_source(b"", f"{_MOUNT}/_names.mpy", Path("names.py")), sorted(names))


@cache
def _packed_station() -> bytes:
    paths = {name: path for name, path in board_files("pico").items() if name.startswith("station/")}
    condensed = condense({name: path.read_text(encoding="utf-8") for name, path in paths.items()})
    loose = {path for board in BOARDS for name, path in board_files(board).items() if name not in paths}
    chosen = short_names(condensed, [path.read_text(encoding="utf-8") for path in loose])

    def compiled(name: str) -> tuple[str, bytes]:
        path, text = condensed[name]
        target = f"{path[:-3]}.mpy"
        # The board keeps the path that it loads from in any case, so that name for tracebacks costs nothing.
        return target, compile_source(renamed(text, chosen).encode(), f"{_MOUNT}/{target}", paths[name])

    with ThreadPoolExecutor() as pool:
        files = dict(pool.map(compiled, condensed))
    return pack(files | {"_names.mpy": _names_module(files)})


@cache
def compiled_files(board: str) -> dict[str, bytes]:
    """Content by path on the board. main.py stays source, as MicroPython runs no main.mpy."""
    sources = board_files(board)
    loose = {f"{name}.mpy": compile_file(sources[f"{name}.py"], f"{name}.py") for name in ("board", "packed")}
    return loose | {PACK: _packed_station(), "main.py": sources["main.py"].read_bytes()}
