"""What the stand-ins for MicroPython's modules use of the processor that builds them."""

from typing import Protocol

from ..wiring import Bench
from .chips import Chip
from .console import Console


class Core(Protocol):
    bench: Bench
    chip: Chip
    console: Console
    unique_id: bytes
    alive: bool
    cold: bool  # this boot began with the power coming on
    uptime: float
    first_tick: int
    watchdog_at: float

    def spend(self, seconds: float) -> None: ...

    def sleep_until(self, uptime: float) -> bool: ...

    def reset(self) -> None: ...
