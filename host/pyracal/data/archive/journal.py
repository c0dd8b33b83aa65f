"""The station's journal format, read with code of the host's own. docs/formats.md defines it."""

import json
import re
import struct
from binascii import crc32
from collections.abc import Iterable
from typing import Any, NamedTuple

FORMAT = 2
SETUP, EVENT, READING, SERIES, ZERO, MINUTE = 1, 2, 3, 4, 5, 6
DETAILS, RESISTANCE = 8, 9
READINGS = (READING, MINUTE)
OF_A_SETUP = (*READINGS, SERIES, ZERO, DETAILS, RESISTANCE)
MICROVOLTS = 2.5e6 / 32 / 2**23  # per count

SHADED, DARK, IN_SERIES, SECOND, ROTATION, CLOUDED, UNUSABLE = 0x01, 0x02, 0x04, 0x08, 0x70, 0x80, 0xFF00
CLOCK_DOUBT, OFF_SUN, SHADE_FAILED, MAINTENANCE = 0x0100, 0x0200, 0x0400, 0x0800
DOUBTS = {
    CLOCK_DOUBT: "doubtful time",
    OFF_SUN: "tracker off the sun",
    SHADE_FAILED: "shade failed",
    MAINTENANCE: "maintenance",
}
FAULTS = ("no data", "checksum", "chip reset", "reference", "input range", "overload", "registers", "reversed")
_DIGITAL_FAULTS = {0x08: "its own alarm", 0x10: "request refused", 0x40: "wrong serial"}
_OPEN = 0x11

HEADER = 21  # bytes of a file before its first record
_FRAME = 12  # bytes of a record besides its payload
_SHORT = 7  # a reading as a file may hold it; everywhere else it is a `READING`
_SHORT_STATES = (0, IN_SERIES, IN_SERIES | CLOUDED, IN_SERIES | SECOND)
_SHORT_WIDTHS = range(20, 24)
_NO_AIR = -32768
_DECIMAL = r"-?\d{1,9}(\.\d+)?"
_EVENT_TEXTS = {  # how those that the host reads begin
    "clock-set": r"-?\d{1,15} ms|was unset",
    "response-time": rf"{_DECIMAL} s ",
    "wall-temperature": rf"{_DECIMAL}$",
    "gps-place": rf"{_DECIMAL} {_DECIMAL}$",
    "open-wire": r"\d{1,10} ",
    "sensor": r"\d{1,15} \d{1,9}(\.\d+)? ",
    "records-dropped": r"\d{1,15}(,|$)",
}


class Malformed(ValueError):
    """A payload that passed its CRC, but is not what its kind calls for."""


class Record(NamedTuple):
    number: int
    kind: int
    time: int
    payload: bytes


def fault_name(fault: int, digital: bool) -> str:
    """Of the first of a channel's flags."""
    if digital and fault in _DIGITAL_FAULTS:
        return _DIGITAL_FAULTS[fault]
    return "open wire" if fault & _OPEN == _OPEN else FAULTS[(fault & -fault).bit_length() - 1]


def has_header(data: bytes) -> bool:
    return data[:4] == b"PYRJ" and data[17:HEADER] == struct.pack("<I", crc32(data[:17]))


def _short_size(channels: int, width: int) -> int:
    return 14 + (channels * width + 7) // 8


def _lengthened(short: bytes) -> bytes:
    """A short reading's payload as a reading's."""
    setup, shape, word = struct.unpack_from("<BBh", short)
    channels, width, bits = shape >> 2, _SHORT_WIDTHS[shape & 3], int.from_bytes(short[4:], "big")
    air = _NO_AIR if word >> 2 == _NO_AIR >> 2 else word >> 2
    payload = struct.pack("<BHh", setup, _SHORT_STATES[word & 3], air)
    for place in reversed(range(channels)):
        code = bits >> place * width & (1 << width) - 1
        payload += (code - (code >> width - 1 << width)).to_bytes(3, "little", signed=True)
    return payload


def least_size(record: Record, version: int) -> int:
    """The fewest bytes that a journal of that version, or an older one, can have held a record in."""
    channels, flagged = divmod(len(record.payload) - 5, 3)
    if version > 1 and record.kind == READING and not flagged:
        largest = max((code if code >= 0 else ~code for code in _codes(record.payload[5:], channels)), default=0)
        return _short_size(channels, max(_SHORT_WIDTHS[0], largest.bit_length() + 1))
    return _FRAME + len(record.payload)


def _record_at(data: bytes, at: int, base: int, seed: int) -> tuple[Record, int] | None:
    """With its end; None where no record that passes its CRC begins there."""
    word, index, time = struct.unpack_from("<HHI", data, at)
    kind, shape = word >> 12, data[at + 7]
    end = at + (_short_size(shape >> 2, _SHORT_WIDTHS[shape & 3]) if kind == _SHORT else _FRAME + (word & 0xFFF))
    if not kind or data[end - 4 : end] != struct.pack("<I", crc32(data[at : end - 4], seed)):
        return None
    if kind == _SHORT:
        (time,) = struct.unpack_from("<I", data, at + 2)
        return Record(base + (word & 0xFFF), READING, time, _lengthened(data[at + 6 : end - 4])), end
    return Record(base + index, kind, time, data[at + 8 : end - 4]), end


