"""The firmware as bytecode in one file, which takes far less flash and heap than its source."""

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
        return pack(dict(pool.map(compiled, condensed)))


@cache
def compiled_files(board: str) -> dict[str, bytes]:
    """Content by path on the board. main.py stays source, as MicroPython runs no main.mpy."""
    sources = board_files(board)
    loose = {f"{name}.mpy": compile_file(sources[f"{name}.py"], f"{name}.py") for name in ("board", "packed")}
    return loose | {PACK: _packed_station(), "main.py": sources["main.py"].read_bytes()}
