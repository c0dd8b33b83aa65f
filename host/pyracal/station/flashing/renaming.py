"""Gives the firmware's own names a few short ones to share.

MicroPython keeps every name that it has loaded for good, at some 15 bytes each, and the table of them doubles as it
grows. One name is replaced alike everywhere, and two get the same one only if no file has both.
"""

import ast
import builtins
import io
import itertools
import keyword
import re
import string
import tokenize
from collections.abc import Iterator

# Names of the firmware's that MicroPython's own objects, logging or datetime have too. A test holds it to the stubs.
FOREIGN = set(
    """
    _loop _state _value add append cancel clear code collect count day days discard done drive empty end feed flush full
    function handlers hour idle index items key memory minute now off on parity path put read release replace scan
    second seconds send serial size start state step stop text threshold values wait walk write
    """.split()
)
# Found by their text, used by the benchmark, or special to Python.
_FIXED = re.compile(r"do_\w+|Sequence|Sun|position|self|__\w+__")


def _tokens(text: str) -> Iterator[tokenize.TokenInfo]:
    return (token for token in tokenize.generate_tokens(io.StringIO(text).readline) if token.type == tokenize.NAME)


def names_in(text: str) -> set[str]:
    return {token.string for token in _tokens(text)}


def _defined(tree: ast.Module) -> Iterator[str]:
    """Locals are left out, as they have no name on the board."""
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(attr=name, ctx=ast.Store()) | ast.arg(name) | ast.alias(asname=str(name)):
                yield name
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                yield name
        for statement in node.body if isinstance(node, ast.Module | ast.ClassDef) else ():
            if isinstance(statement, ast.Assign | ast.AnnAssign):
                own = [
                    part.id
                    for part in ast.walk(statement)
                    if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
                ]
                hidden = statement.value and ast.unparse(statement.value).startswith("const(")
                yield from (name for name in own if not (hidden and name.startswith("_")))


def _imported(tree: ast.Module, own_modules: set[str]) -> Iterator[str]:
    """The names of modules, and what is taken from those that are not the firmware's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (part for alias in node.names for part in alias.name.split("."))
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module or "").split(".")
            yield from (alias.name for alias in node.names if node.module not in own_modules)


def _related(trees: dict[str, ast.Module], names: dict[str, set[str]]) -> list[set[str]]:
    """The names of each file, with those of every file that has a base of one of its classes."""
    classes = [(path, node) for path, tree in trees.items() for node in tree.body if isinstance(node, ast.ClassDef)]

    def inherited(path: str) -> set[str]:
        bases = {ast.unparse(base) for own, kind in classes if own == path for base in kind.bases}
        return names[path].union(*(inherited(other) for other, kind in classes if kind.name in bases and other != path))

    return [inherited(path) for path in trees]


def short_names(texts: dict[str, str], outside: set[str]) -> dict[str, str]:
    """`texts` are by module. `outside` has the names that code outside them may use."""
    trees = {module: ast.parse(text) for module, text in texts.items()}
    names = {module: names_in(text) for module, text in texts.items()}
    kept = (
        outside
        | FOREIGN
        | set(dir(builtins))
        | {name for tree in trees.values() for name in _imported(tree, set(texts))}
    )
    own = {name for tree in trees.values() for name in _defined(tree) if not _FIXED.fullmatch(name)} - kept
    taken = kept.union(keyword.kwlist, *names.values())
    spare = [name for name in map("".join, itertools.product(string.ascii_letters, repeat=2)) if name not in taken]
    groups, chosen = _related(trees, names), dict[str, str]()
    for name in sorted(own, key=lambda name: (-sum(name in group for group in groups), name)):
        beside = {chosen[other] for group in groups if name in group for other in group if other in chosen}
        chosen[name] = next(short for short in spare if short not in beside)
    return chosen


def renamed(text: str, chosen: dict[str, str]) -> str:
    lines = text.split("\n")
    for token in reversed(list(_tokens(text))):
        if token.string in chosen:
            (number, start), (_, end) = token.start, token.end
            lines[number - 1] = lines[number - 1][:start] + chosen[token.string] + lines[number - 1][end:]
    return "\n".join(lines)
