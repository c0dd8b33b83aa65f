"""Raspberry Pi Pico W (RP2040). GPIO 23 to 25 and the board's own LED belong to the radio, which stays off."""

from station.drivers.board import Board
from station.drivers.rp2 import assemble

PINS = {
    "sck": 18,
    "mosi": 19,
    "miso": 16,
    "cs1": 17,
    "cs2": 20,
    "cs3": 21,
    "cs4": 22,
    "sda": 4,
    "scl": 5,
    "one_wire": 6,
    "enable": 3,
    "dir": 2,
    "az_step": 7,
    "el_step": 8,
    "az_home": 10,
    "el_home": 11,
    "stop": 12,
    "stall": 15,
    "shade": 9,
    "shade_open": 13,
    "shade_closed": 14,
    "lamp": 26,
    "button": 27,
    "led": 28,
    "gps_rx": 1,
    "rs485_tx": 0,  # these two are the GPS's as well; a campaign may use one or the other
    "rs485_rx": 1,
    "rs485_enable": -1,
}


def build(pins: dict[str, int]) -> Board:
    return assemble("pico-w", pins)
