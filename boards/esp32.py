"""The original ESP32. No default pin is a strapping, flash, PSRAM or console pin."""

from flashbdev import bdev
from machine import UART, Pin

from station.drivers.board import Board, buses
from station.drivers.volume import remount

PINS = {
    "sck": 18,
    "mosi": 23,
    "miso": 39,
    "cs1": 25,
    "cs2": 26,
    "cs3": 27,
    "cs4": 32,
    "sda": 21,
    "scl": 22,
    "one_wire": 4,
    "enable": 33,
    "dir": 19,
    "az_step": 13,
    "el_step": 14,
    "az_home": 34,
    "el_home": 35,
    "stop": 36,
    # No safe pin is left for these: -1 is "not fitted". docs/build.md says which to free.
    "stall": -1,
    "shade": -1,
    "shade_open": -1,
    "shade_closed": -1,
    "lamp": -1,
    "button": -1,
    "led": -1,
    "gps_rx": -1,
    "rs485_tx": -1,
    "rs485_rx": -1,
    "rs485_enable": -1,
}


def build(pins: dict[str, int]) -> Board:
    remount(bdev, 256, 64)  # without PSRAM, the heap has no room for larger caches
    # SPI(1) would claim GPIO 12, which selects the flash voltage at boot.
    spi, i2c = buses(pins, 2, 0)
    # UART 2's default transmit pin, GPIO 17, may be the PSRAM's. GPIO 15 idles high, as a UART does.
    return Board("esp32", pins, spi, i2c, lambda pin: UART(2, 9600, 8, None, 1, rx=pin, tx=Pin(15), rxbuf=1024))
