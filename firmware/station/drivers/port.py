"""The console's byte stream: USB on a Pico, UART0 on an ESP32."""

import asyncio
import select
import sys

_BURST = 64  # bytes taken before other tasks get their turn


class Port:
    """Uses the raw streams, which leave line ends alone. Ctrl-C still interrupts."""

    def __init__(self) -> None:
        self._input = sys.stdin.buffer
        self._reader = asyncio.StreamReader(self._input)
        self._poll = select.poll()
        self._poll.register(self._input, select.POLLIN)

    async def read(self) -> bytes:
        """At least one byte. A longer read would block, so they are taken one at a time."""
        data = await self._reader.read(1)
        while len(data) < _BURST and self._poll.poll(0):
            data += self._input.read(1)
        return data

    def write(self, data: memoryview) -> None:
        """Can block for a second where a USB host has stopped reading."""
        sys.stdout.buffer.write(data)
