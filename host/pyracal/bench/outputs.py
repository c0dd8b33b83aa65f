"""What a campaign's keys say of an instrument's output, as parts of the bench."""

import random
from collections.abc import Callable

from ..campaign import Campaign, Instrument
from ..campaign.station import Pt100, Thermistor
from ..station.link.configuration import map_of
from . import digital, instruments
from .instruments import Divider, Thermopile
from .rs485 import Framing

_SPAN_WATTS = 1600  # at which an output stage is at its end
_AMPLIFIED_MV = 700


def near_nominal(instrument: Instrument, drawn: float) -> float:
    """A test instrument's true sensitivity. `drawn` lies between 7 and 16, and is it where nothing is stated."""
    nominal = instrument.sensitivity or instrument.logged_with
    if not nominal and (instrument.loop or instrument.full_scale):
        end = 20 * instrument.loop.shunt if instrument.loop else instrument.full_scale or 0
        nominal = 1000 * (end - instrument.dark_millivolts) / _SPAN_WATTS
    return round(nominal * (1 + (drawn - 11.5) / 200), 3) if nominal else drawn


def shape(pile: Thermopile, instrument: Instrument) -> None:
    pile.ohms, pile.live_zero = instrument.resistance or pile.ohms, instrument.dark_millivolts / 1000
    large = max(instrument.full_scale or 0, pile.sensitivity * _SPAN_WATTS / 1000) > _AMPLIFIED_MV
    pile.grounded = bool(pile.live_zero or large) if instrument.grounded is None else instrument.grounded
    if loop := instrument.loop:
        pile.ohms, pile.span = loop.shunt, (0.0038 * loop.shunt, 0.020 * loop.shunt)


def thermometer(spec: Thermistor | Pt100, air: Callable[[float], float]) -> Divider:
    if isinstance(spec, Pt100):
        return Divider(air, instruments.platinum(spec.r0), spec.series)
    if spec.steinhart_hart:
        return Divider(air, instruments.by_steinhart_hart(*spec.steinhart_hart), spec.series)
    return Divider(air, instruments.by_beta(spec.r25, spec.beta), spec.series)


def sensor(campaign: Campaign, instrument: Instrument, pile: Thermopile, seed: int, ideal: bool) -> digital.Sensor:
    """It has drifted by up to 2 % from the sensitivity that it has stored."""
    assert instrument.modbus
    keys, bus = instrument.modbus, campaign.station.modbus
    drifted = round(pile.sensitivity * random.Random(f"{seed} {instrument.serial} stored").uniform(0.98, 1.02), 3)
    own = bool(bus and keys.map in bus.maps)
    kind = digital.Described if own else digital.MAKERS[keys.map]
    made = kind(keys.address, pile, instrument.logged_with or drifted, instrument.serial)
    if isinstance(made, digital.Described):
        made.map = map_of(campaign, instrument)
    made.serial, made.lag = keys.stored_serial or made.serial, 0 if ideal else 0.2
    if bus:
        made.framing = Framing(bus.baud, bus.parity, bus.stop_bits)
    return made
