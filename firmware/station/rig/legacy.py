"""What a set-up hands to the next, where that goes on with the same campaign."""

from .progress import Tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.setup import Setup
    from .rig import Rig


def _basis(setup: "Setup") -> tuple:
    """What must stay, for earlier series to be worth as much as later ones."""
    known = [(entry.role, entry.serial, entry.sensitivity) for entry in setup.instruments if entry.role != "test"]
    place = (setup.latitude, setup.longitude, setup.tilt, setup.azimuth, setup.tracking)
    return setup.method, setup.sky, setup.integrate, place, sorted(known)


class Legacy:
    """It holds no more than it must, as the heap has no room for two whole set-ups."""

    def __init__(self, rig: "Rig") -> None:
        self._basis = _basis(rig.setup)
        self._tests = [rig.instruments[index].serial for index in rig.tests]
        self._tallies = rig.progress.tallies
        self._zero_kind = rig.zero.kind
        self._zeros = {entry.serial: code * entry.step for entry, code in zip(rig.instruments, rig.zero.codes)}
        self.memory = rig.memory

    def hand_to(self, rig: "Rig") -> "list[int] | None":
        """For each of its test instruments, the place that it had before, or -1. None for another campaign.

        It stores nothing, as the new set-up may yet be refused.
        """
        if _basis(rig.setup) != self._basis:
            return None
        serials = [rig.instruments[index].serial for index in rig.tests]
        places = [self._tests.index(serial) if serial in self._tests else -1 for serial in serials]
        rig.progress.tallies = [self._tallies[place] if place >= 0 else Tally() for place in places]
        rig.zero.kind = self._zero_kind
        rig.zero.codes = [self._zeros.get(entry.serial, 0) // entry.step for entry in rig.instruments]
        return places
