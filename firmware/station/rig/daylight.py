"""Holds what the instruments see against the computed sun. Sunshine at night means a wrong site or clock."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.events import Report
    from ..storage.setup import Instrument
    from .memory import Memory

_BRIGHT = 20  # W/m²
_DUSK = -5  # degrees; with the sun below it, the sky gives less than 1 W/m²
_USUAL = 10  # µV/(W/m²), where no sensitivity is stated
_SHOWN_S = 30 * 3600  # such a fault comes back every day
_STORED_S = 5 * 3600
_PROBLEM = (
    "sunshine at night: check the sign of the longitude (east is positive) and the clock;"
    " meanwhile it records whenever there is light"
)


class Daylight:
    def __init__(
        self, instruments: "list[Instrument]", scales: list[float], memory: "Memory", report: "Report"
    ) -> None:
        self._memory = memory
        self._report = report
        self._instruments = instruments
        self._bright = {  # in counts, for each pyranometer
            index: int(_BRIGHT * (instrument.sensitivity or _USUAL * instrument.step) / scales[index])
            for index, instrument in enumerate(instruments)
            if instrument.role not in ("pyrheliometer", "pyrgeometer")
        }

    def lit(self, codes: list[int], faults: list[int]) -> list[int]:
        """The pyranometers that see light, where most do. One alone may merely have an offset."""
        sound = [index for index in self._bright if not faults[index]]
        lit = [index for index in sound if codes[index] > self._bright[index] + self._instruments[index].ohms // 4]
        return lit if 2 * len(lit) > len(sound) else []

    def observe(self, time: int, elevation: float, codes: list[int], faults: list[int]) -> bool:
        """Take in a reading. True where it saw light that the computed sun may not be trusted to explain."""
        if not self.lit(codes, faults):
            return False
        if elevation < _DUSK and abs(time - self._memory.get("lit", 0)) > _STORED_S:
            if not self.problem(time):
                self._report("sun-fault", "sunshine with the sun computed at %d degrees" % elevation)
            self._memory.remember("lit", time)
        return bool(self.problem(time))

    def problem(self, now: int) -> str:
        seen = self._memory.get("lit")
        return _PROBLEM if seen and abs(now - seen) < _SHOWN_S else ""

    def forget(self) -> None:
        """The clock or the site has been put right."""
        if self._memory.get("lit"):
            self._memory.remember("lit", 0)
