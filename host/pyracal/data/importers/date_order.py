"""Decides the order of day, month and year: by the user's key, by the header, or by the dates of the whole table."""

import re
from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from . import garbled
from .layout import folded
from .written import dates_by_order

_ASK_ORDER = 'set date_order = "dmy", "mdy" or "ymd"'


class DateOrder:
    """`given` is what the user or the format states. `refusal` words a problem with the first row."""

    def __init__(self, given: str | None, column_name: str, refusal: Callable[[str], InputError]) -> None:
        self._given, self._column_name, self._refusal = given, column_name, refusal
        self._short_year = False
        self.possible: list[str] = []  # orders such as "dmy", of which the first is the likelier

    def narrow_by_date(self, first: str, second: str, third: str) -> None:
        """Find the possible orders from the three parts of one date."""
        self.possible = self._possible_orders(first, second, third)

    def _possible_orders(self, first: str, second: str, third: str) -> list[str]:
        """A month's name and a year of four digits show their own places, whatever `date_order` says."""
        self._short_year = len(third) != 4
        if first.startswith("m"):
            return ["mdy"]
        if len(first) == 4:
            return ["ymd"]
        if self._given == "ymd":
            if not self._short_year:
                raise self._refusal('ends its date with the year, which contradicts date_order = "ymd"')
            return ["ymd"]
        if second.startswith("m"):
            return ["dmy"]
        return ["mdy", "dmy"] if self._given == "mdy" else ["dmy", "mdy"]

    def narrow_by_names(self, numbers: list[Floats], named: str) -> None:
        """Take the order in which three columns are named, unless the given one contradicts it."""
        if self._given:
            by_names, by_key = dates_by_order(numbers, [named, self._given])
            if np.isfinite(by_key).sum() >= np.isfinite(by_names).sum() and (np.abs(by_key - by_names) > 0).any():
                raise self._refusal(
                    f'is in columns named in the order {named}, which contradicts date_order = "{self._given}";'
                    " leave that out, or if the names are wrong, give time_format in its place"
                )
        self.possible = [named]

    def choose(self, walls: list[Floats]) -> Floats:
        """Of day first and month first, the reading that more rows fit. A few stray rows prove nothing."""
        by_order = dict(zip(self.possible, walls, strict=True))
        proof = {
            order: garbled.proof(wall, other) for order, wall, other in zip(by_order, walls, walls[::-1], strict=True)
        }
        best = max(proof, key=lambda order: proof[order])
        if self._given:
            if best != self._given:
                raise self._refusal(f'begins dates that do not all fit date_order = "{self._given}"; they fit "{best}"')
            return walls[0]
        if proof[best] and (best == "mdy" or not self._short_year):
            return by_order[best]
        header = folded(self._column_name)
        stated = "dmy" if re.search(r"dd\Wmm", header) else "mdy" if re.search(r"mm\Wdd", header) else None
        if not self._short_year and (stated or not (np.abs(walls[0] - walls[1]) > 0).any()):
            return by_order[stated or "dmy"]
        raise self._refusal(f"can be read two ways; {_ASK_ORDER}")
