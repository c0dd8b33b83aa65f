"""The set-up in force, and changing it for another. Nothing may be running meanwhile."""

from .. import heap
from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..rig.legacy import Legacy
    from ..sequences.base import Base
    from ..storage.settings import Settings

_TOO_LARGE = "this board has too little memory for it; use fewer instruments, a longer interval or a shorter integral"


def _refusal(error: BaseException) -> Refused:
    if isinstance(error, Refused):
        return error
    return Refused(_TOO_LARGE if isinstance(error, MemoryError) else "the configuration cannot run: %r" % error)


class Setups:
    """`equip` builds a sequence and its rig, from a set-up's number, whether that is new, and its configuration."""

    def __init__(self, settings: "Settings", equip: "Callable[[int, bool, str], Base]") -> None:
        self.settings = settings
        self._equip = equip
        self.sequence: Base | None = None
        self.problem = ""  # why the stored campaign has no sequence

    def make_safe(self) -> None:
        if self.sequence:
            self.sequence.rig.fixtures.safe()

    def _drop(self) -> None:
        if self.sequence:
            rig = self.sequence.rig
            for part in (self.sequence, rig.setup, rig.pacer.scanner, rig):
                heap.empty(part)
        self.sequence = None

    def _build(self, number: int, text: str) -> "Base":
        self._drop()  # the heap has no room for two
        heap.settle(True)
        self.sequence = self._equip(number, number != self.settings.number, text)
        heap.settle(False)
        return self.sequence

    def load(self) -> None:
        """Build the stored one."""
        self.problem = ""
        if self.settings.text:
            try:
                self._build(self.settings.number, self.settings.text)
            except (Refused, MemoryError) as error:
                self.problem = "the stored campaign cannot run: %s" % _refusal(error)

    def replace(self, text: str) -> None:
        """Where it raises Refused, none is built and the stored one is unchanged."""
        legacy, number = self._legacy(), self.settings.number + 1
        try:  # only building it shows whether the board has the pins and the heap for it
            sequence = self._build(number, text)
            places = legacy.hand_to(sequence.rig) if legacy else None
            heap.need_spare(2 * len(self.settings.text))  # the old text, and a legacy of its size
            self.settings.save(number, text, False)
        except Exception as error:  # noqa: BLE001 - whatever is wrong with it, the old one stays
            self._drop()
            raise _refusal(error)
        self.problem = ""
        self._keep(legacy, places)

    def renumber(self, afresh: bool) -> None:
        """Later readings belong to a new set-up, with the same configuration. It is built where one was."""
        legacy = None if afresh else self._legacy()
        self.settings.save(self.settings.number + 1, self.settings.text, self.settings.running)
        if self.sequence:
            self.load()
            self._keep(legacy, legacy.hand_to(self.sequence.rig) if legacy and self.sequence else None)

    def _legacy(self) -> "Legacy | None":
        from ..rig import legacy

        heap.unload(legacy)
        return legacy.Legacy(self.sequence.rig) if self.sequence else None

    def _keep(self, legacy: "Legacy | None", places: list[int] | None) -> None:
        """Store what was handed on, now that the new set-up is in force."""
        if legacy and places and self.sequence:
            self.sequence.rig.progress.save()
            self.sequence.rig.zero.save()
            self.sequence.inherit(legacy.memory, places)
