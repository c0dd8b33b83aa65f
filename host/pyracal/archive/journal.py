"""The station's journal format, read with code of the host's own. docs/formats.md defines it."""

import json
import struct
from binascii import crc32
from dataclasses import dataclass
from typing import Any, NamedTuple

FORMAT = 1
SETUP, EVENT, READING, SERIES, ZERO, MINUTE = 1, 2, 3, 4, 5, 6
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

_HEADER = 21


class Record(NamedTuple):
    number: int
    kind: int
    time: int
    payload: bytes


def parse_segment(base: int, start: int, data: bytes) -> tuple[list[Record], list[tuple[int, bytes]]]:
    """The records in a segment's bytes from offset `start`, and the stretches that are damaged.

    After damage, reading goes on at the next byte where a record passes its CRC.
    """
    seed = crc32(struct.pack("<I", base))
    records: list[Record] = []
    damage = []
    sound_header = start == 0 and data[:4] == b"PYRJ" and data[17:_HEADER] == struct.pack("<I", crc32(data[:17]))
    at = good_until = _HEADER if sound_header else 0
    while at + 12 <= len(data):
        word, index, time = struct.unpack_from("<HHI", data, at)
        end = at + 8 + (word & 0xFFF)
        if data[end : end + 4] != struct.pack("<I", crc32(data[at:end], seed)) or not word >> 12:
            at += 1
            continue
        if at > good_until:
            damage.append((start + good_until, data[good_until:at]))
        records.append(Record(base + index, word >> 12, time, data[at + 8 : end]))
        at = good_until = end + 4
    if good_until < len(data):
        damage.append((start + good_until, data[good_until:]))
    return records, damage


def _codes(data: bytes, count: int) -> list[int]:
    return [int.from_bytes(data[3 * index : 3 * index + 3], "little", signed=True) for index in range(count)]


@dataclass(frozen=True)
class Setup:
    number: int
    firmware: str
    config: dict[str, Any]
    gains: dict[str, dict[str, Any]]

    @classmethod
    def decode(cls, payload: bytes) -> "Setup":
        fields = json.loads(payload)
        return cls(fields["setup"], fields["firmware"], fields["config"], fields["gains"])

    @property
    def instruments(self) -> list[dict[str, Any]]:
        return list(self.config["instruments"])

    def with_role(self, role: str) -> list[int]:
        return [index for index, entry in enumerate(self.instruments) if entry["role"] == role]

    def chip(self, index: int) -> int:
        per_chip = 5 if self.config["wiring"] == "differential" else 10
        return int((self.instruments[index]["channel"] - 1) // per_chip + 1)

    def scale(self, index: int) -> float:
        """µV per count, with the chip's gain correction."""
        return float(MICROVOLTS * (1 + self.gains.get(str(self.chip(index)), {}).get("ppm", 0) / 1e6))


class Reading(NamedTuple):
    number: int
    time: int
    state: int
    air: float | None
    codes: list[int]
    faults: bytes
    spread: list[list[int]] | None = None  # of a minute, for each channel: least, most, deviation and samples


def decode_reading(record: Record, channels: int) -> Reading:
    _, state, air = struct.unpack_from("<BHh", record.payload)
    faults = record.payload[5 + 3 * channels :] or bytes(channels)
    celsius = None if air == -32768 else air / 100
    return Reading(record.number, record.time, state, celsius, _codes(record.payload[5:], channels), faults)


def decode_minute(record: Record, channels: int) -> Reading:
    """Its time is the middle of its samples. A mean of under 90 % of them is flagged as no data."""
    whole = decode_reading(record, 4 * channels)
    counts = record.payload[-channels:]
    spread = [[*whole.codes[4 * index + 1 : 4 * index + 4], counts[index]] for index in range(channels)]
    faults = bytes(count < 18 for count in counts)
    return whole._replace(time=record.time - 29, codes=whole.codes[::4], faults=faults, spread=spread)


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
    size = 6 + (taken + 7) // 8
    for at in range(8, 8 + tests * size, size):
        factor, deviation = struct.unpack_from("<fH", record.payload, at)
        mask = int.from_bytes(record.payload[at + 6 : at + size], "little")
        series.factors.append(factor)
        series.deviations.append(deviation / 1e5)
        series.rejected.append([bool(mask >> bit & 1) for bit in range(taken)])
    return series


def decode_event(record: Record) -> tuple[str, str]:
    fields = json.loads(record.payload)
    return fields["code"], fields["text"]
