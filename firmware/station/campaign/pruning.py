"""Frees code and objects that have done their work. Loaded for each use.

`earlier` is what `heap.loaded` returned before that code was loaded.
"""

from .. import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


def _classes(module: "ModuleType") -> list[type]:
    kinds = [value for value in module.__dict__.values() if isinstance(value, type)]
    return [kind for kind in kinds if getattr(kind, "__module__", "") == module.__name__]


def drop_constructors(earlier: tuple[str, ...]) -> None:
    """Free the `__init__` of each class that has been loaded since.

    A class of which objects are made while the station runs must say so, with `__made_later__ = True`.
    """
    for module in heap.loaded_since(earlier):
        for kind in _classes(module):
            if "__init__" in kind.__dict__ and not hasattr(kind, "__made_later__"):
                kind.__init__ = None  # type: ignore[misc]


def discard(earlier: tuple[str, ...], root: object) -> None:
    """Unload the code that has been loaded since, and let go of its objects that can be reached from `root`.

    The collector takes any stale word for a pointer, so a task that has ended can keep an object alive. Each object and
    each class is therefore emptied, so that it keeps nothing else alive.
    """
    kinds = []
    for module in heap.loaded_since(earlier):
        heap.unload(module)
        kinds += _classes(module)
    waiting = [root]
    while waiting:  # it stays short, as the heap may have no large block
        thing = waiting.pop()
        if isinstance(thing, list):
            waiting += [thing, thing.pop()] if thing else []
        elif type(thing) in kinds:
            for name, value in list(thing.__dict__.items()):
                setattr(thing, name, None)
                if type(value[0] if isinstance(value, list) and value else value) in kinds:
                    waiting.append(value)
    while kinds:
        heap.empty_class(kinds.pop())
