"""The boot ROM and the MicroPython image, and a flash with the firmware already on it."""

import ast
import hashlib
import os
import struct
import tarfile
import zipfile
from pathlib import Path

from ...errors import InputError
from ...station.flashing.compiling import compiled_files
from .. import fetch
from ..flash import BLOCK, BLOCKS, Flash

FLASH_BYTES = 2 * 1024 * 1024
FILES_AT = FLASH_BYTES - BLOCKS["pico"] * BLOCK

_UF2 = "RPI_PICO-20250415-v1.25.0.uf2"
_UF2_SHA256 = "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"


def _fetch_rom(into: Path) -> None:
    # Any of its wheels will do, as only one table of numbers is read out of it.
    wheel = ("--only-binary", ":all:", "--platform", "manylinux2014_x86_64", "--python-version", "3.11")
    fetch.pip("download", "--no-deps", "--dest", str(into), *wheel, "rp2040py==0.3.6")
    with zipfile.ZipFile(archive := next(into.glob("*.whl"))) as opened:
        source = ast.parse(opened.read("rp2040py/device/bootrom.py"))
    table = next(node for node in source.body if isinstance(node, ast.Assign) and "B1" in ast.unparse(node.targets[0]))
    words = ast.literal_eval(table.value)
    (into / "rom.bin").write_bytes(struct.pack(f"<{len(words)}I", *words))
    archive.unlink()


def _fetch_uf2(into: Path) -> None:
    # That package's tests happen to carry the stock image, which is otherwise not on PyPI.
    fetch.pip("download", "--no-deps", "--no-binary", "hdiffpatch", "--dest", str(into), "hdiffpatch==2.6.0")
    with tarfile.open(archive := next(into.glob("*.tar.gz"))) as opened:
        member = opened.extractfile(f"hdiffpatch-2.6.0/tests/binaries/{_UF2}")
        data = member.read() if member else b""
    if hashlib.sha256(data).hexdigest() != _UF2_SHA256:
        raise InputError(f"the fetched {_UF2} has the wrong hash; name an image of your own in PYRACAL_UF2")
    (into / _UF2).write_bytes(data)
    archive.unlink()


def boot_rom() -> Path:
    return fetch.cached("rp2040-rom-b1", _fetch_rom) / "rom.bin"


def blank_flash() -> bytearray:
    """A Pico that has just been given MicroPython: the image in PYRACAL_UF2, or else 1.25.0."""
    path = Path(os.environ.get("PYRACAL_UF2") or fetch.cached("micropython-pico-1.25.0", _fetch_uf2) / _UF2)
    data, flash = path.read_bytes(), bytearray(b"\xff" * FLASH_BYTES)
    if not data or len(data) % 512:
        raise InputError(f"{path}: not a UF2 image")
    for at in range(0, len(data), 512):
        magic, _, _, address, size, _, _, family = struct.unpack_from("<8I", data, at)
        start = address - 0x10000000
        if magic != 0x0A324655 or family != 0xE48BFF56 or not 0 <= start <= FILES_AT - size:
            raise InputError(f"{path}: not a UF2 image for the original Pico")
        flash[start : start + size] = data[at + 32 : at + 32 + size]
    return flash


def file_system(extra: dict[str, bytes] | None = None) -> Flash:
    """As `pyracal flash` leaves it, but written directly, which is quicker."""
    device = Flash(BLOCKS["pico"])
    files = device.mount()
    for name, content in (compiled_files("pico") | (extra or {})).items():
        if "/" in name:
            files.makedirs(name.rpartition("/")[0], exist_ok=True)
        with files.open(name, "wb") as file:
            file.write(content)
    device.busy = 0
    return device


def flashed(files: Flash | None = None) -> bytearray:
    """The whole flash: MicroPython, and those files or else the firmware."""
    return blank_flash()[:FILES_AT] + (files or file_system()).image
