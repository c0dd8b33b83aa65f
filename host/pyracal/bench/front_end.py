"""The resistors and capacitors between a sensor and the chip, with the values of the schematic."""

import math
import tomllib
from dataclasses import dataclass

from ..resources import front_end_values


@dataclass
class FrontEnd:
    """In ohms and farads. The capacitors are always there; the resistors are as the campaign states them."""

    series: float  # in each lead
    bias: float
    leads: int  # that have the resistors: 1 where the minus lead goes straight to COM
    surge_share: float  # of `series`, ahead of the capacitor between the leads
    differential: float
    common: float
    cable: float

    @classmethod
    def drawn(cls, series: float = 0, bias: float = 47000, leads: int = 2) -> "FrontEnd":
        values = tomllib.loads(front_end_values().read_text(encoding="utf-8"))
        share = values["surge_ohms"] / (values["surge_ohms"] + values["pin_ohms"])
        farads = [values[f"{name}_farads"] for name in ("differential", "common", "cable")]
        return cls(series, bias, leads, share, *farads)

    @property
    def farads(self) -> float:
        """Across an open input."""
        return self.differential + self.common / 2 + self.cable

    def time_constant(self, ohms: float) -> float:
        """With a sensor of that resistance."""
        own = self.series * (self.leads * self.surge_share * self.differential + self.common)
        return ohms * (self.cable + self.differential + self.common) + own

    def settled(self, ohms: float, begin: float, end: float) -> float:
        """The mean share of a step that has arrived, between those seconds after it."""
        tau = max(self.time_constant(ohms), 1e-9)
        return 1 - tau * (math.exp(-begin / tau) - math.exp(-end / tau)) / (end - begin)
