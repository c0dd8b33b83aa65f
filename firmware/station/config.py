"""Checks a campaign's configuration before it replaces the one in force."""

import json

from . import sequences
from .errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
_DRIVE = (("steps_per_degree", 1, 2000), ("speed", 0.09, 90), ("acceleration", 0.09, 1000), ("backlash", 0, 5))
_ALIGNMENT = (("azimuth", 360), ("elevation", 20), ("north", 10), ("east", 10))


def number(table: "dict[str, Any]", key: str, low: float, high: float) -> float:
    value = table.get(key)
    if not isinstance(value, (int, float)) or not low <= value <= high:
        raise Refused("%s must be a number from %s to %s" % (key, low, high))
    return value


def integer(table: "dict[str, Any]", key: str, low: int, high: int) -> int:
    value = number(table, key, low, high)
    if not isinstance(value, int):
        raise Refused("%s must be a whole number" % key)
    return value


def parse(text: str, chips: int) -> "dict[str, Any]":
    """The configuration in `text`, for a board with that many chip selects."""
    try:
        config = json.loads(text)
        _check(config, chips)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise Refused("the configuration is not JSON of the expected form")
    return config


def parse_gain(text: str, chips: int) -> "tuple[int, dict[str, Any]]":
    """A chip's number, and its gain correction with the date and source of that."""
    try:
        entry = json.loads(text)
        if len(entry["date"].encode()) == 10 and len(entry["source"].encode()) <= 60:
            correction = {"ppm": integer(entry, "ppm", -5000, 5000), "date": entry["date"], "source": entry["source"]}
            return integer(entry, "chip", 1, chips), correction
    except (ValueError, TypeError, KeyError, AttributeError):
        pass
    raise Refused("the gain correction is not JSON of the expected form")


def _check(config: "dict[str, Any]", chips: int) -> None:
    if config["format"] != FORMAT:
        raise Refused("this firmware reads configuration format %d; update it" % FORMAT)
    sequence = sequences.load(config["method"])
    number(config, "latitude", -90, 90)
    number(config, "longitude", -180, 180)
    number(config, "altitude", -500, 9000)
    number(config, "tilt", 0, 90)
    number(config, "azimuth", 0, 360)
    integer(config, "interval", 5, 300)
    if config["wiring"] not in ("differential", "pseudo-differential"):
        raise Refused("wiring must be differential or pseudo-differential")
    last = chips * (5 if config["wiring"] == "differential" else 10)
    used = []
    for instrument in config["instruments"]:
        used.append(integer(instrument, "channel", 1, last))
        if not isinstance(instrument["serial"], str):
            raise Refused("a serial must be text")
        if instrument["role"] != "test":
            number(instrument, "sensitivity", 0.001, 100000)
    if config["thermometer"] not in ("ds18b20", "thermistor", "none"):
        raise Refused("thermometer must be ds18b20, thermistor or none")
    for key in ("thermistor", "wall_thermistor"):
        if key in config or key == config["thermometer"]:
            used.append(integer(config[key], "channel", 1, last))
            if config["wiring"] != "differential":
                if used[-1] % 10 == 0:
                    raise Refused("a thermistor needs two neighbouring inputs of one chip")
                used.append(used[-1] + 1)
            for constant in ("r25", "beta", "series"):
                number(config[key], constant, 1, 10000000)
    used += _check_motion(config, last)
    if len(set(used)) < len(used):
        raise Refused("a channel is used twice")
    sequence.check(config)


def _check_motion(config: "dict[str, Any]", last: int) -> list[int]:
    """Return the channels of a sun sensor."""
    for key in ("tracker", "turntable"):
        if key in config:
            for name, low, high in _DRIVE:
                number(config[key], name, low, high)
    if "shade" in config:
        for name in ("open_pulse", "closed_pulse"):
            integer(config["shade"], name, 500, 2500)
        integer(config["shade"], "steps", 1, 20000)
    sensor = config.get("tracker", {}).get("sun_sensor")
    return [integer({"channel": channel}, "channel", 1, last) for channel in sensor["channels"]] if sensor else []


def parse_alignment(text: str) -> dict[str, float]:
    try:
        entry = json.loads(text)
        return {key: number(entry, key, -most, most) for key, most in _ALIGNMENT}
    except (ValueError, AttributeError):
        raise Refused("the alignment is not JSON of the expected form")
