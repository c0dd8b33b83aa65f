"""The list of commands, and handing each to its group. docs/protocol.md defines them.

A group is a class with a coroutine `do_NAME` for each of its commands, which returns what `pieces.in_json` can
send. Its `USAGE` has each one's fewest and most arguments, and the line that `help` shows. Only one group is in
memory at a time.
"""

import gc

from .. import heap
from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from ..campaign.campaign import Campaign
    from ..storage.journal import Journal

    class Group(Protocol):
        USAGE: dict[str, tuple[int, int, str]]


_GROUPS = {
    "status": ("status", "log"),
    "pulling": ("hello", "segments", "read", "confirm", "erase"),
    "control": ("clock", "start", "stop", "zero", "clean", "proceed"),
    "uploading": ("put", "configure", "gain", "note", "align"),
    "checking": ("selftest",),
    "probing": ("measure", "probe", "crosstalk", "bus"),
    "manual": ("home", "park", "point", "jog", "sight", "shade", "lamp"),
}


def names() -> list[str]:
    return sorted(["help"] + [name for group in _GROUPS.values() for name in group])


def whole(text: str, low: int = 0, high: int = 0xFFFFFFFF) -> int:
    try:
        if low <= int(text) <= high:
            return int(text)
    except ValueError:
        pass
    raise Refused("expected a whole number from %d to %d" % (low, high))


class Commands:
    def __init__(self, load: "Callable[[str], Group]", journal: "Journal", campaign: "Campaign") -> None:
        self._load = load
        self._journal = journal
        self._campaign = campaign
        self._loaded: tuple[str, Group] | None = None

    def _unload(self) -> None:
        """The task of a refused command can keep its group alive. A move by hand does still need its group."""
        if self._loaded and self._loaded[0] != "manual":
            heap.empty_class(type(self._loaded[1]))
        self._loaded = None

    def _group(self, name: str) -> "Group":
        if not self._loaded or self._loaded[0] != name:
            self._unload()  # its room may be needed
            gc.collect()
            self._loaded = (name, self._load(name))
            gc.collect()
        return self._loaded[1]

    def _help(self) -> list[str]:
        return sorted(
            ["help: this list"] + [entry[2] for name in _GROUPS for entry in self._group(name).USAGE.values()]
        )

    async def execute(self, words: list[str]) -> object:
        if self._campaign.untidy:
            self._unload()
            self._campaign.tidy()
        name = words[0].lower() if words else "help"
        if name == "help":
            return self._help()
        owners = [group for group in _GROUPS if name in _GROUPS[group]]
        if not owners:
            raise Refused("unknown command; try help")
        group, stored = self._group(owners[0]), self._journal.next
        fewest, most, usage = group.USAGE[name]
        if not fewest <= len(words) - 1 <= most:
            raise Refused("usage: " + usage)
        earlier = heap.loaded() if name in ("selftest", "bus") else ()
        try:
            reply = await getattr(group, "do_" + name)(*words[1:])
        finally:
            for driver in heap.loaded_since(earlier) if earlier else ():  # the set-up has not been allowed their room
                heap.unload(driver)
        if self._journal.next != stored:
            self._journal.flush()
        return reply
