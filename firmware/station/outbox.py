"""Sends replies of any length through one small buffer, between scans."""

import asyncio
import gc
from time import ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .drivers.port import Port
    from .gate import Gate

_SIZE = 256  # a Pico's USB buffer
_STALLED_MS = 450
_WRITES_PER_COLLECTION = 20  # garbage that is left to fill the heap scatters whatever is made meanwhile


class Outbox:
    def __init__(self, port: "Port", gate: "Gate") -> None:
        self._port = port
        self._gate = gate
        self._buffer = memoryview(bytearray(_SIZE))

    async def send(self, pieces: "Iterable[bytes]") -> None:
        """Pieces are drawn only while no scan is near. The rest is dropped where nobody reads."""
        buffer, used, writes = self._buffer, 0, 0
        await self._gate.wait()
        for piece in pieces:
            rest = memoryview(piece)
            while used + len(rest) >= _SIZE:
                buffer[used:] = rest[: _SIZE - used]
                rest, used, writes = rest[_SIZE - used :], 0, writes + 1
                if not await self._write(buffer):
                    return
                if not writes % _WRITES_PER_COLLECTION:
                    gc.collect()
            buffer[used : used + len(rest)] = rest
            used += len(rest)
        if used:
            await self._write(buffer[:used])

    async def _write(self, data: memoryview) -> bool:
        """False where the host has stopped reading. It returns with no scan near."""
        await self._gate.wait()
        began = ticks_ms()
        self._port.write(data)
        stalled = ticks_diff(ticks_ms(), began) > _STALLED_MS
        await asyncio.sleep_ms(0)
        await self._gate.wait()
        return not stalled
