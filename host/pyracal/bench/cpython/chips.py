"""What sets the modelled boards apart. It is written from the data sheets, not from what `flash` believes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    platform: str
    machine: str  # `sys.implementation._machine`
    gpios: frozenset[int]  # any other is refused, or would stop the board
    input_only: frozenset[int] = frozenset()
    watchdog_ms: int | None = None  # the longest period
    uart: bool = False  # the console goes through a UART
    usb: bool = True  # it goes through the chip's own USB, as well or instead
    boot_text: bytes = b""


_RP2 = frozenset(range(30))
_WIRELESS = _RP2 - {23, 24, 25, 29}

CHIPS = {
    "pico": Chip("rp2", "Raspberry Pi Pico with RP2040", _RP2, watchdog_ms=8388),
    "pico-w": Chip("rp2", "Raspberry Pi Pico W with RP2040", _WIRELESS, watchdog_ms=8388),
    "pico2": Chip("rp2", "Raspberry Pi Pico2 with RP2350", _RP2, watchdog_ms=16777),
    "pico2-w": Chip("rp2", "Raspberry Pi Pico 2 W with RP2350", _WIRELESS, watchdog_ms=16777),
    "esp32": Chip(
        "esp32",
        "Generic ESP32 module with ESP32",
        frozenset(range(40)) - {*range(6, 12), 20, 24, *range(28, 32)},
        input_only=frozenset(range(34, 40)),
        uart=True,
        usb=False,
        boot_text=b"ets Jul 29 2019 12:21:46\r\n\r\n"
        b"rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\n\xfe\x80",
    ),
    # With octal PSRAM, which takes the most pins.
    "esp32-s3": Chip(
        "esp32",
        "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3",
        frozenset(range(49)) - {19, 20, *range(22, 38)},
        uart=True,
        boot_text=b"ESP-ROM:esp32s3-20210327\r\nrst:0x1 (POWERON),boot:0x8 (SPI_FAST_FLASH_BOOT)\r\n",
    ),
}
