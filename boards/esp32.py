"""The original ESP32. No default pin is a strapping, flash, PSRAM or console pin."""

from machine import I2C, SPI, Pin

from station.drivers.board import Board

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
}


def build(pins: dict[str, int]) -> Board:
    # SPI(1) would claim GPIO 12, which selects the flash voltage at boot.
    spi = SPI(
        2,
        baudrate=2000000,
        polarity=0,
        phase=1,
        sck=Pin(pins["sck"]),
        mosi=Pin(pins["mosi"]),
        miso=Pin(pins["miso"]),
    )
    i2c = I2C(0, sda=Pin(pins["sda"]), scl=Pin(pins["scl"]), freq=400000)
    return Board("esp32", pins, spi, i2c)
