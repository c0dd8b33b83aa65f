"""What a set-up hands to the next, where that goes on with the same campaign."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.zero import Zero
    from ..storage.setup import Setup
    from .progress import Progress
    from .rig import Rig


def _basis(setup: "Setup") -> tuple:
    """What must stay, for earlier series to be worth as much as later ones."""
    known = [(entry.role, entry.serial, entry.sensitivity) for entry in setup.instruments if entry.role != "test"]
    place = (setup.latitude, setup.longitude, setup.tilt, setup.azimuth, setup.tracking)
    return setup.method, setup.sky, setup.integrate, place, sorted(known)


class Legacy:
    """It holds plain values only: the old set-up's code is discarded, and the heap has no room for two set-ups."""

    def __init__(self, rig: "Rig") -> None:
        self._basis = _basis(rig.setup)
        self._tests = [rig.instruments[index].serial for index in rig.tests]
        self._tallies = [tally.saved() for tally in rig.progress.tallies]
        self._zero_kind = rig.zero.kind
        self._zeros = {entry.serial: code * entry.step for entry, code in zip(rig.instruments, rig.zero.codes)}
        self.memory = rig.memory.values
        self.places: list[int] = []  # for each new test instrument, the one it had or -1; none for another campaign
        self._zero_codes: list[int] = []

    def hand_to(self, setup: "Setup", progress: "Progress") -> None:
        """It stores nothing, as the new set-up may yet be refused. What it held is freed."""
        from .progress import Tally

        if _basis(setup) == self._basis:
            serials = [setup.instruments[index].serial for index in setup.with_role("test")]
            self.places = [self._tests.index(serial) if serial in self._tests else -1 for serial in serials]
            for test, place in enumerate(self.places):
                progress.tallies[test] = Tally(self._tallies[place] if place >= 0 else None)
            self._zero_codes = [self._zeros.get(entry.serial, 0) // entry.step for entry in setup.instruments]
        self._zeros, self._tests, self._tallies = {}, [], []

    def hand_zero_to(self, zero: "Zero") -> None:
        if self._zero_codes:
            zero.kind, zero.codes = self._zero_kind, self._zero_codes
