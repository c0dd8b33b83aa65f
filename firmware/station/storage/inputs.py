"""Where a channel is wired: the one place that knows how channels are numbered across the chips."""

from ..drivers.ads1263 import AINCOM, INPUTS
from ..errors import Refused


class Input:
    """`chip` counts from 0. `mux` selects the signal and its range. A digital sensor has channel 0 on chip -1."""

    __made_later__ = True

    def __init__(self, channel: int, chip: int, pin: int, other_pin: int) -> None:
        self.channel = channel
        self.chip = chip
        self.mux = pin << 4 | other_pin

    def pair_mux(self) -> int:
        """Its first pin against the next."""
        return (self.mux >> 4 & 15) * 17 + 1


class Wiring:
    """Channels count from 1: five pairs of pins to a chip, or ten pins against AINCOM."""

    __made_later__ = True

    def __init__(self, differential: bool, chips: int) -> None:
        self.differential = differential
        self._per_chip = INPUTS // 2 if differential else INPUTS
        self.last = chips * self._per_chip

    def input(self, channel: int) -> Input:
        if channel > self.last:
            raise Refused("there is no channel %d" % channel)
        chip, position = divmod(channel - 1, self._per_chip)
        if self.differential:
            return Input(channel, chip, 2 * position, 2 * position + 1)
        return Input(channel, chip, position, AINCOM)

    def pair(self, channel: int) -> list[int]:
        """The channels that a sensor across two neighbouring pins takes up."""
        if self.differential:
            return [channel]
        if not channel % INPUTS:
            raise Refused(
                "a thermistor or Pt100 needs two neighbouring inputs of one chip, unlike channel %d" % channel
            )
        return [channel, channel + 1]
