"""Reads typed lines for people, and the same lines framed for a host."""

import asyncio
from binascii import crc32

from .. import heap
from ..errors import DeviceError, Refused
from . import replies
from .outbox import Outbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..drivers.port import Port
    from ..timing.deadlines import Deadlines
    from ..timing.gate import Gate
    from .commands import Commands

MAX_LINE = 240  # fits the ESP32's input buffer, even while a scan keeps us from reading
_FRAMED = 64  # "@"
_MADE_AS_SENT = "status"  # its reply is never whole in memory, so a repeat gets a fresh one
_HARMLESS_TWICE = "status log hello segments read confirm start stop put selftest"
_GIVING_WAY_MS = 1600  # the longest test of one wire


class Session:
    """Answers one line at a time, and only while no scan is near."""

    def __init__(self, port: "Port", gate: "Gate", deadlines: "Deadlines", commands: "Commands") -> None:
        self._port, self._gate, self._deadlines, self._commands = port, gate, deadlines, commands
        self._outbox = Outbox(self._port, self._gate)
        self._line = bytearray()
        self._overflow = False
        self._last_request = b""
        self._last_answer: tuple[bool, object] = (True, None)
        self._may_try_again = False

    async def run(self) -> None:
        while True:
            data = await self._port.read()
            await self._gate.wait()
            try:
                await self._take(data)
            except Exception:  # noqa: BLE001 - not even a full heap may bring the station down; the host asks again
                self._line, self._overflow = bytearray(), False
                await self._outbox.send((b"\r\nerror: the reply broke off\r\n",))

    async def _take(self, data: bytes) -> None:
        echo = b""
        for byte in data:
            if byte in (10, 13):
                await self._end_line(echo)
                echo = b""
            else:
                echo += self._edit(byte)
        if echo:
            await self._outbox.send((echo,))

    def _edit(self, byte: int) -> bytes:
        """Add a byte to the line, and return its echo."""
        line = self._line
        if byte in (8, 127):
            self._line = line[:-1]
            return b"\b \b" if line else b""
        if len(line) >= MAX_LINE:
            self._overflow = True
        elif 32 <= byte < 127:
            line.append(byte)
            if line[0] != _FRAMED:
                return bytes((byte,))
        return b""

    async def _end_line(self, echo: bytes) -> None:
        line, overflow = bytes(self._line), self._overflow
        self._line, self._overflow = bytearray(), False
        if overflow:
            await self._outbox.send((b"\r\nerror: a line holds %d bytes at most\r\n" % MAX_LINE,))
        elif line:
            if echo:
                await self._outbox.send((echo,))
            await self._reply(line)
            heap.settle(False)  # what the next command keeps then fills the holes
            await asyncio.sleep_ms(0)  # several lines may be waiting

    async def _reply(self, line: bytes) -> None:
        """On a tight heap, the wire test may hold the room that a command needs. It is then asked to give way."""
        self._may_try_again = False
        try:
            return await self._outbox.send(await self._answer(line))
        except MemoryError:
            if not self._may_try_again:
                raise
        heap.wanted = True
        try:
            await asyncio.sleep_ms(_GIVING_WAY_MS)
            return await self._outbox.send(await self._answer(line))
        finally:
            heap.wanted = False

    async def _execute(self, text: str) -> tuple[bool, object]:
        self._may_try_again = not heap.wanted and text.partition(" ")[0].lower() in _HARMLESS_TWICE.split()
        await self._gate.wait()
        self._deadlines.expect("console")
        try:
            # In a task of its own it starts at the foot of the stack, which a Pico's `configure` needs whole.
            return True, await asyncio.create_task(self._commands.execute(text.split()))
        except (Refused, DeviceError) as error:
            return False, str(error)
        except OSError as error:
            return False, "the flash failed: %s" % error
        except Exception as error:  # noqa: BLE001 - no line on the console may bring the station down
            if self._may_try_again and isinstance(error, MemoryError):
                raise
            return False, "that failed: %r" % error
        finally:
            self._deadlines.dismiss("console")

    async def _answer(self, line: bytes) -> "Iterable[bytes]":
        if line[0] != _FRAMED:
            self._last_request, self._last_answer = b"", (True, None)  # no host is waiting, and its room may be needed
            answer = await self._execute(line.decode())
            from . import typed

            heap.unload(typed)
            return typed.reply(*answer)
        body = line[:-10]
        if line[-10:] != b" *%08x" % crc32(body) or b" " not in body:
            return (b"\r\n@ damaged\r\n",)
        tag, text = body.decode().split(" ", 1)
        if line == self._last_request:  # a repeated request is answered, not carried out again
            return replies.framed(tag, *self._last_answer)
        self._last_request, self._last_answer = b"", (True, None)  # its room may be needed
        answer = await self._execute(text)
        if text.strip().lower() != _MADE_AS_SENT:
            self._last_request, self._last_answer = line, answer
        return replies.framed(tag, *answer)
