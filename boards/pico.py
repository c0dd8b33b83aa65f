"""Raspberry Pi Pico (RP2040). GPIO 25 is its own LED, which a Pico W lacks."""

from machine import I2C, SPI, UART, Pin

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
    "led": 25,
    "gps_rx": 1,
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
    # The UART also claims its default transmit pin, GPIO 0, which is otherwise unused.
    return Board("pico", pins, spi, i2c, lambda pin: UART(0, 9600, rx=pin, rxbuf=1024))
