"""The part of a campaign that the station needs. docs/formats.md defines it.

A key that has its default is left out, so that a campaign which needs nothing new is sent as it always was.
"""

import zlib
from base64 import b64encode
from typing import Any

from ...campaign import Campaign, Instrument, ranges
from ...campaign.modbus import Bus, Map, expected_serials
from ...campaign.rules import refusal
from ...campaign.station import Pt100, Station, Thermistor
from ...errors import InputError, suggestion
from .protocol import in_json

Fields = dict[str, Any]

MOST_BYTES = 3200  # with the chips' gains, a configuration must fit one journal record
_WINDOW_BITS = 10  # the station needs a block of heap of that size to expand it
_NEGLIGIBLE_OHMS = 1000  # the input current gives 2 µV across it
_SINCE_FORMAT_2 = {"supply", "series_resistance", "bias_resistance", "modbus"}
_KEYS_OF_FORMAT_1 = {"serial", "role", "channel", "sensitivity", "detector"}
_OF_A_READING = ("signal", "irradiance", "exponent", "temperature", "status")
_WINDOW_MS = 950
_TURNING_MS = 19  # a request's pause, and a sensor's time to answer


def _partners_together(instruments: list[Instrument]) -> list[Instrument]:
    """The station pairs Forgan's instruments off in order."""
    partner = {entry.partner: entry.serial for entry in instruments if entry.partner}
    partner |= {serial: other for other, serial in partner.items()}
    named = [entry for entry in instruments if entry.serial in partner]
    order = {entry.serial: index for index, entry in enumerate(named)}
    named.sort(key=lambda entry: min(order[entry.serial], order.get(partner[entry.serial], 0)))
    return [entry for entry in instruments if entry.serial not in partner] + named


def wired(campaign: Campaign) -> list[Instrument]:
    """The station's instruments, in its order."""
    found = [instrument for instrument in campaign.instrument if instrument.on_station]
    for instrument in campaign.instrument:
        in_files = campaign.data and campaign.data_of(instrument).files
        if not instrument.on_station and not (in_files and found):
            raise InputError(
                f"{campaign.path}: instrument {instrument.serial} needs a channel on the station, or modbus"
            )
    return _partners_together(found)


def _bus(campaign: Campaign) -> Bus:
    return campaign.station.modbus or Bus()


def map_of(campaign: Campaign, instrument: Instrument) -> Map:
    assert instrument.modbus
    name, known = instrument.modbus.map, _bus(campaign).known_maps
    if name not in known:
        hint = suggestion(name, known) or f"; known are {', '.join(known)}, and those under [station.modbus.maps]"
        raise refusal(campaign, instrument, f"there is no Modbus map {name!r}{hint}")
    return known[name]


def _sensor(campaign: Campaign, instrument: Instrument) -> Fields:
    assert instrument.modbus
    known = map_of(campaign, instrument)
    fields: Fields = {"map": instrument.modbus.map, "address": instrument.modbus.address}
    if serials := expected_serials(instrument.serial, instrument.modbus, known):
        fields["serials"] = serials
    if known.signal and instrument.logged_with:
        raise refusal(campaign, instrument, "its map has the raw signal, so unit and logged_with do not apply")
    if not known.signal:
        if not instrument.logged_with:
            text = 'its map has no raw signal; add unit = "W/m2" and logged_with, the sensitivity that it applies, or 1'
            raise refusal(campaign, instrument, text)
        fields["applies"] = instrument.logged_with
    return fields


def _divider(sensor: Thermistor | Pt100) -> Fields:
    if isinstance(sensor, Pt100):
        return sensor.model_dump() | {"pt100": True}
    return sensor.model_dump(exclude={"r25", "beta"} if sensor.steinhart_hart else {"steinhart_hart"})


