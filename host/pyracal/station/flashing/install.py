"""The steps of `pyracal flash`. Each can be repeated, and none touches the journal or the settings."""

import contextlib
import hashlib
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath

from ...campaign.parsing import read_text, read_toml
from ...errors import InputError
from ..link.operations import left_alone
from ..link.ports import SerialPort
from . import identity
from .booting import answers, boot_traceback
from .compiling import PACK, compile_file, compiled_files
from .pins import settings_file, stored_problem
from .remote import Remote

LIBRARIES = ("logging", "datetime")

# A running station's watchdog is about to strike, and mpremote hangs if it does so in mid-command.
# This gives it a fresh period; a reset always follows.
_FEED = """
import sys
if sys.platform in ('rp2', 'esp32'):
    import machine
    machine.WDT(timeout=8000)
"""
_STORED_PINS = """
try:
    with open('pins.set') as file:
        result = [result, file.read()]
except (OSError, UnicodeError):
    result = [result, '']
"""
# A main.py or board.py of somebody else's is set aside. The marker makes the next boot a quiet one.
_MAKE_WAY = """
import os
names = os.listdir()
if not any(name in names for name in %r):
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
    try:
        os.remove(path)
    except OSError:
        pass
for path in %r:
    if not os.listdir(path):
        os.rmdir(path)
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


def _recognise(
    remote: Remote, asked: str | None, pins: Path | None, say: Callable[[str], None]
) -> tuple[str, dict[str, bytes]]:
    """The board that answers, and the file of the user's pins for it. Nothing on the board is changed."""
    about, stored = remote.evaluate(_FEED + identity.SCRIPT + _STORED_PINS)
    found = identity.Identity(*about)
    try:
        if wrong := found.problem(asked):
            raise InputError(f"{remote.port}: {wrong}")
        assert found.board
        if not pins and (wrong := stored_problem(found.board, stored, found.taken_pins)):
            raise InputError(f"{remote.port}: the pins in use do not suit this board, so give --pins: {wrong}")
        changes = {"pins.set": settings_file(found.board, pins, found.taken_pins)} if pins else {}
    except InputError:
        remote.reset()  # whatever ran before runs again
        raise
    say(f"Found MicroPython {found.release} on {found.machine}: board {found.board}")
    if advice := found.advice():
        say(advice)
    return found.board, changes


def _folders(names: Iterable[str]) -> list[str]:
    """Every folder on the way to those files, outermost first."""
    return sorted({str(folder) for name in names for folder in PurePosixPath(name).parents} - {"."})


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
    # An empty folder would be imported in place of a module of its name.
    # The old pack goes first, as a full flash has no room for two.
    remote.evaluate(_ARRANGE % (stale + [PACK] * (PACK in changed), _folders(stale)[::-1], _folders(changed)))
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


def _check_boot(remote: Remote, say: Callable[[str], None]) -> None:
    """Wait for the station, and show the traceback if one stops it. Mere silence is for the next command to report."""
    for _ in range(3):
        try:
            with contextlib.closing(SerialPort(remote.port)) as port:
                trace = None if answers(port) else boot_traceback(port)
        except InputError:  # the watchdog that a failed boot armed has taken the port away
            remote.wait()
            continue
        if not trace:
            return
        say(trace)
        raise InputError(f"{remote.port}: the firmware is on the board, but fails to start: {trace.splitlines()[-1]}")


def install(
    port: str,
    asked: str | None,
    pins: Path | None,
    extra: dict[str, bytes],
    mip: bool,
    index: str | None,
    say: Callable[[str], None],
) -> None:
    """Leave the board running this version. `extra` holds further files, by their path on the board."""
    if pins and asked:
        settings_file(asked, pins)  # a mistake in it need not interrupt the station
    elif pins:
        read_toml(read_text(pins), pins)
    with left_alone(port, say):
        compiled_files(asked or "pico")  # now, and not while the board's watchdog runs
        remote = Remote(port)
        board, changes = _recognise(remote, asked, pins, say)
        firmware = compiled_files(board)
        ours = {"maintenance", "station", *(name.partition("/")[0] for name in firmware)} - {"main.py", "board.mpy"}
        remote.evaluate(_FEED + _MAKE_WAY % sorted(ours))
        remote.reset()
        _copy(remote, extra | changes | firmware, say)
        say("Verified every file by its SHA-256")
        if mip:
            _install_by_mip(remote, index, say)
        remote.evaluate("import os\nif 'maintenance' in os.listdir(): os.remove('maintenance')\nresult = None")
        remote.reset()
        _check_boot(remote, say)
