"""Reads the values of a JSON object, and refuses a wrong one by its name."""

import json

from ..errors import Refused
from .pieces import in_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _within(key: str, value: "Any", low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise Refused("%s must be a number from %s to %s" % (key, low, high))
    return value


class Fields:
    """A key that is absent or null takes its default, and is refused where it has none.

    Its calls are kept shallow, as they end the deepest chain of all, and a Pico's stack holds some 25.
    """

    def __init__(self, table: "Any", name: str) -> None:
        if not isinstance(table, dict):
            raise Refused("%s must be a JSON object" % name)
        self._table = table

    def has(self, key: str) -> bool:
        return self._table.get(key) is not None

    def _value(self, key: str, default: "Any") -> "Any":
        value = self._table.get(key)
        return default if value is None else value

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        return _within(key, self._value(key, default), low, high)

    def whole(self, key: str, low: int, high: int, default: int | None = None) -> int:
        value = _within(key, self._value(key, default), low, high)
        if value != int(value):
            raise Refused("%s must be a whole number" % key)
        return int(value)

    def switch(self, key: str) -> bool:
        value = self._value(key, False)
        if value not in (False, True):
            raise Refused("%s must be true or false" % key)
        return bool(value)

    def choice(self, key: str, options: "tuple[str, ...]", default: str | None = None) -> str:
        value = self._value(key, default)
        if value not in options:
            raise Refused("%s must be one of %s" % (key, ", ".join(options)))
        return options[options.index(value)]  # the firmware's own string takes no heap

    def text(self, key: str, most: int, default: str | None = None) -> str:
        value = self._value(key, default)
        if not isinstance(value, str) or len(value.encode()) > most:
            raise Refused("%s must be text of %d bytes at most" % (key, most))
        return value

    def table(self, key: str) -> "Fields":
        return Fields(self._table.get(key), key)

    def each(self, key: str, fewest: int, most: int) -> "list[Fields]":
        """A list's items, each as the one value of an object, under the list's own key."""
        value = self._table.get(key)
        if not isinstance(value, list) or not fewest <= len(value) <= most:
            raise Refused(
                "%s must be a list of %s items" % (key, most if fewest == most else "%d to %d" % (fewest, most))
            )
        items = []
        for item in value:
            items.append(Fields({key: item}, key))
        return items


def parse(text: str, name: str) -> Fields:
    """MicroPython passes over a missing or a stray separator. A host that reads the same text later does not."""
    try:
        table = json.loads(text)
    except ValueError:
        table = None
    if table is None or sum([_separators(piece.decode()) for piece in in_json(table)]) != _separators(text):
        raise Refused("%s is not JSON of the expected form" % name)
    return Fields(table, name)


def _separators(text: str) -> int:
    return text.count(",") + text.count(":")
