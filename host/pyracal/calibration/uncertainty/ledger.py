"""Uncertain inputs by name.

Each is made once and then shared, which is how correlations are kept: one meter's gain
cancels in a ratio, and one reference's error is the same in every series.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from GTC import ureal

from ...campaign import Instrument
from .specifications import Limit, given_or

EXPANDED = "normal, k = 2"
_DIVISORS = {"normal": 1.0, EXPANDED: 2.0, "rectangular": math.sqrt(3)}


@dataclass(frozen=True)
class Input:
    name: str
    source: str
    distribution: str
    size: float  # in `unit`: a half-width, an expanded or a standard uncertainty, by distribution
    unit: str
    assumed: bool
    number: Any  # GTC's uncertain number, of value 0
    group: str  # reference, scale or method
    basis: str  # `source` in a certificate's words


def once(method: Callable[[Any, Instrument], Any]) -> Callable[[Any, Instrument], Any]:
    """For what is the same in every series of an instrument. Arithmetic on uncertain numbers is slow."""

    @wraps(method)
    def remembered(ledger: "Ledger", instrument: Instrument) -> Any:
        key = method.__name__, instrument.serial
        if key not in ledger.derived:
            ledger.derived[key] = method(ledger, instrument)
        return ledger.derived[key]

    return remembered


class Ledger:
    def __init__(self) -> None:
        self.made: dict[str, Input] = {}
        self.derived: dict[tuple[str, str], Any] = {}

    def error(
        self,
        name: str,
        size: float,
        unit: str,
        source: str,
        distribution: str = "rectangular",
        assumed: bool = False,
        freedom: float = math.inf,
        group: str = "method",
        basis: str = "",
    ) -> Any:
        """An error of expectation 0, in `unit`; a fraction where that is %."""
        if not size > 0:
            return 0.0
        if name not in self.made:
            standard = size / _DIVISORS[distribution] / (100 if unit == "%" else 1)
            number = ureal(0.0, standard, freedom, label=name)
            self.made[name] = Input(name, source, distribution, size, unit, assumed, number, group, basis or source)
        return self.made[name].number

    def within(self, name: str, limit: Limit, unit: str, **more: Any) -> Any:
        return self.error(name, limit.size, unit, limit.source, assumed=limit.assumed, basis=limit.basis, **more)

    def stated(self, name: str, given: float | None, default: float, unit: str, key: str, **more: Any) -> Any:
        """An error whose size the campaign gives under `key`, or else a default marked as assumed."""
        return self.within(name, given_or(given, default, key), unit, **more)
