"""An NTC thermistor or a platinum resistor, below a fixed resistor across the analog supply, read by ADC2."""

from math import log

from ..errors import DeviceError
from . import auxiliary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .ads1263 import Ads1263

# What measuring/divider.py has found wrong with a fixed resistor, by its chip, mux and stated ohms.
wrong_resistors: "dict[tuple[Ads1263, int, float], str]" = {}


class Thermistor:
    """It lies between the inputs that `mux` selects. `curve` is Steinhart and Hart's, for ohms and kelvin."""

    name = "thermistor"

    def __init__(self, chip: "Ads1263", mux: int, series: float, curve: tuple[float, ...]) -> None:
        self._chip = chip
        self._mux = mux
        self._series = series
        self._curve = curve

    def wrong_resistor(self) -> str:
        """Return what is wrong with its fixed resistor, where that has been measured and is not as stated."""
        return wrong_resistors.get((self._chip, self._mux, self._series), "")

    async def read(self) -> int:
        """Hundredths of a degree Celsius."""
        share = await auxiliary.read_both_ways(self._chip, self._mux, True)
        if not 0.0002 < share < 0.995:
            raise DeviceError("the %s is %s" % (self.name, "shorted" if -0.01 < share < 0.5 else "open"))
        if wrong := self.wrong_resistor():
            raise DeviceError(wrong)
        return round(100 * self._celsius(self._series * share / (1 - share)))

    def _celsius(self, ohms: float) -> float:
        (a, b, c), size = self._curve, log(ohms)
        return 1 / (a + b * size + c * size**3) - 273.15


class Platinum(Thermistor):
    """Its `curve` holds only the resistance at 0 °C; the rest is IEC 60751's."""

    name = "Pt100"

    def _celsius(self, ohms: float) -> float:
        rise, celsius = min(ohms / self._curve[0], 2) - 1, 0.0
        for _ in range(4):  # each turn gains a factor of fifty
            below = 4.183e-12 * (celsius - 100) * celsius**3 if celsius < 0 else 0
            celsius = (rise + 5.775e-7 * celsius**2 + below) / 3.9083e-3
        return celsius
