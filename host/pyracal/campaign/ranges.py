"""Chooses each instrument's range on the station."""

from .model import Campaign, Instrument
from .rules import refusal

BYPASS = 0  # in place of a gain: the amplifier is left out, and the range is that of gain 1
USUAL_GAIN = 32
_GAINS = (32, 16, 8, 4, 2, 1)
_REFERENCE_MV = 2500
_LARGEST_AMPLIFIED_MV = 625  # a larger signal comes from an output stage, which is grounded as a rule
_ROOM_FOR = 1600  # W/m²: the sun beside a bright cloud
_CLEAR_NOON = 1200


def millivolts(gain: int) -> float:
    return _REFERENCE_MV / (gain or 1)


def _signal(campaign: Campaign, instrument: Instrument, irradiance: float) -> float:
    """In mV. A sensitivity tells nothing of the signal where the instrument sees only part of the light."""
    partial = instrument.role == "pyrgeometer" or any(entry.kind for entry in campaign.instrument)
    per_watt = 0 if partial else instrument.logged_with or instrument.sensitivity or 0
    return instrument.dark_millivolts + per_watt * irradiance / 1000


def _largest(campaign: Campaign, instrument: Instrument) -> float:
    if instrument.loop:
        return 20 * instrument.loop.shunt
    return instrument.full_scale or min(_signal(campaign, instrument, _ROOM_FOR), _REFERENCE_MV)


def gain(campaign: Campaign, instrument: Instrument) -> int:
    """That of the smallest range that holds its signal. One that would clip on a clear day is refused."""
    largest, at_noon = _largest(campaign, instrument), _signal(campaign, instrument, _CLEAR_NOON)
    if max(largest, at_noon) > _REFERENCE_MV:
        text = f"it gives up to {max(largest, at_noon):g} mV, and the station takes {_REFERENCE_MV} mV at most;"
        raise refusal(
            campaign, instrument, f"{text} check its sensitivity, which is in µV/(W/m²), or divide its signal"
        )
    grounded = instrument.grounded
    if grounded is None:
        grounded = bool(instrument.dark_millivolts) or largest > _LARGEST_AMPLIFIED_MV
    if grounded and not instrument.modbus:
        return BYPASS
    chosen = next(gain for gain in _GAINS if millivolts(gain) >= largest)
    if at_noon > millivolts(chosen):
        clips = _CLEAR_NOON * millivolts(chosen) / at_noon
        text = f"its range of ±{millivolts(chosen):g} mV would clip at about {clips:.0f} W/m²;"
        raise refusal(campaign, instrument, f"{text} raise full_scale, or leave it out")
    return chosen
