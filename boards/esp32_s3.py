"""The ESP32-S3. No default pin is a strapping, flash, PSRAM, USB or console pin."""

from flashbdev import bdev
from machine import UART, Pin

from station.drivers.board import Board, buses
from station.drivers.volume import remount

PINS = {
    "sck": 12,
    "mosi": 11,
    "miso": 13,
    "cs1": 10,
    "cs2": 14,
    "cs3": 15,
    "cs4": 16,
    "sda": 8,
    "scl": 9,
    "one_wire": 4,
    "enable": 21,
    "dir": 5,
    "az_step": 6,
    "el_step": 7,
    "az_home": 39,
    "el_home": 40,
    "stop": 2,
    "stall": 38,
    "shade": 17,
    "shade_open": 41,
    "shade_closed": 42,
    "lamp": 1,
    "button": 47,
    "led": 48,
    "gps_rx": 18,
    "rs485_tx": -1,
    "rs485_rx": -1,
    "rs485_enable": -1,
}


def build(pins: dict[str, int]) -> Board:
    remount(bdev)
    spi, i2c = buses(pins, 1, 0)
    # A UART must have a transmit pin. GPIO 3 is left open, and straps nothing unless an eFuse is burnt.
    return Board("esp32-s3", pins, spi, i2c, lambda pin: UART(2, 9600, 8, None, 1, rx=pin, tx=Pin(3), rxbuf=1024))
