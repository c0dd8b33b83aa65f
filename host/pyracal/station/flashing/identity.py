"""Which board and which MicroPython are at the other end, from what they say of themselves."""

import re
from dataclasses import dataclass

from .compiling import MPY_VERSION

_OLDEST = (1, 23)
_USB_TIMES_OUT = (1, 26, 1)
# A module's package, such as PICO-D4, may follow. The other families begin with a letter and a digit: S2, C3, P4.
_ORIGINAL_ESP32 = re.compile(r"ESP32(-(D\dWD|U4WD|S0WD|PICO|UNICORE).*)?")
_WIZNET = re.compile(r"W5\d00S?-EVB-Pico")

SCRIPT = """
import sys
about = sys.implementation
result = [sys.platform, getattr(about, '_machine', ''), about.version[:3], getattr(about, '_mpy', 0)]
"""


@dataclass(frozen=True)
class Identity:
    """The fields are those of `SCRIPT`'s result."""

    platform: str
    machine: str  # "<board> with <chip>", where the board's name may hold "with" too
    version: list[int]
    mpy: int

    @property
    def release(self) -> str:
        return ".".join(map(str, self.version))

    @property
    def board(self) -> str | None:
        """Another maker's board counts as the one with its chip."""
        name, _, chip = self.machine.rpartition(" with ")
        if self.platform == "rp2" and (plain := {"RP2040": "pico", "RP2350": "pico2"}.get(chip[:6])):
            return f"{plain}-w" if re.search(r"Pico ?2? ?W\b", name) else plain
        if self.platform == "esp32" and re.match("ESP32-?S3", chip):
            return "esp32-s3"
        return "esp32" if self.platform == "esp32" and _ORIGINAL_ESP32.fullmatch(chip) else None

    @property
    def taken_pins(self) -> dict[int, str]:
        """The GPIOs that its maker has wired to a chip of its own, each with the reason."""
        ethernet = range(16, 22) if _WIZNET.search(self.machine) else ()
        return dict.fromkeys(ethernet, "belongs to this board's Ethernet chip")

    def problem(self, asked: str | None) -> str | None:
        """Why the firmware cannot go on it, where the user has said that it is the board `asked`."""
        if tuple(self.version) < _OLDEST or self.mpy & 0xFF != MPY_VERSION:
            return f"it has MicroPython {self.release}; pyracal needs 1.23 or later, with .mpy version {MPY_VERSION}"
        if not self.board:
            return (
                f"pyracal has no pins for this board ({self.machine or self.platform}); "
                "it needs an RP2040, an RP2350, an original ESP32 or an ESP32-S3"
            )
        if asked not in (None, self.board) and (asked, self.platform) != ("pico", "rp2"):  # "pico" is any Pico
            return f"this board is an {self.platform} ({self.machine}), not --board {asked}; leave --board out"
        return None

    def advice(self) -> str | None:
        if self.board == "esp32" or tuple(self.version) >= _USB_TIMES_OUT:
            return None
        return "MicroPython 1.26.1 or later is safer: before it, pulling the USB cable during a reply can reset a board"
