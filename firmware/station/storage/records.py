"""The payloads of journal records. docs/formats.md defines them."""

import struct

from micropython import const

from .flags import CLOUDED, IN_SERIES, SECOND

SETUP = const(1)
EVENT = const(2)
READING = const(3)
SERIES = const(4)
ZERO = const(5)
MINUTE = const(6)
SHORT_READING = const(7)
DETAILS = const(8)

_NO_TEMPERATURE = const(-32768)
SHORT_STATES = (0, IN_SERIES, IN_SERIES | CLOUDED, IN_SERIES | SECOND)
_SHORT_AIR = const(8192)  # the limit, and negated no temperature
_NARROWEST = const(20)  # bits of a short reading's codes; up to three more


def _with_codes(head: bytes, codes: list[int]) -> bytearray:
    # Each code is packed as four bytes, and the next overwrites the fourth.
    at = len(head)
    payload = bytearray(head + bytes(3 * len(codes) + 1))
    for code in codes:
        struct.pack_into("<i", payload, at, code)
        at += 3
    return payload[:at]


def reading(setup: int, state: int, air: int | None, codes: list[int], faults: list[int]) -> bytearray:
    """`air` is in hundredths of a degree Celsius."""
    head = struct.pack("<BHh", setup & 0xFF, state, _NO_TEMPERATURE if air is None else air)
    payload = _with_codes(head, codes)
    if any(faults):
        payload.extend(bytes(faults))
    return payload


def short_reading(setup: int, state: int, air: int | None, codes: list[int]) -> bytes | None:
    """A reading without faults, in fewer bytes and with nothing lost. None where it does not fit."""
    largest, width = max(max(codes), ~min(codes)), _NARROWEST
    while largest >> width - 1:
        width += 1
    if width > _NARROWEST + 3 or state not in SHORT_STATES or abs(air or 0) >= _SHORT_AIR:
        return None
    bits, mask, shape = 0, (1 << width) - 1, len(codes) << 2 | width - _NARROWEST
    for code in codes:
        bits = bits << width | code & mask
    word = (-_SHORT_AIR if air is None else air) * 4 + SHORT_STATES.index(state)
    return struct.pack("<BBh", setup & 0xFF, shape, word) + bits.to_bytes(short_length(shape) - 4, "big")


def short_length(shape: int) -> int:
    """Of a short reading's payload, from its second byte."""
    return 4 + ((shape >> 2) * (_NARROWEST + (shape & 3)) + 7) // 8


def minute(setup: int, state: int, air: int | None, rows: list[tuple[int, list[int]]]) -> bytearray:
    """A row is a channel's count of good samples, and their mean, least, most and deviation."""
    payload = reading(setup, state, air, [code for _, summary in rows for code in summary], [])
    payload.extend(bytes([count for count, _ in rows]))
    return payload


def zero(setup: int, dark: bool, codes: list[int]) -> bytearray:
    return _with_codes(struct.pack("<BB", setup & 0xFF, dark), codes)


def series(setup: int, first: int, taken: int, results: list[tuple[float, float, bytes]]) -> bytes:
    """`first` numbers the first reading. A result is F(j) or 0, its deviation, and a mask."""
    payload = struct.pack("<BIHB", setup & 0xFF, first, taken, len(results))
    for factor, deviation, rejected in results:
        payload += struct.pack("<fH", factor, min(0xFFFF, int(deviation * 100000 + 0.5))) + rejected
    return payload


def series_is_of(payload: bytes, setup: int, tests: int) -> bool:
    return payload[0] == setup & 0xFF and payload[7] == tests


def series_taken(payload: bytes) -> int:
    return payload[5] | payload[6] << 8


def series_factors(payload: bytes) -> list[float]:
    """F(j) of each test instrument in a series record."""
    count = payload[7]
    size = (len(payload) - 8) // count
    return [struct.unpack_from("<f", payload, 8 + size * index)[0] for index in range(count)]
