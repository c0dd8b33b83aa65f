"""One module per method, each with a class `Sequence` (see base.py). Only the one in use is loaded."""

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..setup import Setup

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
        raise Refused("method must be one that this firmware runs: %s" % ", ".join(sorted(METHODS)))
    return __import__("station.sequences." + METHODS[method], None, None, ("Sequence",)).Sequence


def need_roles(setup: "Setup", *roles: str) -> None:
    """Refuse a configuration that lacks a test instrument, or exactly one in each of `roles`."""
    for role in roles:
        if len(setup.with_role(role)) != 1:
            raise Refused("%s needs exactly one %s" % (setup.method, role))
    if not setup.with_role("test"):
        raise Refused("there is no test instrument")
