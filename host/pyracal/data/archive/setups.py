"""A stored set-up, checked. Its values are kept as they were written, since certificates record their hash."""

import math
import zlib
from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...campaign.station import chip_and_place
from .journal import MICROVOLTS, Malformed, decode_json, is_text

Test = Callable[[Any], bool]

SITE = ("latitude", "longitude", "altitude")
_ROLES = ("reference", "test", "pyrheliometer", "diffuse", "pyrgeometer")


def _number(low: float, high: float = 1e9) -> Test:
    return lambda value: type(value) in (int, float) and low <= value <= high


def _one_of(*names: str) -> Test:
    return lambda value: value in names


def _optional(test: Test) -> Test:
    return lambda value: value is None or test(value)


def _table(value: Any) -> bool:
    return isinstance(value, dict)


def _tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(map(_table, value))


def _gains(value: Any) -> bool:
    return _table(value) and all(_table(entry) and _number(-1e5, 1e5)(entry.get("ppm")) for entry in value.values())


# Without these, nobody can tell whose signal a code is, or in what state it was.
_NEEDED_HEAD: dict[str, Test] = {"setup": lambda value: isinstance(value, int), "config": _table, "gains": _gains}
_NEEDED: dict[str, Test] = {
    "method": is_text,
    "instruments": _tables,
    "wiring": _one_of("differential", "pseudo-differential"),
    "interval": _number(1),
    "table": _optional(_one_of("A.2", "A.3")),
}
_NEEDED_OF_INSTRUMENT: dict[str, Test] = {
    "serial": is_text,
    "role": is_text,
}
_CHANNEL: dict[str, Test] = {"channel": lambda value: isinstance(value, int) and 0 < value < 1000}
_SINCE_FORMAT_2: dict[str, Test] = {
    "gain": _optional(lambda value: type(value) in (int, float) and value in (0, 1, 2, 4, 8, 16, 32)),
    "modbus": _optional(_table),
}
# Without these, the signals are still good.
_WANTED: dict[str, Test] = {
    "latitude": _number(-90, 90),
    "longitude": _number(-180, 180),
    "altitude": _number(-500, 9000),
    "tilt": _number(0, 90),
    "azimuth": _number(0, 360),
    "tracking": lambda value: isinstance(value, bool),
    "sky": _one_of("clear", "unstable", "cloudy"),
    "integrate": _optional(_number(0)),
}
_SENSITIVITY = _number(1e-6)


def _failing(table: dict[str, Any], tests: dict[str, Test]) -> list[str]:
    return [key for key, test in tests.items() if not test(table.get(key))]


def _require(table: dict[str, Any], tests: dict[str, Test]) -> None:
    if keys := _failing(table, tests):
        raise Malformed(f"has no valid {', '.join(keys)}")


def _expanded(config: dict[str, Any]) -> dict[str, Any]:
    """Format 3 is a configuration of format 1 or 2, compressed."""
    if config.get("format") != 3:
        return config
    try:
        return decode_json(zlib.decompress(b64decode(config["zlib"], validate=True)))
    except (KeyError, TypeError, ValueError, zlib.error):
        raise Malformed("has no valid zlib") from None


def _flaws(config: dict[str, Any]) -> tuple[str, ...]:
    flaws = _failing(config, _WANTED)
    for entry in config["instruments"]:
        if entry["role"] not in _ROLES:
            flaws.append("role")
        if not (_optional(_SENSITIVITY) if entry["role"] == "test" else _SENSITIVITY)(entry.get("sensitivity")):
            flaws.append("sensitivity")
    return tuple(dict.fromkeys(flaws))


@dataclass(frozen=True)
class Setup:
    number: int
    firmware: str
    config: dict[str, Any]
    gains: dict[str, dict[str, Any]]
    flaws: tuple[str, ...] = ()  # keys that are missing or wrong, but not needed

    @classmethod
    def decode(cls, payload: bytes) -> "Setup":
        """Raises Malformed where no reading can be understood by it."""
        fields = decode_json(payload)
        _require(fields, _NEEDED_HEAD)
        config = _expanded(fields["config"])
        _require(config, _NEEDED)
        for entry in config["instruments"]:
            newer = config.get("format") == 2
            if newer and entry.get("role") is None:
                entry["role"] = "test"
            wired = {} if newer and entry.get("modbus") is not None else _CHANNEL
            _require(entry, _NEEDED_OF_INSTRUMENT | wired | (_SINCE_FORMAT_2 if newer else {}))
        if len({entry["serial"] for entry in config["instruments"]}) < len(config["instruments"]):
            raise Malformed("has a serial twice")
        return cls(fields["setup"], str(fields.get("firmware", "")), config, fields["gains"], _flaws(config))

    @property
    def instruments(self) -> list[dict[str, Any]]:
        return list(self.config["instruments"])

    @property
    def method(self) -> str:
        return str(self.config["method"])

    def has(self, *keys: str) -> bool:
        return not set(keys) & set(self.flaws)

    def with_role(self, role: str) -> list[int]:
        return [index for index, entry in enumerate(self.instruments) if entry["role"] == role]

    def sensitivity(self, index: int) -> float:
        """In µV/(W/m²); NaN where it has none."""
        value = self.instruments[index].get("sensitivity")
        return float(value) if value and _SENSITIVITY(value) else math.nan

    @property
    def is_extended(self) -> bool:
        """In format 1 the newer keys mean nothing, as the firmware has passed over them."""
        return self.config.get("format") == 2

    def is_digital(self, index: int) -> bool:
        return self.is_extended and self.instruments[index].get("modbus") is not None

    def gain(self, index: int) -> int:
        """0 with the amplifier bypassed."""
        gain = self.instruments[index].get("gain") if self.is_extended else None
        return 32 if gain is None else int(gain)

    @property
    def series_ohms(self) -> float:
        """Between the chip and an instrument, in both leads."""
        each = self.config.get("series_resistance") if self.is_extended else None
        return float(each) * (2 if self.config["wiring"] == "differential" else 1) if each and _number(0)(each) else 0

    def chip(self, index: int) -> int:
        """0 for a digital sensor."""
        if self.is_digital(index):
            return 0
        return chip_and_place(self.config["wiring"], self.instruments[index]["channel"])[0]

    def scale(self, index: int) -> float:
        """µV per count, with the range and the chip's gain correction."""
        corrected = 1 + self.gains.get(str(self.chip(index)), {}).get("ppm", 0) / 1e6
        return float(MICROVOLTS * 32 / (self.gain(index) or 1) * corrected)
