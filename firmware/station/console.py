"""The serial console: typed lines for people, and the same lines framed for a host."""

import asyncio
import json
from binascii import crc32
from time import ticks_diff, ticks_ms

from . import diagnostics
from .commands import Commands
from .errors import DeviceError, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .app import App

MAX_LINE = 240  # fits the ESP32's input buffer, even while a scan keeps us from reading
_PIECE = 256
_STALLED_MS = 450
_FRAMED = 64  # "@"


def _lines(value: "Any", indent: str = "") -> list[str]:
    """A reply as indented text."""
    if isinstance(value, tuple):
        return [indent + "  ".join([str(item) for item in value])]
    if isinstance(value, list):
        return [line for item in value for line in _lines(item, indent)]
    if not isinstance(value, dict):
        return [indent + str(value)]
    lines = []
    for key in sorted(value):
        item = value[key]
        if key == "time" and item:
            item = diagnostics.format_time(item)
        if not isinstance(item, (list, dict)):
            lines.append("%s%s: %s" % (indent, key, "-" if item is None else item))
        elif item:
            lines.append(indent + key + ":")
            lines.extend(_lines(item, indent + "  "))
    return lines + [""] if indent else lines


class Console:
    """Answers one line at a time, and only while no scan is near."""

    def __init__(self, app: "App") -> None:
        self._gate = app.gate
        self._supervisor = app.supervisor
        self._port = app.board.port
        self._commands = Commands(app)
        self._last_request = self._last_reply = b""

    async def run(self) -> None:
        line = bytearray()
        overflow = False
        while True:
            data = await self._port.read()
            await self._gate.wait()
            echo = b""
            for byte in data:
                if byte in (10, 13):
                    if overflow:
                        await self._send(b"\r\nerror: a line holds %d bytes at most\r\n" % MAX_LINE)
                    elif line:
                        await self._send(echo)
                        await self._send(await self._answer(bytes(line)))
                    line, overflow, echo = bytearray(), False, b""
                elif byte in (8, 127):
                    if line:
                        line = line[:-1]
                        echo += b"\b \b"
                elif len(line) >= MAX_LINE:
                    overflow = True
                elif 32 <= byte < 127:
                    line.append(byte)
                    if line[0] != _FRAMED:
                        echo += bytes((byte,))
            await self._send(echo)

    async def _send(self, data: bytes) -> None:
        view = memoryview(data)
        for offset in range(0, len(data), _PIECE):
            await self._gate.wait()
            began = ticks_ms()
            self._port.write(view[offset : offset + _PIECE])
            stalled = ticks_diff(ticks_ms(), began) > _STALLED_MS
            await asyncio.sleep_ms(0)
            if stalled:
                return  # nobody is reading

    async def _execute(self, text: str) -> "tuple[bool, Any]":
        await self._gate.wait()
        self._supervisor.expect("console")
        try:
            return True, await self._commands.execute(text.split())
        except (Refused, DeviceError) as error:
            return False, str(error)
        except OSError as error:
            return False, "the flash failed: %s" % error
        except Exception as error:  # noqa: BLE001 - no line on the console may bring the station down
            return False, "that failed: %r" % error
        finally:
            self._supervisor.dismiss("console")

    async def _answer(self, line: bytes) -> bytes:
        if line[0] != _FRAMED:
            good, reply = await self._execute(line.decode())
            lines = _lines(reply or "ok") if good else ["error: " + reply]
            return ("\r\n" + "\r\n".join(lines) + "\r\n").encode()
        body = line[:-10]
        if line[-10:] != b" *%08x" % crc32(body) or b" " not in body:
            return b"\r\n@ damaged\r\n"
        if line != self._last_request:  # a repeated request is answered, not carried out again
            tag, text = body.decode().split(" ", 1)
            good, reply = await self._execute(text)
            body = ("%s %s %s" % (tag, "ok" if good else "error", json.dumps(reply))).encode()
            self._last_request, self._last_reply = line, b"\n" + body + b" *%08x\r\n" % crc32(body)
        return self._last_reply
