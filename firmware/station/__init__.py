"""The pyracal station. `main.py` hands `run` a board, and it measures until power fails."""

from .version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .drivers.board import Board

__all__ = ["VERSION", "pins", "run"]


def pins(defaults: dict[str, int]) -> dict[str, int]:
    """The board's pin table, with the user's changes from `pyracal flash --pins`."""
    from .storage import store

    table = dict(defaults)
    table.update(store.load("pins") or {})
    return table


def run(board: "Board") -> None:
    """Run until Ctrl-C. The board's watchdog is armed before anything else is loaded."""
    import sys

    from . import heap

    if "packed" in sys.modules:
        sys.modules["packed"].open_file = heap.open_file  # type: ignore[attr-defined]
    heap.settle(True)
    earlier = heap.loaded()
    from .app import App

    app = App(board)
    from .campaign import pruning

    heap.unload(pruning)
    pruning.drop_constructors(earlier)
    del pruning, earlier
    app.run()
