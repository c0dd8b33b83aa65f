"""One module per method, each with a class `Sequence` (see base.py). Only the one in use is loaded."""

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .base import Base

METHODS = {
    "iso9847-Ia": "transfer",
    "iso9847-Ib": "transfer",
    "iso9847-Ic": "transfer",
    "iso9847-IIa": "sphere",
    "iso9847-IIb": "sphere",
    "iso9847-IIc-swap": "swap",
    "iso9847-IIc-alternate": "alternate",
    "g207": "g207",
    "g167-shade": "shade",
    "g167-sum": "summation",
    "forgan": "forgan",
    "monitor": "monitor",
}


def load(method: str) -> "type[Base]":
    if method not in METHODS:
        raise Refused("method must be one that this firmware runs: %s" % ", ".join(sorted(METHODS)))
    return __import__("station.sequences." + METHODS[method], None, None, ("Sequence",)).Sequence
