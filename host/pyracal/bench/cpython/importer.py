"""Loads the firmware's files afresh for each boot, apart from the host's own modules."""

import __future__

import builtins
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any

from ...resources import board_files

# These behave alike on both Pythons, as far as the firmware uses them.
_SHARED = {"array", "binascii", "errno", "io", "json", "math", "struct"}
_OPTIONAL = {"datetime", "logging"}


@cache
def _compiled(path: Path) -> CodeType:
    # MicroPython never evaluates annotations.
    return compile(path.read_text(encoding="utf-8"), str(path), "exec", __future__.annotations.compiler_flag)


class Importer:
    """Any module that a stock board lacks fails to import here too."""

    def __init__(self, board: str, modules: dict[str, Any], replaced: dict[str, Any], libraries: bool = True) -> None:
        self.modules = modules
        modules["packed"] = SimpleNamespace(mount=lambda: None)  # the sources are at hand here, unlike bytecode
        self._files = board_files(board)
        self._allowed = _SHARED | (_OPTIONAL if libraries else set())
        self._builtins = vars(builtins) | replaced | {"__import__": self._import}

    def load(self, name: str) -> Any:
        if name in self.modules:
            return self.modules[name]
        if name in self._allowed:
            return __import__(name)
        parent, _, leaf = name.rpartition(".")
        owner = self.load(parent) if parent else None
        stem = name.replace(".", "/")
        package = f"{stem}/__init__.py" in self._files
        path = self._files.get(f"{stem}/__init__.py" if package else f"{stem}.py")
        if path is None:
            raise ImportError(f"no module named {name!r}")
        module = self.modules[name] = ModuleType(name)
        vars(module).update(__builtins__=self._builtins, __package__=name if package else parent)
        exec(_compiled(path), vars(module))
        if owner:
            setattr(owner, leaf, module)
        return module

    def _import(self, name: str, scope: Any = None, _: Any = None, names: Any = (), level: int = 0) -> Any:
        if level:
            package = scope["__package__"].rsplit(".", level - 1)[0]
            name = f"{package}.{name}" if name else package
        module = self.load(name)
        for wanted in names or ():
            if not hasattr(module, wanted):
                self.load(f"{name}.{wanted}")
        return module if names else self.load(name.partition(".")[0])
