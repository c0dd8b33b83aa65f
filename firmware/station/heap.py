"""Keeps the heap in one piece, and its collections out of the scans.

MicroPython collects only when the heap is full. Whatever lasts is then scattered all over it, and a
heap that is half empty has no room for 4 kB. Collecting sooner leaves its upper part untouched.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

_MOST_GARBAGE = 100000  # bytes
_UNTOUCHED = 32000
_SPARE = 6144

_garbage = 16000


def hold() -> None:
    """Put off collecting, until `release`."""
    gc.threshold(-1)


def release() -> None:
    gc.threshold(_garbage)


def settle(building: bool) -> None:
    """Collect now. From here on collect often, while a set-up is being built, or else as its room allows."""
    global _garbage
    gc.collect()
    free = gc.mem_free()
    _garbage = free // 6 if building else min(max(free // 3, free - _UNTOUCHED), _MOST_GARBAGE)
    release()


def roomy() -> bool:
    """Whether some 80 kB were free when it last settled."""
    return _garbage > 48000


def unload(module: "ModuleType") -> None:
    """Forget a module that is seldom needed. Its room comes back once nothing else refers to its code."""
    del sys.modules[module.__name__]
    package, _, leaf = module.__name__.rpartition(".")
    if package:
        delattr(sys.modules[package], leaf)


def empty(thing: object) -> None:
    """Let go of all that an object holds. The collector takes any stale word for a pointer, so a task that has
    ended can keep the object itself alive."""
    for name in thing.__dict__:
        setattr(thing, name, None)


def need_spare(soon_free: int) -> None:
    """Raise MemoryError where too little is left for commands, once that many more bytes are free."""
    [bytearray(256) for _ in range(max(_SPARE - soon_free, _SPARE // 4) // 256)]
