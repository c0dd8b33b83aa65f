"""Measures a sensor's resistance, with its cable. Loaded for each use, and never run during a scan."""

from ..drivers.ads1263 import AINCOM, GAIN_1

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from ..drivers.ads1263 import Ads1263
    from ..storage.setup import Instrument, Setup

    Biased = Callable[[Ads1263, int, int, int], Awaitable[float | None]]

_REVERSE = 8  # added to a current's code
_AMPERES = (0, 0.5e-6, 2e-6, 10e-6)
_NEGLIGIBLE_OHMS = 1000


async def _drop(biased: "Biased", chip: "Ads1263", pins: int, bias: int, ms: int, drifts: bool) -> float:
    """Volts that the current makes. It flows one way and the other, and where the signal `drifts`, the first again."""
    found = []
    for way in (0, _REVERSE, 0) if drifts else (0, _REVERSE):
        volts = await biased(chip, pins | GAIN_1, bias | way, ms)
        if volts is None or abs(volts) > 2:
            return 0
        found.append(volts)
    return ((found[0] + found[2 * drifts]) / 2 - found[1]) / 2


async def measure(
    biased: "Biased", chip: "Ads1263", setup: "Setup", instrument: "Instrument", bias: int, ms: int
) -> tuple[float, bool] | None:
    """Ohms, and whether the bias resistor served as the standard; the current itself has no stated tolerance."""
    pins, series, amperes = instrument.input.mux & 0xFF, setup.series_ohms, _AMPERES[bias]
    switches = await _drop(biased, chip, AINCOM << 4 | AINCOM, bias, 60, False)
    sensor = await _drop(biased, chip, pins, bias, ms, True)
    if not sensor:
        return None
    compared = False
    if series and setup.wiring.differential:
        standard = await _drop(biased, chip, (pins & 15) << 4 | AINCOM, bias, ms, False)
        true = (standard - switches) / (setup.bias_ohms + series)
        if compared := 0.75 < true / amperes < 1.25:  # or else another resistor is fitted
            amperes = true
    ohms = max(0, (sensor - switches) / amperes - series * (2 if setup.wiring.differential else 1))
    if ohms > max(_NEGLIGIBLE_OHMS, instrument.ohms):
        instrument.ohms = round(ohms)
    return ohms, compared
