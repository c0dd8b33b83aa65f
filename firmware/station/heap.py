"""Keeps the heap in one piece, and its collections out of the scans.

MicroPython collects only when the heap is full. Whatever lasts is then scattered all over it, and a
heap that is half empty has no room for 4 kB. Collecting sooner leaves its upper part untouched.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import ModuleType
    from typing import Any

_MOST_GARBAGE = 100000  # bytes
_UNTOUCHED = 32000
_FILE_BYTES = 1152  # an open file with its littlefs cache: the largest block that a running station asks for

_garbage = 16000
_spare: object = None  # a block of that size
wanted = False  # a command is waiting for room, so work that can wait should give way


def hold() -> None:
    """Put off collecting, until `release`."""
    gc.threshold(-1)


def release() -> None:
    gc.threshold(_garbage)


def settle(building: bool) -> None:
    """Collect now. From here on collect often, while a set-up is being built, or else as its room allows."""
    global _garbage, _spare
    gc.collect()
    try:
        _spare = _spare or bytes(_FILE_BYTES)
    except MemoryError:
        pass  # there may be room the next time
    free = gc.mem_free()
    _garbage = free // 6 if building else min(max(free // 3, free - _UNTOUCHED), _MOST_GARBAGE)
    release()


def roomy() -> bool:
    """Whether some 80 kB were free when it last settled."""
    return _garbage > 48000


def tight() -> bool:
    """Return whether under some 24 kB were free when it last settled for running."""
    return _garbage < 8000


def give_up_spare() -> None:
    """Free the spare block, until the heap next settles."""
    global _spare
    _spare = None


def open_file(path: str, mode: str) -> "Any":
    """Open a file, even where the free heap is all in small pieces.

    It then takes the place of the spare block, and is itself kept as the spare, so that nothing else settles there.
    """
    global _spare
    try:
        return open(path, mode)
    except MemoryError:
        _spare = None
    _spare = open(path, mode)
    return _spare


def unload(module: "ModuleType") -> None:
    """Forget a module that is seldom needed. Its room comes back once nothing else refers to its code."""
    del sys.modules[module.__name__]
    package, _, leaf = module.__name__.rpartition(".")
    if package:
        delattr(sys.modules[package], leaf)


def empty_class(kind: type) -> None:
    """Free a class's code, even where a stale word, which the collector takes for a pointer, keeps the class alive."""
    for name in list(kind.__dict__):
        if name == "__init__" or not name.startswith("__"):
            setattr(kind, name, None)


def loaded() -> tuple[str, ...]:
    """Return the names of the modules that are loaded now."""
    return tuple(sys.modules)


def loaded_since(earlier: tuple[str, ...]) -> "Iterator[ModuleType]":
    """Yield the firmware's modules that have been loaded since, each before its package.

    It makes no list of them, which a stale word could keep alive with them all.
    """
    for name in sorted(sys.modules, reverse=True):
        if name not in earlier and name.startswith(("_", "station.")):
            yield sys.modules[name]
