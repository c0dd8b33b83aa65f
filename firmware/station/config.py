"""Checks a campaign's configuration before it replaces the one in force."""

import json

from . import sequences
from .errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
MAX_BYTES = 3200  # with the chips' gains it must fit one journal record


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
    if config["thermometer"] == "thermistor":
        used.append(integer(config["thermistor"], "channel", 1, last))
        if config["wiring"] != "differential":
            if used[-1] % 10 == 0:
                raise Refused("the thermistor needs two neighbouring inputs of one chip")
            used.append(used[-1] + 1)
        for key in ("r25", "beta", "series"):
            number(config["thermistor"], key, 1, 10000000)
    elif config["thermometer"] not in ("ds18b20", "none"):
        raise Refused("thermometer must be ds18b20, thermistor or none")
    if len(set(used)) < len(used):
        raise Refused("a channel is used twice")
    sequence.check(config)
