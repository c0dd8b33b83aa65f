"""The rules of the layout: rooms import only downwards, and no files import each other in a circle.

Run it in a checkout's top folder. pyproject.toml has the order of the rooms. Imports for types and inside
functions count.
"""

import ast
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

from importlinter.cli import lint_imports

SIDES = ("host", "firmware")


def _modules(side: Path) -> dict[str, Path]:
    dotted = {".".join(path.relative_to(side).with_suffix("").parts): path for path in sorted(side.rglob("*.py"))}
    return {name.removesuffix(".__init__"): path for name, path in dotted.items()}


def _packages_of(name: str) -> set[str]:
    return {name[:index] for index, letter in enumerate(name) if letter == "."}


def _named_in(module: str, modules: dict[str, Path]) -> Iterator[str]:
    """A name that is taken from a package, and is not one of its files, comes from its __init__.py."""
    path = modules[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield f"{source}.{alias.name}" if f"{source}.{alias.name}" in modules else source


def _imported_by(module: str, modules: dict[str, Path]) -> set[str]:
    """Importing a file also runs the __init__.py of each package that has to be entered on the way."""
    named = set(_named_in(module, modules))
    entered = {package for name in named for package in _packages_of(name)} - _packages_of(module) - {module}
    return (named | entered) & set(modules)


def circle(side: Path) -> list[Path]:
    """Files of which each imports the next, ending with the first again. Empty where there are none."""
    modules = _modules(side)
    try:
        TopologicalSorter({module: _imported_by(module, modules) for module in modules}).prepare()
    except CycleError as error:
        return [modules[module] for module in reversed(error.args[1])]
    return []


def main() -> int:
    sys.path[:0] = [str(Path(side).resolve()) for side in SIDES]
    failed = bool(lint_imports(no_cache=True, no_logo=True))
    for side in SIDES:
        files = circle(Path(side))
        print(f"A circle: {' -> '.join(path.as_posix() for path in files)}" if files else f"No circle in {side}.")
        failed |= bool(files)
    return failed


if __name__ == "__main__":
    sys.exit(main())
