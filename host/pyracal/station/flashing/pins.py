"""A user's changes to a board's pins, checked against what the chip can do."""

import json
from binascii import crc32
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import ConfigDict, create_model

from ...campaign.parsing import read_text, read_toml, validate
from ...errors import InputError
from ...resources import board_pins

INPUTS = {"miso", "az_home", "el_home", "stop", "stall", "shade_open", "shade_closed", "button", "gps_rx", "rs485_rx"}
_PICO_FUNCTIONS = {"sck": (4, 2), "mosi": (4, 3), "miso": (4, 0), "sda": (2, 0), "scl": (2, 1), "gps_rx": (16, 1)}
_PICO_FUNCTIONS |= {"rs485_tx": (4, 0), "rs485_rx": (4, 1)}
_YIELDING = {"rs485_tx": 0, "rs485_rx": 1}  # there they may be shared; the firmware refuses a campaign that needs both
_REQUIRED = {"sck", "mosi", "miso", "cs1", "sda", "scl"}


@dataclass(frozen=True)
class _Rules:
    free: set[int]
    transmit: int  # the GPIO that the GPS's UART claims besides
    traps: dict[int, str] = field(default_factory=dict)  # why a GPIO is not free
    input_only: range = range(0)
    fixed_on: str = ""  # the chip, where each bus can be on certain pins only


_PICO = _Rules({*range(23), 25, 26, 27, 28}, 0, fixed_on="RP2040")
_PICO_W = replace(_PICO, free=_PICO.free - {25}, traps=dict.fromkeys((23, 24, 25, 29), "belongs to the radio"))
_RULES = {
    "pico": _PICO,
    "pico-w": _PICO_W,
    "pico2": replace(_PICO, fixed_on="RP2350"),
    "pico2-w": replace(_PICO_W, fixed_on="RP2350"),
    "esp32": _Rules(
        {2, 4, 5, 13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33, 34, 35, 36, 39},
        15,
        {0: "selects the bootloader", 1: "is the console", 3: "is the console", 12: "selects the flash voltage"},
        input_only=range(34, 40),
    ),
    "esp32-s3": _Rules(
        {*range(1, 19), 21, *range(38, 43), 47, 48},
        3,
        {0: "selects the bootloader", 45: "selects the flash voltage", 46: "selects the bootloader"}
        | dict.fromkeys((19, 20), "is the USB port")
        | dict.fromkeys(range(22, 26), "does not exist on an ESP32-S3")
        | dict.fromkeys(range(26, 33), "belongs to the flash")
        | dict.fromkeys(range(33, 38), "belongs to octal PSRAM, where that is fitted")
        | dict.fromkeys((43, 44), "is the console"),
    ),
}


def problem(board: str, pins: dict[str, int], taken: dict[int, str] | None = None) -> str | None:
    """The first thing wrong with a whole pin table, in which -1 marks a pin that is not fitted.

    `taken` says why further GPIOs are not free, on another maker's board.
    """
    rules, taken = _RULES[board], taken or {}
    rules = replace(rules, free=rules.free - set(taken), traps=rules.traps | taken)
    owners: dict[int, str] = {}
    for name, pin in pins.items():
        if pin == -1 and name not in _REQUIRED or rules.fixed_on and _YIELDING.get(name) == pin:
            continue
        if pin not in rules.free:
            return f"{name} = {pin}: that GPIO {rules.traps.get(pin, 'is not free on this board')}"
        if pin in rules.input_only and name not in INPUTS:
            return f"{name} = {pin}: that GPIO is an input only"
        if rules.fixed_on and name in _PICO_FUNCTIONS and pin % _PICO_FUNCTIONS[name][0] != _PICO_FUNCTIONS[name][1]:
            return f"{name} = {pin}: the {rules.fixed_on} cannot put {name} on that GPIO"
        if (other := owners.setdefault(pin, name)) != name:
            return f"{other} and {name} are both on GPIO {pin}; move one, or set it to -1"
    if pins["gps_rx"] >= 0 and (owner := owners.get(rules.transmit)):
        return f"{owner} = {rules.transmit}: the GPS's UART claims that GPIO; move it, or set gps_rx = -1"
    if rules.fixed_on:
        if len({pins[name] >> 3 & 1 for name in ("sck", "mosi", "miso")}) > 1:
            return "sck, mosi and miso must belong to one SPI controller"
        if (pins["sda"] ^ pins["scl"]) & 2:
            return "sda and scl must belong to one I2C controller"
        if pins["rs485_tx"] >= 0 and (pins["rs485_tx"] + 4 ^ pins["rs485_rx"] + 4) & 8:
            return "rs485_tx and rs485_rx must belong to one UART, such as 20 and 21"
    if (pins["rs485_tx"] < 0) != (pins["rs485_rx"] < 0):
        return "rs485_tx and rs485_rx go together"
    fitted = [pins[f"cs{chip}"] >= 0 for chip in range(1, 5)]
    return None if fitted == sorted(fitted, reverse=True) else "chip selects must be fitted from cs1 upwards"


def stored_problem(board: str, stored: str, taken: dict[int, str] | None = None) -> str | None:
    """What is wrong with the pins that a board would use with its pins.set. The firmware ignores a damaged one."""
    body = stored.partition("\n")[2].encode()
    return problem(board, board_pins(board) | (json.loads(body) if stored.encode() == _sealed(body) else {}), taken)


def _sealed(body: bytes) -> bytes:
    return b"pyracal 1 %08x\n%s" % (crc32(body), body)


def settings_file(board: str, path: Path, taken: dict[int, str] | None = None) -> bytes:
    """The board's pins.set for a TOML file of `name = GPIO` lines."""
    defaults = board_pins(board)
    fields: dict = {name: (int, pin) for name, pin in defaults.items()}
    model = create_model("Pins", __config__=ConfigDict(extra="forbid", strict=True), **fields)
    changes = validate(model, read_toml(read_text(path), path), path).model_dump(exclude_unset=True)
    if wrong := problem(board, defaults | changes, taken):
        raise InputError(f"{path}: {wrong}")
    return _sealed(json.dumps(changes).encode())
