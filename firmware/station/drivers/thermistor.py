"""An NTC thermistor below a fixed resistor across the analog supply, read by ADC2."""

from math import log

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .ads1263 import Ads1263


class Thermistor:
    """It lies between the inputs that `mux` selects. Resistances are in ohms, `beta` in kelvin."""

    def __init__(self, chip: "Ads1263", mux: int, r25: float, beta: float, series: float) -> None:
        self._chip = chip
        self._mux = mux
        self._ratio = series / r25
        self._beta = beta

    async def read(self) -> int:
        """Hundredths of a degree Celsius."""
        share = await self._chip.read_auxiliary(self._mux, True)
        if not 0.005 < share < 0.995:
            raise DeviceError("the thermistor is %s" % ("open" if share > 0.5 else "shorted"))
        kelvin = 1 / (1 / 298.15 + log(self._ratio * share / (1 - share)) / self._beta)
        return round((kelvin - 273.15) * 100)
