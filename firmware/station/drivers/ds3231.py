"""Maxim DS3231 real-time clock on I²C, kept in UTC.

The calendar is worked out here, because `time.mktime` counts from 1970 on one port and from
2000 on the other.
"""

from micropython import const

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS = const(0x68)
_CONTROL = const(0x0E)
_STATUS = const(0x0F)
_STOPPED = const(0x80)
_YEAR_2000 = 946684800
_ABSENT = "the DS3231 clock does not answer; check SDA, SCL and its supply"


def _month_lengths(year: int) -> tuple[int, ...]:
    return (31, 28 if year % 4 else 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def to_seconds(year: int, month: int, day: int, hour: int, minute: int, second: int) -> int | None:
    """Unix seconds, for a year counted from 2000; None for a time that does not exist."""
    lengths = _month_lengths(year)
    if (
        second > 59
        or minute > 59
        or hour > 23
        or year > 99
        or not 1 <= month <= 12
        or not 1 <= day <= lengths[month - 1]
    ):
        return None
    days = year * 365 + (year + 3) // 4 + sum(lengths[: month - 1]) + day - 1
    return _YEAR_2000 + days * 86400 + hour * 3600 + minute * 60 + second


def to_calendar(seconds: int) -> tuple[int, int, int, int, int, int]:
    """The other way round."""
    days, rest = divmod(seconds - _YEAR_2000, 86400)
    year = days * 4 // 1461
    days -= year * 365 + (year + 3) // 4
    month = 1
    for length in _month_lengths(year):
        if days < length:
            break
        days -= length
        month += 1
    return year, month, days + 1, rest // 3600, rest // 60 % 60, rest % 60


def _from_bcd(byte: int) -> int:
    return (byte >> 4) * 10 + (byte & 15) if byte & 15 < 10 else 100


class Ds3231:
    def __init__(self, i2c: "I2C") -> None:
        self._i2c = i2c

    def read(self) -> int:
        """Unix seconds. One transfer gives a consistent time and its stop flag."""
        try:
            raw = self._i2c.readfrom_mem(_ADDRESS, 0, 16)
        except OSError:
            raise DeviceError(_ABSENT)
        if raw[_STATUS] & _STOPPED:
            raise DeviceError("the clock was never set, or stopped; check its coin cell")
        second, minute, day, year = _from_bcd(raw[0]), _from_bcd(raw[1]), _from_bcd(raw[4]), _from_bcd(raw[6])
        month = _from_bcd(raw[5] & 0x1F)
        hour = _from_bcd(raw[2] & 0x3F)
        if raw[2] & 0x40:  # other software left it in 12-hour mode
            hour = _from_bcd(raw[2] & 0x1F) % 12 + (12 if raw[2] & 0x20 else 0)
        seconds = to_seconds(year, month, day, hour, minute, second)
        if seconds is None:
            raise DeviceError("the clock holds an impossible date")
        return seconds

    def celsius(self) -> float | None:
        """Its own temperature, to 3 K."""
        try:
            whole, quarters = self._i2c.readfrom_mem(_ADDRESS, 0x11, 2)
        except OSError:
            return None
        return (whole ^ 128) - 128 + quarters / 256

    def write(self, seconds: int) -> None:
        """Set the time, let the oscillator run on the cell, and clear the stop flag."""
        year, month, day, hour, minute, second = to_calendar(seconds)
        weekday = ((seconds - _YEAR_2000) // 86400 + 5) % 7 + 1
        fields = (second, minute, hour, weekday, day, month, year)
        try:
            self._i2c.writeto_mem(_ADDRESS, 0, bytes([value // 10 << 4 | value % 10 for value in fields]))
            self._i2c.writeto_mem(_ADDRESS, _CONTROL, b"\x1c\x00")
        except OSError:
            raise DeviceError(_ABSENT)
        if not 0 <= self.read() - seconds <= 1:
            raise DeviceError("the clock did not take the new time")
