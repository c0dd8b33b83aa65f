"""One module per method, each with a class `Sequence` (see base.py). Only the one in use is loaded."""

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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


def load(method: str) -> "Any":
    if method not in METHODS:
        raise Refused("this firmware runs only %s" % ", ".join(sorted(METHODS)))
    return __import__("station.sequences." + METHODS[method], None, None, ("Sequence",)).Sequence


def need_roles(config: "dict[str, Any]", *roles: str) -> None:
    """Refuse a configuration that lacks a test instrument, or exactly one in each of `roles`."""
    found = [instrument["role"] for instrument in config["instruments"]]
    for role in roles:
        if found.count(role) != 1:
            raise Refused("%s needs exactly one %s" % (config["method"], role))
    if "test" not in found:
        raise Refused("there is no test instrument")
