"""The voltage that an ADS1263's multiplexer finds between two of its input pins."""

import math
import random
from typing import NamedTuple

from .front_end import FrontEnd
from .instruments import Source

AINCOM = 10
_SWITCH_OHMS = 290  # of both switches; the data sheet gives none, so the firmware must not count on it
_RAIL = 5.0
_OWN_CROSSTALK = 0.5e-6  # between channels, typical at gain 1 (data sheet 7.5); no maximum is given


class Seen(NamedTuple):
    volts: float
    outside: bool = False  # beyond the amplifier's window


class Currents(NamedTuple):
    """Amperes out of the positive input, and the seconds since the start between which the result is taken."""

    own: float
    test: float = 0.0
    begin: float = 0.0
    end: float = 0.0


class Pins:
    """`wired` maps (positive pin, negative pin) to what is there."""

    def __init__(self, seed: int) -> None:
        self.wired: dict[tuple[int, int], Source] = {}
        self.front_end = FrontEnd.drawn()
        self.bipolar = False  # supplies of ±2.5 V, with COM earthed
        self.supply = 5.0  # volts from AVSS to AVDD
        self.crosstalk = 1e-8  # the share of a driven pin's voltage that the board passes to the others
        self.lifted = 1.9  # volts to which an IDAC drives a pin: its compliance allows 1.4, and its resistors 2.4
        self.driven: int | None = None  # the pin that an IDAC lifts
        self._switches = [_SWITCH_OHMS + random.Random(seed * 16 + pin).uniform(-2, 2) for pin in range(11)]
        self._floating: dict[tuple[int, int], float] = {}  # the charge of each input, as it was last seen

    def between(self, positive: int, negative: int, time: float, currents: Currents) -> Seen:
        switched = currents.test * self._switches[positive]
        lifted = 0.0 if self.driven is None else self.lifted
        if positive == self.driven:
            return Seen(lifted)
        if positive == negative:
            return Seen(switched, positive != AINCOM and not any(positive in pair for pair in self.wired))
        if (negative, positive) in self.wired:
            return Seen(-self.between(negative, positive, time, currents).volts)
        if (positive, negative) not in self.wired:
            biased = negative == AINCOM and any(positive in pair for pair in self.wired)
            ohms = self.front_end.bias + self.front_end.series
            return Seen(switched + currents.test * ohms) if biased else Seen(_RAIL, True)
        seen = self._source(positive, negative, time, currents)
        return Seen(seen.volts + switched + lifted * (_OWN_CROSSTALK + self.crosstalk), seen.outside)

    def _source(self, positive: int, negative: int, time: float, currents: Currents) -> Seen:
        source, front, pair = self.wired[positive, negative], self.front_end, (positive, negative)
        if not source.connected:
            return Seen(self._drifted(pair, currents, *self._reach(source, time, currents)))
        volts = source.volts(time - front.time_constant(source.ohms))
        if math.isnan(volts):
            return Seen(_RAIL, True)
        leak = 0 if self.bipolar else 2.5 / source.insulation
        volts = self._floating[pair] = volts * source.polarity + source.stray + source.ohms * (currents.own + leak)
        if currents.test:
            ohms = source.ohms + front.leads * front.series
            volts += currents.test * ohms * front.settled(source.ohms, currents.begin, currents.end)
        return Seen(volts, source.grounded and not self.bipolar)

    def _reach(self, source: Source, time: float, currents: Currents) -> tuple[float, float]:
        """The least and the greatest voltage of an open input. The chip's currents carry no pin beyond its rails."""
        if not source.grounded:
            return -self.supply, self.supply
        avss = -self.supply / 2 if self.bipolar else 0
        avdd = avss + self.supply
        if source.open_lead == "minus":
            plus = source.volts(time) + currents.test * self.front_end.series
            return plus - avdd, plus - avss
        minus = -currents.test * self.front_end.series * (self.front_end.leads - 1)
        return avss - minus, avdd - minus

    def _drifted(self, pair: tuple[int, int], currents: Currents, low: float, high: float) -> float:
        """The capacitors hold an open input where it was. Only the chip's currents move it, while it is selected."""
        before, slope = self._floating.get(pair, 0.0), (currents.own + currents.test) / self.front_end.farads
        self._floating[pair] = max(low, min(high, before + slope * currents.end))
        return max(low, min(high, before + slope * (currents.begin + currents.end) / 2))
