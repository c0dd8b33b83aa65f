"""Raspberry Pi Pico (RP2040). GPIO 23 to 25 and 29 belong to the board itself."""

from machine import I2C, SPI, Pin

from station.drivers.board import Board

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
}


def build(pins: dict[str, int]) -> Board:
    # On the RP2040 a pin's number decides which controller serves it.
    spi = SPI(
        pins["sck"] >> 3 & 1,
        baudrate=2000000,
        polarity=0,
        phase=1,
        sck=Pin(pins["sck"]),
        mosi=Pin(pins["mosi"]),
        miso=Pin(pins["miso"]),
    )
    i2c = I2C(pins["sda"] >> 1 & 1, sda=Pin(pins["sda"]), scl=Pin(pins["scl"]), freq=400000)
    return Board("pico", pins, spi, i2c)
