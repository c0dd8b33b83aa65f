"""Takes out of the firmware's source what would cost a board heap and give it nothing.

Files and lines stay, so a traceback still leads to the source.
"""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from . import renaming

# Board files import these drivers, and a method's file is found by its name.
_NAMED_OUTSIDE = re.compile(r"station(\.drivers(\.(board|rp2|volume))?|\.sequences(\.\w+)?)?")


class _Edit(NamedTuple):
    line: int  # from 1
    start: int  # in bytes of UTF-8, as `ast` counts
    end: int | None
    text: str


def _without_type_imports(tree: ast.Module) -> Iterator[_Edit]:
    for statement in tree.body:
        if ast.unparse(statement).startswith(("TYPE_CHECKING = ", "if TYPE_CHECKING:")):
            for line in range(statement.lineno, (statement.end_lineno or 0) + 1):
                yield _Edit(line, 0, None, "")


def _constants_folded(tree: ast.Module) -> Iterator[_Edit]:
    """A private `const` has no name on the board. It must be set once, before its first use."""
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name) as target], ast.Constant() as value) if re.fullmatch("_[A-Z_]+", name):
                others = [node for node in names if node.id == name and node is not target]
                if all(isinstance(node.ctx, ast.Load) and node.lineno > target.lineno for node in others):
                    if value.end_lineno == value.lineno and value.end_col_offset:
                        yield _Edit(value.lineno, value.col_offset, value.col_offset, "const(")
                        yield _Edit(value.lineno, value.end_col_offset, value.end_col_offset, ")")


def _module(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _short_name(path: str) -> str:
    """station/storage/journal.py becomes the module _journal, unless code outside the pack names it."""
    module = _module(path)
    return module if _NAMED_OUTSIDE.fullmatch(module) else "_" + module.rpartition(".")[2]


def _import_renamed(node: ast.ImportFrom, path: str, modules: set[str]) -> str:
    source = "/".join([*path.split("/")[: -node.level], *(node.module or "").split(".")]).rstrip("/")
    statements, members = [], []
    for alias in node.names:
        if {f"{source}/{alias.name}.py", f"{source}/{alias.name}/__init__.py"} & modules:
            statements.append(f"import {_short_name(f'{source}/{alias.name}')} as {alias.asname or alias.name}")
        else:
            members.append(ast.unparse(alias))
    return "; ".join(statements + [f"from {_short_name(source)} import {', '.join(members)}"] * bool(members))


def _imports_renamed(tree: ast.Module, path: str, modules: set[str]) -> Iterator[_Edit]:
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            yield _Edit(node.lineno, node.col_offset, None, _import_renamed(node, path, modules))
            for line in range(node.lineno + 1, (node.end_lineno or 0) + 1):
                yield _Edit(line, 0, None, "")


def _path_on_board(path: str) -> str:
    stem = _short_name(path).replace(".", "/")
    return f"{stem}/__init__.py" if path.endswith("/__init__.py") else f"{stem}.py"


def _applied(text: str, edits: list[_Edit]) -> str:
    lines = [bytearray(line.encode()) for line in text.split("\n")]
    for edit in sorted(edits, key=lambda edit: edit[:2], reverse=True):
        lines[edit.line - 1][edit.start : edit.end] = edit.text.encode()
    return b"\n".join(lines).decode()


def condense(sources: dict[str, str]) -> dict[str, tuple[str, str]]:
    """For each path, such as station/app.py, its path in the pack and its text. A room's __init__.py is left out."""
    trees = {path: ast.parse(text, path) for path, text in sources.items()}
    condensed = {}
    for path, tree in trees.items():
        if path.endswith("/__init__.py") and _short_name(path).startswith("_"):
            continue
        edits = [*_constants_folded(tree), *_imports_renamed(tree, path, set(sources))]
        text = _applied(_applied(sources[path], edits), list(_without_type_imports(tree)))
        condensed[path] = (_path_on_board(path), text)
    if len({short for short, _ in condensed.values()}) < len(condensed):
        raise ValueError("two of the firmware's files have the same name")
    return condensed


def short_names(condensed: dict[str, tuple[str, str]], loose: list[str]) -> dict[str, str]:
    """`loose` has the texts of the files outside the pack. Their names stay, and those that a board file can reach."""
    texts = {_module(path): text for path, text in condensed.values()}
    reachable = [text for module, text in texts.items() if re.fullmatch(r"station(\.drivers\.\w+)?", module)]
    return renaming.short_names(texts, set().union(*map(renaming.names_in, loose + reachable)))
