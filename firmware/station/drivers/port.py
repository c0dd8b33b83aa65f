"""The console's byte stream: USB on a Pico, UART0 on an ESP32, both on an ESP32-S3."""

import asyncio
import select
import sys
from time import sleep_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_BURST = 64  # bytes taken before other tasks get their turn


class Port:
    """Uses the raw streams, which leave line ends alone. Ctrl-C still interrupts."""

    def __init__(self, usb_frame: "Callable[[], int] | None" = None) -> None:
        """`usb_frame` reads the bus's frame number. Give it where a write to a pulled cable would never return."""
        self._frame = usb_frame
        self._proven = False  # the number has been seen to move
        self._input = sys.stdin.buffer
        self._reader = asyncio.StreamReader(self._input)
        self._poll = select.poll()
        self._poll.register(self._input, select.POLLIN)

    async def read(self) -> bytes:
        """At least one byte. A longer read would block, so they are taken one at a time."""
        data = await self._reader.read(1)
        while len(data) < _BURST and self._poll.poll(0):
            data += self._input.read(1)
        if self._frame and not self._proven:
            self._proven = self._host_present()
            if not self._proven:  # a host has just spoken, so here the number tells nothing
                self._frame = None
        return data

    def _host_present(self) -> bool:
        """A host begins a frame every millisecond."""
        if not self._frame:
            return True
        first = self._frame()
        for _ in range(30):
            sleep_us(100)
            if self._frame() != first:
                return True
        return False

    def write(self, data: memoryview) -> None:
        """Give it 256 bytes at most, the USB FIFO's size. Can block for a second where a host has stopped reading."""
        if not self._proven or self._host_present():
            sys.stdout.buffer.write(data)