def _instrument(campaign: Campaign, instrument: Instrument) -> Fields:
    gain, ohms = ranges.gain(campaign, instrument), instrument.resistance or 0
    fields = instrument.model_dump(include={"serial", "role", "channel", "sensitivity"}) | {
        "detector": None if instrument.detector == "black" else instrument.detector,
        "gain": None if gain == ranges.USUAL_GAIN else gain,
        "live_zero": instrument.dark_millivolts or None,
        "loop": bool(instrument.loop) or None,
        "ohms": round(ohms) if ohms > _NEGLIGIBLE_OHMS else None,
        "body": _divider(instrument.body_sensor) if instrument.body_sensor else None,
        "modbus": _sensor(campaign, instrument) if instrument.modbus else None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def _compact(known: Map) -> Fields:
    """Each quantity as its request's first register and count, its own register, its type and its scale."""
    fields: Fields = {"function": known.function} | ({"swapped": True} if known.low_word_first else {})
    for name, quantity in known.quantities.items():
        fields[name] = [*known.request_for(quantity), quantity.address, quantity.type, quantity.scale]
    if known.clear:
        fields["clear"] = [known.clear[0], known.clear[1] - known.clear[0] + 1]
    return fields | ({"bad": known.bad_status} if known.status else {})


def _reading_ms(known: Map, bus: Bus) -> float:
    requests = {known.request_for(quantity) for name, quantity in known.quantities.items() if name in _OF_A_READING}
    return sum(_TURNING_MS + (13 + 2 * count) * 11_000 / bus.baud for _, count in requests)


def _modbus(campaign: Campaign, instruments: list[Instrument]) -> Fields:
    bus, maps, needed = _bus(campaign), {}, 0.0
    owners: dict[int, str] = {}
    for instrument in instruments:
        if sensor := instrument.modbus:
            if (other := owners.setdefault(sensor.address, instrument.serial)) != instrument.serial:
                raise refusal(campaign, instrument, f"Modbus address {sensor.address} is already {other}'s")
            maps[sensor.map] = _compact(map_of(campaign, instrument))
            needed += _reading_ms(map_of(campaign, instrument), bus)
    if needed > _WINDOW_MS:
        raise InputError(
            f"{campaign.path}: {len(owners)} Modbus sensors take about {needed / 1000:.2f} s at {bus.baud} baud, and a"
            " reading has one second; use fewer, or set them to a higher baud"
        )
    return {"modbus": bus.model_dump(exclude={"maps"}) | {"maps": maps}} if maps or campaign.station.modbus else {}


def _station(station: Station) -> Fields:
    fields = station.model_dump(exclude_none=True, exclude=_SINCE_FORMAT_2)
    return fields | station.model_dump(exclude_defaults=True, include=_SINCE_FORMAT_2 - {"modbus"})


def _format(config: Fields) -> int:
    """An older firmware passes over keys that it does not know, so it must be made to refuse them."""
    dividers = [config.get(key, {}) for key in ("thermistor", "wall_thermistor")]
    newer = _SINCE_FORMAT_2 & set(config) or any(set(entry) - _KEYS_OF_FORMAT_1 for entry in config["instruments"])
    return 2 if newer or any("steinhart_hart" in divider for divider in dividers) else 1


def station_config(campaign: Campaign) -> Fields:
    instruments = wired(campaign)
    config: Fields = {
        "method": campaign.method,
        "sky": campaign.sky,
        "latitude": campaign.site.latitude,
        "longitude": campaign.site.longitude,
        "altitude": campaign.site.altitude,
        "tilt": campaign.tilt,
        "azimuth": campaign.facing,
        "tracking": campaign.follows_sun,
        "integrate": campaign.integrate,
        "cloud_threshold": campaign.cloud_threshold,
        "instruments": [_instrument(campaign, instrument) for instrument in instruments],
        **({"zero": campaign.zero} if campaign.zero else {}),
        **_station(campaign.station),
        **_modbus(campaign, instruments),
    }
    if _format(config) == 1:
        return config | {"format": 1}
    short = [
        {key: value for key, value in entry.items() if (key, value) != ("role", "test")}
        for entry in config["instruments"]
    ]
    return config | {"format": 2, "instruments": short}


def as_sent(campaign: Campaign, config: Fields) -> Fields:
    """Return the configuration itself where the station has room for it, and otherwise its compressed form."""
    text = in_json(config)
    if len(text) <= MOST_BYTES:
        return config
    compressed = {"format": 3, "zlib": b64encode(zlib.compress(text, 9, _WINDOW_BITS)).decode()}
    if (size := len(in_json(compressed))) > MOST_BYTES:
        serials = sum(len(entry["serial"].encode()) for entry in config["instruments"])
        raise InputError(
            f"{campaign.path}: the station's set-up takes {size:,} bytes when compressed, and a station holds"
            f" {MOST_BYTES:,}; shorten the serials, which have {serials:,} bytes, or use fewer instruments"
            " or Modbus maps"
        )
    return compressed