def parse_segment(base: int, start: int, data: bytes) -> tuple[list[Record], list[tuple[int, bytes]]]:
    """The records in a segment's bytes from offset `start`, and the stretches that are damaged.

    After damage, reading goes on at the next byte where a record passes its CRC.
    """
    seed = crc32(struct.pack("<I", base))
    records: list[Record] = []
    damage = []
    at = good_until = HEADER if start == 0 and has_header(data) else 0
    while at + _FRAME <= len(data):
        if not (found := _record_at(data, at, base, seed)):
            at += 1
            continue
        if at > good_until:
            damage.append((start + good_until, data[good_until:at]))
        records.append(found[0])
        at = good_until = found[1]
    if good_until < len(data):
        damage.append((start + good_until, data[good_until:]))
    return records, damage


def _codes(data: bytes, count: int) -> list[int]:
    return [int.from_bytes(data[3 * index : 3 * index + 3], "little", signed=True) for index in range(count)]


def quotes(record: Record, setup_number: int) -> bool:
    """Return whether the record begins with the low byte of that set-up's number."""
    return bool(record.payload) and record.payload[0] == setup_number & 0xFF


def fits(record: Record, channels: int, tests: int) -> bool:
    """Return whether the record can be decoded under a set-up with that many instruments, and that many under test."""
    size = len(record.payload)
    if record.kind == READING:
        return size in (5 + 3 * channels, 5 + 4 * channels)
    if record.kind == MINUTE:
        return size == 5 + 13 * channels
    if record.kind == ZERO:
        return size == 2 + 3 * channels
    if record.kind == SERIES:
        _, _, taken, count = struct.unpack_from("<BIHB", record.payload.ljust(8))
        return taken > 0 and count == tests and size == 8 + count * _series_entry_size(taken)
    return size > 0


def _series_entry_size(taken: int) -> int:
    return 6 + (taken + 7) // 8


def is_text(value: object) -> bool:
    """JSON can hold half a surrogate pair, which cannot be printed."""
    return isinstance(value, str) and not re.search("[\ud800-\udfff]", value)


def decode_json(payload: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(payload)
    except (ValueError, RecursionError):
        raise Malformed("is not JSON") from None
    if not isinstance(fields, dict):
        raise Malformed("is not a JSON object")
    return fields


class Reading(NamedTuple):
    number: int
    time: int
    state: int
    air: float | None
    codes: list[int]
    faults: bytes
    spread: list[list[int]] | None = None  # of a minute, for each channel: least, most, deviation and samples


def reading_time(record: Record) -> int:
    """Return a reading's Unix time. That of a minute is the middle of its samples."""
    return record.time - 29 if record.kind == MINUTE else record.time


def decode_reading(record: Record, channels: int) -> Reading:
    _, state, air = struct.unpack_from("<BHh", record.payload)
    faults = record.payload[5 + 3 * channels :] or bytes(channels)
    celsius = None if air == _NO_AIR else air / 100
    return Reading(record.number, reading_time(record), state, celsius, _codes(record.payload[5:], channels), faults)


def decode_minute(record: Record, channels: int) -> Reading:
    """A mean of under 90 % of them is flagged as no data."""
    whole = decode_reading(record, 4 * channels)
    counts = record.payload[-channels:]
    spread = [[*whole.codes[4 * index + 1 : 4 * index + 4], counts[index]] for index in range(channels)]
    faults = bytes(count < 18 for count in counts)
    return whole._replace(codes=whole.codes[::4], faults=faults, spread=spread)


def decode_zero(record: Record, channels: int) -> list[int]:
    return _codes(record.payload[2:], channels)


class Series(NamedTuple):
    number: int
    time: int
    first: int  # the number of its first reading
    taken: int
    factors: list[float]  # W/m² per µV for each test instrument; 0 where it was dropped
    deviations: list[float]
    rejected: list[list[bool]]


def decode_series(record: Record) -> Series:
    _, first, taken, tests = struct.unpack_from("<BIHB", record.payload)
    series = Series(record.number, record.time, first, taken, [], [], [])
    size = _series_entry_size(taken)
    for at in range(8, 8 + tests * size, size):
        factor, deviation = struct.unpack_from("<fH", record.payload, at)
        mask = int.from_bytes(record.payload[at + 6 : at + size], "little")
        series.factors.append(factor)
        series.deviations.append(deviation / 1e5)
        series.rejected.append([bool(mask >> bit & 1) for bit in range(taken)])
    return series


TimedEvent = tuple[float, str, str]  # Unix seconds, code and text


class Event(NamedTuple):
    number: int
    time: int
    code: str
    text: str

    @property
    def timed(self) -> TimedEvent:
        return float(self.time), self.code, self.text


def decode_event(record: Record) -> tuple[str, str]:
    fields = decode_json(record.payload)
    code, text = fields.get("code"), fields.get("text")
    if not is_text(code) or not is_text(text) or not re.match(_EVENT_TEXTS.get(str(code), ""), str(text)):
        raise Malformed("is not an event")
    return str(code), str(text)


def dropped_records(events: Iterable[Event]) -> int:
    """Return how many records those events say that a full flash did not keep."""
    return sum(int(event.text.split(",")[0]) for event in events if event.code == "records-dropped")
