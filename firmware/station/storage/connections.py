"""Reads the keys that configuration format 2 adds to an instrument. Loaded only for that."""

from ..drivers.ads1263 import MICROVOLTS
from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .fields import Fields
    from .setup import Instrument

_GAINS = (1, 2, 4, 8, 16, 32)
_USUAL_MODE = 0x50
_BYPASSED = 0x80


def read_range(fields: "Fields", made: "Instrument") -> None:
    """A gain of 0 leaves the amplifier out. What has its default takes no heap."""
    gain = fields.whole("gain", 0, 32, 32)
    if gain and gain not in _GAINS:
        raise Refused("gain must be 0, 1, 2, 4, 8, 16 or 32")
    if gain != 32:
        made.step = 32 // (gain or 1)
        made.input.mux |= ((_GAINS.index(gain) << 4 if gain else _BYPASSED) ^ _USUAL_MODE) << 8
    if live_zero := fields.number("live_zero", 0, 39 * made.step, 0):
        made.live_zero = round(1000 * live_zero / (MICROVOLTS * made.step))
    if fields.switch("loop"):
        made.loop = True
    if ohms := fields.whole("ohms", 0, 250000, 0):
        made.ohms = ohms
