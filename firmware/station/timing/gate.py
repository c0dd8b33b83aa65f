"""Keeps slow work (flash, console, motors) away from the moments when a scan is due."""

import asyncio
from time import ticks_diff, ticks_ms

# Covers a worst-case flash erase, or a write to a USB host that has stopped reading.
SLOW_MS = 1100


class Gate:
    """The sampler sets `due` to the ticks of its next scan, and clears it when that has ended."""

    def __init__(self) -> None:
        self.due: int | None = None

    def clear(self, need_ms: int = SLOW_MS) -> bool:
        """Whether that much time is free now."""
        return self.due is None or ticks_diff(self.due, ticks_ms()) > need_ms

    async def wait(self, need_ms: int = SLOW_MS) -> None:
        """Return once that much time is free."""
        while not self.clear(need_ms):
            await asyncio.sleep_ms(250)
