"""A GPS receiver's NMEA output."""

import math
from dataclasses import dataclass
from functools import reduce

from ..times import utc

_LAG_S = 0.15


def sentence(body: str) -> bytes:
    return f"${body}*{reduce(int.__xor__, body.encode()):02X}\r\n".encode()


def _angle(degrees: float, digits: int, sides: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 4), 60)
    return f"{whole:0{digits}.0f}{minutes:07.4f},{sides[degrees < 0]}"


def rmc(time: float, latitude: float, longitude: float, valid: bool = True) -> bytes:
    place = f"{_angle(latitude, 2, 'NS')},{_angle(longitude, 3, 'EW')}"
    return sentence(f"GNRMC,{utc(time):%H%M%S}.00,{'VA'[valid]},{place},0.0,,{utc(time):%d%m%y},,,{'NA'[valid]}")


@dataclass
class Receiver:
    latitude: float
    longitude: float
    fix: bool = True
    error: float = 0.0  # seconds, as before the leap seconds are known

    def __call__(self, since: float, until: float) -> bytes:
        seconds = range(math.ceil(max(since, until - 20) - _LAG_S), math.ceil(until - _LAG_S))
        other = sentence("GNGSA,A,3,04,05,09,12,,,,,,,,,2.5,1.3,2.1")
        return b"".join(rmc(second + self.error, self.latitude, self.longitude, self.fix) + other for second in seconds)
