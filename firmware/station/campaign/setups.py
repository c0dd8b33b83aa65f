"""The set-up in force, and changing it for another. Nothing may be running meanwhile."""

import gc

from .. import heap
from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..rig.legacy import Legacy
    from ..sequences.base import Base
    from ..storage.settings import Settings

    Equip = Callable[[int, bool, list[bytes], Legacy | None, list], Base]

# Bytes of heap, found with `benchmark heap`.
_WORKING_ROOM = 16500  # must be free when a boot has built a set-up: for its tasks, the wire test and any one command
_MARGIN = 1000  # more for a new set-up, as no two builds leave quite the same
_COMMAND = 4000  # is held by `configure` itself meanwhile
_ROOM_TO_STORE = 3000  # is enough to store a set-up and its progress


def _pruning() -> "Any":
    from . import pruning

    heap.unload(pruning)
    return pruning


def _size(text: list[bytes]) -> int:
    return sum([len(piece) for piece in text])


class Setups:
    """`equip` is `Assembly.equip`, which builds a sequence and its rig."""

    def __init__(self, settings: "Settings", equip: "Equip") -> None:
        self.settings = settings
        self._equip = equip
        self.sequence: Base | None = None
        self.problem = ""  # why the stored campaign has no sequence
        self._common = heap.loaded()  # all other code goes with the set-up that loaded it
        self._demands: list = []  # of the one that was last built

    def make_safe(self) -> None:
        if self.sequence:
            self.sequence.rig.fixtures.safe()

    def _drop(self) -> None:
        sequence, self.sequence = self.sequence, None
        _pruning().discard(self._common, sequence)

    def _build(self, number: int, text: list[bytes], legacy: "Legacy | None") -> None:
        """Only building a set-up shows whether the heap has room for it."""
        self._drop()  # the heap has no room for two
        heap.settle(True)
        demands: list = []
        try:
            for place, piece in enumerate(text):  # an upload lies scattered over the free part of the heap
                text[place] = bytes(memoryview(piece))
            self.sequence = self._equip(number, number != self.settings.number, text, legacy, demands)
            demands.append(self.sequence.most_readings())
            _pruning().drop_constructors(self._common)
            heap.settle(True)
            self.sequence.reserve()
            heap.settle(False)
            missing = self._room_needed(self.sequence, text, demands) - gc.mem_free()
            if missing <= 0:
                self._demands = demands
                return
        except MemoryError:
            missing = 0
        try:
            self._drop()
        except MemoryError:  # it has left no block even for that; but now its sequence has been let go
            heap.give_up_spare()
            self._drop()
        from . import shortage

        heap.unload(shortage)
        raise Refused(shortage.explain(demands, missing))

    def _room_needed(self, sequence: "Base", text: list[bytes], demands: list) -> int:
        before, old_size = self._demands, _size(self.settings.text)
        if demands[:1] == before[:1] and _size(text) < old_size + 64:
            if all([new <= old for new, old in zip(demands, before)]):
                return _ROOM_TO_STORE  # it takes no more than one that was found to fit
        if text is self.settings.text:
            return _WORKING_ROOM
        # The next `configure` will hold two texts, as this one does.
        return _WORKING_ROOM + _MARGIN + sequence.growth() + _size(text) - _COMMAND - old_size

    def load(self, legacy: "Legacy | None" = None) -> None:
        """Build the stored one."""
        self.problem = ""
        if self.settings.text:
            try:
                self._build(self.settings.number, self.settings.text, legacy)
                self._keep(legacy)
            except Refused as error:
                self.problem = "the stored campaign cannot run: %s" % error

    def replace(self, text: list[bytes]) -> None:
        """Where it raises Refused, none is built and the stored one is unchanged."""
        legacy, number = self._legacy(), self.settings.number + 1
        try:
            self._build(number, text, legacy)
            self.settings.save(number, text, False)
        except Exception as error:  # noqa: BLE001 - whatever is wrong with it, the old one stays
            self._drop()
            raise error if isinstance(error, Refused) else Refused("the configuration cannot run: %r" % error)
        self.problem = ""
        self._keep(legacy)

    def renumber(self, afresh: bool) -> None:
        """Later readings belong to a new set-up, with the same configuration. It is built where one was."""
        legacy = None if afresh else self._legacy()
        self.settings.save(self.settings.number + 1, self.settings.text, self.settings.running)
        if self.sequence:
            self.load(legacy)

    def _legacy(self) -> "Legacy | None":
        from ..rig import legacy

        heap.unload(legacy)
        return legacy.Legacy(self.sequence.rig) if self.sequence else None

    def _keep(self, legacy: "Legacy | None") -> None:
        """Store what was handed on, now that the new set-up is in force."""
        if legacy and legacy.places and self.sequence:
            self.sequence.rig.progress.save()
            self.sequence.rig.zero.save()
            self.sequence.inherit(legacy.memory, legacy.places)
