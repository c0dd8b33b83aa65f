"""The serve command."""

from pathlib import Path
from typing import Annotated

import typer

from .station import Port

Listen = Annotated[int, typer.Option(min=0, max=65535, help="The page's loopback port; 0 takes a free one.")]
Open = Annotated[bool, typer.Option("--open/--no-open", help="Open the page in a browser, if run from a terminal.")]


def _reuse_memory() -> None:
    """One heap for all threads, which keeps what is freed.

    glibc would give each request's thread its own, and fresh pages then take up to a third of a recomputation.
    """
    import ctypes
    import sys

    heaps, kept_bytes, largest_on_heap = -8, -1, -3  # M_ARENA_MAX, M_TRIM_THRESHOLD and M_MMAP_THRESHOLD
    if sys.platform == "linux" and (choose := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in ((heaps, 1), (kept_bytes, 256 << 20), (largest_on_heap, 32 << 20)):
            choose(option, value)


def run_page(campaign: Path | None, listen: int, port: str | None, out: Path, browse: bool, *remarks: str) -> None:
    import sys
    import threading
    import webbrowser

    from ..web.server import Page

    page = Page(campaign, listen, port, out)
    print(f"Open {page.address}", *remarks, "Ctrl-C stops it.", sep="\n", flush=True)
    if browse and sys.stdout.isatty() and _has_screen():
        threading.Thread(target=webbrowser.open, args=[page.address], daemon=True).start()
    page.run()


def _has_screen() -> bool:
    """Without one, a text browser would take over the terminal."""
    import os
    import sys

    return sys.platform in ("win32", "darwin") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())


def serve(
    campaign: Annotated[Path | None, typer.Argument(help="The campaign file. Default: campaign.toml.")] = None,
    listen: Listen = 0,
    port: Port = None,
    out: Annotated[Path, typer.Option(help="The folder for what is issued.")] = Path("out"),
    browse: Open = True,
) -> None:
    """Watch the station, review, issue and search on a local page."""
    _reuse_memory()  # before the numerics start their threads
    run_page(campaign, listen, port, out, browse)


COMMANDS = (serve,)
