"""What `flash` does to the firmware's source before it compiles it."""

import ast

import pytest

from pyracal.resources import board_files
from pyracal.station.flashing.condensing import condense

SOURCES = {name: path.read_text("utf-8") for name, path in board_files("pico").items() if name.startswith("station/")}
PART = """\
from ..storage import store, flags as bits
from ..storage.store import (
    load,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .other import Other

_LIMIT = 5
_count = 0


class Part:
    def _step(self):
        self._größe = "_step, é", self._step, _LIMIT, store._foreign
"""


def test_names_shrink_and_everything_else_stays():
    others = {f"station/{name}.py": "" for name in ("storage/__init__", "storage/store", "storage/flags")}
    condensed = condense(others | {"station/rig/part.py": PART})
    path, text = condensed["station/rig/part.py"]
    lines = text.split("\n")
    assert path == "_part.py" and "station/storage/__init__.py" not in condensed
    assert lines[:2] == ["import _store as store; import _flags as bits", "from _store import load"]
    assert not any(lines[2:9]) and lines[9:11] == ["_LIMIT = const(5)", "_count = 0"]
    assert lines[14:16] == ["    def _1(self):", '        self._0 = "_step, é", self._1, _LIMIT, store._foreign']


def test_two_files_of_one_name_are_refused():
    with pytest.raises(ValueError, match="same name"):
        condense({"station/rig/part.py": "", "station/motion/part.py": ""})


def test_every_function_keeps_its_line():
    def lines(text):
        return [
            node.lineno for node in ast.walk(ast.parse(text)) if isinstance(node, ast.AsyncFunctionDef | ast.Return)
        ]

    for name, (_, text) in condense(SOURCES).items():
        assert lines(text) == lines(SOURCES[name]), name


def test_no_private_name_is_used_outside_its_own_object():
    """Each file's are numbered by themselves, and only the emulator would show it."""
    for name, text in SOURCES.items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.startswith("__"):
                assert ast.unparse(node.value) == "self", f"{name}:{node.lineno}"
            if isinstance(node, ast.ImportFrom):
                assert not [alias for alias in node.names if alias.name.startswith("_")], f"{name}:{node.lineno}"
