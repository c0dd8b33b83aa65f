"""The steps of `pyracal flash`. Each can be repeated, and none touches the journal or the settings."""

import hashlib
import tempfile
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError
from ..link.ports import SerialPort
from .compiling import MPY_VERSION, compile_file, compiled_files
from .remote import Remote

LIBRARIES = ("logging", "datetime")
_OLDEST = (1, 23)
_PLATFORMS = {"pico": "rp2", "esp32": "esp32"}

# A running station's watchdog is about to strike, and mpremote hangs if it does so in mid-command.
# This gives it a fresh period; a reset always follows.
_FEED = "import machine\nmachine.WDT(timeout=8000)\n"
_IDENTIFY = (
    "import sys\nresult = [sys.platform, sys.implementation.version[:3], getattr(sys.implementation, '_mpy', 0)]"
)
# A main.py or board.py of somebody else's is set aside. The marker makes the next boot a quiet one.
_MAKE_WAY = """
import os
names = os.listdir()
if 'station' not in names and 'maintenance' not in names:
    for name in ('main.py', 'board.py'):
        if name in names:
            os.rename(name, name + '.before-pyracal')
open('maintenance', 'w').close()
result = None
"""
_LIST = """
import os, hashlib, binascii
result = {}
def visit(path):
    try:
        folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    if folder:
        for name in os.listdir(path):
            visit(path + '/' + name)
        return
    digest = hashlib.sha256()
    with open(path, 'rb') as file:
        while True:
            data = file.read(1024)
            if not data:
                break
            digest.update(data)
    result[path] = binascii.hexlify(digest.digest()).decode()[:16]
for path in %r:
    visit(path)
"""
_ARRANGE = """
import os
for path in %r:
    os.remove(path)
for path in %r:
    try:
        os.mkdir(path)
    except OSError:
        pass
result = None
"""


def library_files(folder: Path) -> dict[str, bytes]:
    """From a folder of their files, or a checkout of micropython-lib."""
    files = {}
    for name in LIBRARIES:
        places = [folder / f"{name}.mpy", folder / f"{name}.py", folder / "python-stdlib" / name / f"{name}.py"]
        if not (path := next((place for place in places if place.is_file()), None)):
            raise InputError(f"{folder}: no {name}.py or {name}.mpy in it")
        files[f"lib/{name}.mpy"] = path.read_bytes() if path.suffix == ".mpy" else compile_file(path, path.name)
    return files


def _check_board(remote: Remote, board: str) -> str:
    platform, version, mpy = remote.evaluate(_FEED + _IDENTIFY)
    name = ".".join(map(str, version))
    wrong = None
    if platform != _PLATFORMS[board]:
        wrong = f"this board is an {platform}, not the {_PLATFORMS[board]} of --board {board}"
    elif tuple(version) < _OLDEST or mpy & 0xFF != MPY_VERSION:
        wrong = f"it has MicroPython {name}; pyracal needs 1.23 or later, with .mpy version {MPY_VERSION}"
    if wrong:
        remote.reset()  # whatever ran before runs again
        raise InputError(f"{remote.port}: {wrong}")
    return name


def _differing(remote: Remote, files: dict[str, bytes]) -> tuple[list[str], list[str]]:
    """The files to copy, and those to remove: leftovers, and sources that would shadow bytecode."""
    sources = [name[:-4] + ".py" for name in files if name.endswith(".mpy") and not name.startswith("station/")]
    there = remote.evaluate(
        _LIST % sorted({"station", *sources, *(name for name in files if not name.startswith("station/"))})
    )
    changed = [name for name, data in files.items() if there.get(name) != hashlib.sha256(data).hexdigest()[:16]]
    return changed, [name for name in there if name not in files]


def _copy(remote: Remote, files: dict[str, bytes], say: Callable[[str], None]) -> None:
    changed, stale = _differing(remote, files)
    say(f"Copying {len(changed)} of {len(files)} files")
    if not changed and not stale:
        return
    remote.evaluate(_ARRANGE % (stale, sorted({name.rpartition("/")[0] for name in changed} - {""})))
    with tempfile.TemporaryDirectory() as folder:
        arguments = []
        for index, name in enumerate(changed):
            (local := Path(folder) / str(index)).write_bytes(files[name])
            arguments += ["+", "fs", "cp", "-f", str(local), f":{name}"]
        if arguments:
            remote.run(*arguments[1:], timeout=300)
    if wrong := sum(_differing(remote, files), []):
        raise InputError(f"{remote.port}: {wrong[0]} differs after copying; run `pyracal flash` again")


def _install_by_mip(remote: Remote, index: str | None, say: Callable[[str], None]) -> None:
    there = remote.evaluate(_LIST % [f"lib/{name}.{ending}" for name in LIBRARIES for ending in ("py", "mpy")])
    lacking = [name for name in LIBRARIES if not any(path.startswith(f"lib/{name}.") for path in there)]
    if lacking:
        good, _ = remote.attempt("mip", *(["--index", index] if index else []), "install", *lacking, timeout=120)
        names = " and ".join(lacking)
        say(f"Installed {names}" if good else f"Could not fetch {names}; is this computer offline? Going on without.")


def install(
    port: str, board: str, extra: dict[str, bytes], mip: bool, index: str | None, say: Callable[[str], None]
) -> None:
    """Leave the board running this version. `extra` holds further files, by their path on the board."""
    files = extra | compiled_files(board)
    SerialPort(port).close()  # for its clearer messages
    remote = Remote(port)
    say(f"Found MicroPython {_check_board(remote, board)}")
    remote.evaluate(_FEED + _MAKE_WAY)
    remote.reset()
    _copy(remote, files, say)
    say("Verified every file by its SHA-256")
    if mip:
        _install_by_mip(remote, index, say)
    remote.evaluate("import os\nif 'maintenance' in os.listdir(): os.remove('maintenance')\nresult = None")
    remote.reset()
