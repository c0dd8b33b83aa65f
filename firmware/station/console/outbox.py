"""Sends replies of any length through one small buffer, between scans."""

import asyncio
from time import ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..drivers.port import Port
    from ..timing.gate import Gate

_SIZE = 256  # a Pico's USB buffer
_STALLED_MS = 450
_TURN_MS = 250


class Outbox:
    def __init__(self, port: "Port", gate: "Gate") -> None:
        self._port = port
        self._gate = gate
        self._buffer = memoryview(bytearray(_SIZE))
        self._turn_began = 0

    async def send(self, pieces: "Iterable[bytes]") -> None:
        """Pieces are drawn only while no scan is near. The rest is dropped where nobody reads."""
        buffer, used = self._buffer, 0
        await self._gate.wait()
        self._turn_began = ticks_ms()
        for piece in pieces:
            rest = memoryview(piece)
            while used + len(rest) >= _SIZE:
                buffer[used:] = rest[: _SIZE - used]
                rest, used = rest[_SIZE - used :], 0
                if not await self._write(buffer):
                    return
            buffer[used : used + len(rest)] = rest
            used += len(rest)
        if used:
            await self._write(buffer[:used])

    async def _write(self, data: memoryview) -> bool:
        """False where the host has stopped reading."""
        # Other tasks get a turn now and then. One for each write would let a slewing tracker starve the reply.
        if ticks_diff(ticks_ms(), self._turn_began) > _TURN_MS or not self._gate.clear():
            await asyncio.sleep_ms(0)
            await self._gate.wait()
            self._turn_began = ticks_ms()
        began = ticks_ms()
        self._port.write(data)
        return ticks_diff(ticks_ms(), began) <= _STALLED_MS
