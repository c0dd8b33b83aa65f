"""Where the firmware and board files are: in the installed package, or in a checkout. And the user's cache."""

import ast
import os
from pathlib import Path
from typing import Literal, get_args

BoardName = Literal["pico", "pico-w", "pico2", "pico2-w", "esp32", "esp32-s3"]
BOARDS: tuple[str, ...] = get_args(BoardName)


def _root() -> Path:
    package = Path(__file__).parent
    checkout = package.parent.parent
    return checkout if (checkout / "firmware" / "station").is_dir() else package / "shipped"


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("PYRACAL_CACHE") or user_cache_path("pyracal"))


def board_files(board: str) -> dict[str, Path]:
    """Every source file that goes on a board, by its path there."""
    firmware = _root() / "firmware"
    files = {path.relative_to(firmware).as_posix(): path for path in sorted(firmware.rglob("*.py"))}
    return files | {"board.py": _root() / "boards" / f"{board.replace('-', '_')}.py"}


def front_end_values() -> Path:
    return _root() / "boards" / "front_end" / "values.toml"


def board_pins(board: str) -> dict[str, int]:
    """A board file's pin table, read without running the file."""
    for node in ast.parse(board_files(board)["board.py"].read_text(encoding="utf-8")).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "PINS":
            return dict(ast.literal_eval(node.value))
    raise LookupError(f"the {board} board file has no PINS")
