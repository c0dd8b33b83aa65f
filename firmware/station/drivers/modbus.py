"""A Modbus RTU master that only reads."""

import struct
from array import array
from time import ticks_diff, ticks_ms

from .faults import CHECKSUM, NO_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from .rs485 import Rs485

# What three of the flags in faults.py mean for a digital sensor.
ALARM = 0x08
REFUSED = 0x10
STRANGER = 0x40

READ_INPUTS = 2  # single bits; functions 3 and 4 read registers
POLL_MS = 3
_MOST_HEARD = 160  # bytes; a line that babbles must not fill the heap


def _crc_table() -> array:
    table = array("H")
    for crc in range(256):
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
        table.append(crc)
    return table


_TABLE = _crc_table()


def crc16(data: bytes) -> int:
    """It is 0 over a whole sound frame."""
    crc, table = 0xFFFF, _TABLE
    for byte in data:
        crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
    return crc


def request(address: int, function: int, first: int, count: int) -> bytes:
    body = struct.pack(">BBHH", address, function, first, count)
    return body + struct.pack("<H", crc16(body))


def _data_bytes(asked: bytes) -> int:
    return (asked[5] + 7) // 8 if asked[1] == READ_INPUTS else 2 * asked[5]


def parse(asked: bytes, heard: bytes) -> tuple[int, bytes]:
    """A flag of faults.py or 0, and the data of the reply to that request.

    What comes before the reply is passed over: a transceiver may echo the request, or make a byte of turning round.
    """
    size = _data_bytes(asked)
    answer, exception = asked[:2] + bytes((size,)), bytes((asked[0], asked[1] | 0x80))
    for head, length, fault in ((answer, size + 5, 0), (exception, 5, REFUSED)):
        at = heard.find(head)
        while 0 <= at <= len(heard) - length:
            if not crc16(heard[at : at + length]):
                return fault, heard[at + len(head) : at + length - 2]
            at = heard.find(head, at + 1)
    return (CHECKSUM if heard.replace(asked, b"").strip(b"\0") else NO_DATA), b""


class Master:
    """One request at a time. It waits only through `pause`, so its owner decides when it may run."""

    __made_later__ = True

    def __init__(self, line: "Rs485", timeout_ms: int, pause: "Callable[[int], Awaitable[None]]") -> None:
        self._line = line
        self._timeout_ms = timeout_ms
        self._pause = pause

    def wire_ms(self, data_bytes: int) -> int:
        """For a request and its reply, without the sensor's own time."""
        return self._line.ms(13 + data_bytes)

    async def read(self, asked: bytes) -> tuple[int, bytes]:
        """One try; the result is as `parse` gives it."""
        line, least = self._line, self.wire_ms(_data_bytes(asked))
        await self._pause(line.ms(4))  # the silence that parts two frames
        line.receive()  # whatever came too late
        began, heard, result = ticks_ms(), b"", (NO_DATA, b"")
        line.send(asked)
        await self._pause(least - ticks_diff(ticks_ms(), began))
        while True:
            late = ticks_diff(ticks_ms(), began) > least + self._timeout_ms
            if more := line.receive():
                heard = (heard + more)[-_MOST_HEARD:]
                result = parse(asked, heard)
            if result[1] or late:
                return result
            await self._pause(POLL_MS)
