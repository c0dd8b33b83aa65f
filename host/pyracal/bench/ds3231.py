"""A DS3231 real-time clock, as its I²C registers."""

import datetime as dt
from collections.abc import Callable

from ..times import utc

ADDRESS = 0x68
_YEAR_2000 = 946684800


class Ds3231:
    """A new one has never been set: it counts from 2000 with its stop flag up."""

    def __init__(self, now: float, drift: float = 2e-6) -> None:
        self.drift = drift
        self.present = True
        self.running = True
        self.on_set: Callable[[float], None] | None = None
        self.celsius: Callable[[float], float] = lambda _: 25.0
        self._others = bytearray(19)
        self._others[0x0E], self._others[0x0F] = 0x1C, 0x88
        self._reads, self._at = float(_YEAR_2000), now

    def reads(self, now: float) -> float:
        return self._reads + (now - self._at) * (1 + self.drift) * self.running

    def set(self, reads: float, now: float, stopped: bool = False) -> None:
        self._reads, self._at = reads, now
        self._others[0x0F] = 0x88 if stopped else 0x08

    def read(self, register: int, count: int, now: float) -> bytes:
        time = utc(int(self.reads(now)))
        fields = (
            time.second,
            time.minute,
            time.hour,
            time.isoweekday(),
            time.day,
            time.month,
            time.year % 100,
        )
        if register + count > 0x11:
            self._others[0x11:0x13] = (64 * round(4 * self.celsius(now))).to_bytes(2, "big", signed=True)
        image = bytes(value // 10 * 16 + value % 10 for value in fields) + self._others[7:]
        return (image * 3)[register : register + count]

    def write(self, register: int, data: bytes, now: float) -> None:
        image = bytearray(self.read(0, 19, now))
        stopped = image[0x0F] & 0x80
        image[register : register + len(data)] = data
        image[0x0F] &= 0x7F | stopped  # the stop flag can be cleared, but not set
        self._others = image
        if register < 7:
            second, minute, hour, _, day, month, year = (byte // 16 * 10 + byte % 16 for byte in image[:7])
            moment = dt.datetime(2000 + year, month, day, hour, minute, second, tzinfo=dt.UTC)
            self._reads, self._at = moment.timestamp(), now
            if self.on_set:
                self.on_set(self._reads)
