"""An instrument's limits: its own first, then those of its class, then a default.

The classes are those of ISO 9060:2018, without guard bands, and were checked against secondary
sources only. So they are always marked as assumed, and no certificate says that one is met.
"""

from typing import NamedTuple

from ...campaign import Instrument

# Half-widths, by the campaign key that they stand in for. The temperature's limit is spread over 30 K from 20 °C.
_CLASSES = {
    "drift": {"A": 0.8, "B": 1.5, "C": 3.0},
    "zero_offset": {"A": 7.0, "B": 15.0, "C": 30.0},
    "directional_error": {"A": 10.0, "B": 20.0, "C": 30.0},
    "spectral_error": {"A": 0.5, "B": 1.0, "C": 5.0},
    "temperature_uncertainty": {"A": 1 / 30, "B": 2 / 30, "C": 4 / 30},
}
# Zero offset b: what changing temperatures add by day to an offset that the nights have measured.
OFFSET_BY_DAY = {"A": 2.0, "B": 4.0, "C": 8.0}


class Limit(NamedTuple):
    size: float
    source: str
    assumed: bool
    basis: str = ""  # for a certificate, where `source` names a campaign key


STATED, USUAL = "stated by the laboratory", "a usual value"


def given_or(given: float | None, default: float, key: str) -> Limit:
    if given is None:
        return Limit(default, f"no {key} given", True, USUAL)
    return Limit(given, f"stated {key}", False, STATED)


def limit(instrument: Instrument, key: str, default: float) -> Limit:
    given = getattr(instrument, key)
    if given is None and instrument.iso_class:
        return Limit(_CLASSES[key][instrument.iso_class], f"the limit of class {instrument.iso_class}", True)
    return given_or(given, default, key)
