"""The pyracal station. `main.py` hands `run` a board, and it measures until power fails."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .drivers.board import Board

VERSION = "0.1.0"


def pins(defaults: dict[str, int]) -> dict[str, int]:
    """The board's pin table, with the user's changes from `pyracal flash --pins`."""
    from . import store

    table = dict(defaults)
    table.update(store.load("pins") or {})
    return table


def run(board: "Board") -> None:
    """Run until Ctrl-C. Whatever ends the run, buffered records reach the flash."""
    import asyncio

    from . import heap

    heap.settle(True)
    from .app import App

    app = App(board)
    try:
        asyncio.run(app.main())
    except KeyboardInterrupt:
        app.make_safe()
        app.supervisor.forgive()  # the watchdog's reset that follows is no crash
        raise
    finally:
        app.shut_down()
