"""What `flash` does to the firmware's source before it compiles it."""

import ast
import datetime
import logging
import re
from pathlib import Path

import pytest

from pyracal.bench import fetch
from pyracal.resources import board_files
from pyracal.station.flashing import compiling, renaming
from pyracal.station.flashing.condensing import condense, short_names
from pyracal.station.flashing.interning import names_in_bytecode, with_names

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


def test_imports_and_constants_shrink_and_everything_else_stays():
    others = {f"station/{name}.py": "" for name in ("storage/__init__", "storage/store", "storage/flags")}
    condensed = condense(others | {"station/rig/part.py": PART})
    path, text = condensed["station/rig/part.py"]
    lines = text.split("\n")
    assert path == "_part.py" and "station/storage/__init__.py" not in condensed
    assert lines[:2] == ["import _store as store; import _flags as bits", "from _store import load"]
    assert not any(lines[2:9]) and lines[9:11] == ["_LIMIT = const(5)", "_count = 0"]
    assert lines[14:] == PART.split("\n")[14:]


def test_names_are_shared_only_where_they_cannot_meet():
    texts = {
        "_base": "class Base:\n    def first(self, größe):\n        self.held = 'held, é', größe, self.read()\n",
        "_part": "from _base import Base\nfrom time import ticks\nclass Part(Base):\n    def other(ticks): pass\n",
        "_other": "_LIMIT = const(1)\ndef third(outer): pass\ndef do_it(): pass\n",
    }
    chosen = renaming.short_names(texts, {"outer"})
    assert set(chosen) == {"Base", "first", "größe", "held", "Part", "other", "third"}
    inherited = [short for name, short in chosen.items() if name != "third"]
    assert len(set(inherited)) == len(inherited) and chosen["third"] in inherited
    assert f"self.{chosen['held']} = 'held, é', {chosen['größe']}, self.read()" in renaming.renamed(
        texts["_base"], chosen
    )


def foreign_names():
    """All that MicroPython's stubs define in the modules that the firmware imports, and the two libraries'."""
    modules = {"builtins", *re.findall(r"^\s*(?:import|from) (\w+)", "\n".join(SOURCES.values()), re.MULTILINE)}
    names = {
        name
        for kind in (datetime.datetime, datetime.timedelta, logging.getLogger(), logging.StreamHandler())
        for name in dir(kind)
    }
    for port in ("rp2", "esp32"):
        stubs = fetch.stubs(port)
        for path in stubs.rglob("*.pyi"):
            if {path.stem, path.parent.name} & (modules | {"_mpy_shed"}):
                for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                    names.add(getattr(node, "name", None) or getattr(getattr(node, "target", None), "id", None))
    return names


def test_no_name_is_replaced_that_micropython_or_a_library_may_own():
    """Only the emulator would show it, and only where it runs that line."""
    nodes = [node for text in SOURCES.values() for node in ast.walk(ast.parse(text))]
    ours = {node.name for node in nodes if isinstance(node, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)}
    calls = [node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] not in ours]
    keywords = {word.arg for call in calls for word in call.keywords}
    reached = {node.attr for node in nodes if isinstance(node, ast.Attribute)} | ours
    chosen = short_names(condense(SOURCES), [])
    assert len(chosen) > 4 * len(set(chosen.values())) and not [
        node for node in nodes if isinstance(node, ast.JoinedStr)
    ]
    assert sorted(set(chosen) & (reached & foreign_names() | keywords)) == []


def test_names_can_be_added_to_bytecode():
    bytecode = compiling.compile_source(b"first_name = len(second_name)", "part.py", Path("part.py"))
    added = [b"x" * 200] + [b"name%d" % number for number in range(300)]  # each count takes two bytes
    assert set(names_in_bytecode(bytecode)) == {b"part.py", b"first_name", b"second_name"}
    assert names_in_bytecode(with_names(bytecode, added)) == names_in_bytecode(bytecode) + added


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
