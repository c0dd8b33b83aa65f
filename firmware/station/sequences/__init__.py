"""One module per method, each with a class `Sequence`. Only the one in use is loaded.

A sequence has:
    check(config)   a static method that refuses a configuration it cannot run
    run()           a coroutine that measures until it is cancelled
    abandon()       forgets the series in hand
    running(test)   the series in hand, for `status`
    activity        what it is doing, in words
    needs           the method's minimum: series, days, and parts of the day
"""

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

METHODS = {"iso9847-Ia": "transfer"}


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
