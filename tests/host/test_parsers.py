"""Seeded property tests of the protocol, the journal, Modbus and NMEA."""

import contextlib
import json
import struct
from binascii import crc32
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import running
from pyracal import InputError
from pyracal.bench import gps
from pyracal.bench.cpython.importer import Importer
from pyracal.bench.digital import with_crc
from pyracal.data.archive import journal
from pyracal.station.link.protocol import frame, parse_reply

VALUES = st.recursive(
    st.none() | st.integers() | st.text(), lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)
)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with running(tmp_path_factory.mktemp("parsers"), station={"gps": True, "shade": {}}) as made:
        made.link.ask("stop")
        yield made


def flipped(data, draw):
    changed = bytearray(data)
    changed[draw(st.integers(0, len(data) - 1))] ^= 1 << draw(st.integers(0, 7))
    return bytes(changed)


@given(st.integers(0, 10**8), VALUES, st.binary(max_size=20), st.data())
def test_a_reply_is_read_exactly_or_not_at_all(number, value, noise, data):
    body = f"@{number} ok {json.dumps(value)}".encode()
    line = b"%s *%08x" % (body, crc32(body))
    assert parse_reply(noise.replace(b"@", b"") + line + b"\r") == (number, True, value)
    assert parse_reply(flipped(line, data.draw)) is None


@pytest.fixture(scope="module")
def modbus():
    return Importer("pico", {"micropython": SimpleNamespace(const=int), "time": mock.Mock()}, {}).load(
        "station.drivers.modbus"
    )


@given(st.integers(1, 247), st.sampled_from([3, 4]), st.integers(0, 65500), st.integers(1, 32), st.data())
def test_a_modbus_reply_is_read_exactly_or_not_at_all(modbus, address, function, first, count, data):
    asked, values = (
        modbus.request(address, function, first, count),
        data.draw(st.binary(min_size=2 * count, max_size=2 * count)),
    )
    reply, noise = with_crc(bytes((address, function, 2 * count)) + values), data.draw(st.binary(max_size=12))
    assert asked == with_crc(asked[:6])
    assert modbus.parse(asked, noise + asked + reply + noise) == (0, values)
    assert modbus.parse(asked, noise + with_crc(bytes((address, function | 0x80, 2))))[0] == modbus.REFUSED
    cut = reply[: data.draw(st.integers(0, len(reply) - 1))]
    others = [
        with_crc(bytes(head) + values)
        for head in ((address ^ 1, function, 2 * count), (address, function ^ 7, 2 * count))
    ]
    for wrong in (noise, asked, cut, flipped(reply, data.draw), *others):
        assert modbus.parse(asked, wrong)[0]


@given(st.data())
def test_a_damaged_request_is_never_carried_out(rig, data):
    line = flipped(frame(5, "start").strip(), data.draw)
    rig.runtime.send(b"\n" + line.replace(b"\x03", b"") + b"\n")
    assert not rig.status()["running"]


@settings(max_examples=300)
@given(st.data())
def test_any_command_with_any_arguments_gets_an_answer(rig, data):
    word = (
        st.integers(-5, 2**40).map(str)
        | st.sampled_from(["nan", "1e999", "../x", "=", "open"])
        | st.text("az09+/=.-%", min_size=1)
    )
    name = data.draw(st.sampled_from([name for name in rig.link.hello["commands"] if name not in ("start", "zero")]))
    with contextlib.suppress(InputError):
        rig.link.ask(" ".join([name, *data.draw(st.lists(word, max_size=3))])[:200], 30)
    assert rig.status()["method"] == "iso9847-Ia" and rig.runtime.boots == 1


KINDS = st.integers(1, 15).filter(lambda kind: kind != 7)  # a short reading has a frame of its own


def encode(base, records):
    seed, pieces = crc32(struct.pack("<I", base)), []
    for record in records:
        body = (
            struct.pack("<HHI", record.kind << 12 | len(record.payload), record.number - base, record.time)
            + record.payload
        )
        pieces.append(body + struct.pack("<I", crc32(body, seed)))
    return pieces


@given(
    st.lists(st.tuples(KINDS, st.integers(0, 2**32 - 1), st.binary(max_size=80)), min_size=1, max_size=20),
    st.data(),
)
def test_damage_to_a_journal_costs_the_records_it_touches_and_invents_none(fields, data):
    records = [journal.Record(700 + index, *entry) for index, entry in enumerate(fields)]
    pieces = encode(700, records)
    assert journal.parse_segment(700, 21, b"".join(pieces)) == (records, [])
    assert journal.parse_segment(701, 21, b"".join(pieces))[0] == []
    hit = data.draw(st.integers(0, len(records) - 1))
    pieces[hit] = data.draw(
        st.sampled_from([flipped(pieces[hit], data.draw), pieces[hit][:7], b"\xff" * 40, bytes(40)])
    )
    found, damage = journal.parse_segment(700, 21, b"".join(pieces))
    assert found == records[:hit] + records[hit + 1 :] and [part for _, part in damage] == [pieces[hit]]


CODES = st.lists(
    st.integers(19, 23).flatmap(lambda bits: st.integers(-(2**bits), 2**bits - 1)), min_size=1, max_size=40
)


@given(st.sampled_from([0, 4, 0x84, 12, 2, 0x204]), st.none() | st.integers(-9000, 9000), CODES, st.data())
def test_a_short_reading_is_the_same_reading_or_none(rig, state, air, codes, data):
    frames, records = (rig.runtime.modules[f"station.storage.{name}"] for name in ("frames", "records"))
    short = records.short_reading(300, state, air, codes)
    fits = state in (0, 4, 0x84, 12) and abs(air or 0) < 8192 and -(2**22) <= min(codes) <= max(codes) < 2**22
    assert (short is not None) == fits
    if fits:
        stored = short.join(frames.around(700, 2500, records.SHORT_READING, 2**32 - 1, (short,)))
        (record,), damage = journal.parse_segment(700, 21, stored)
        assert record == (2500, journal.READING, 2**32 - 1, records.reading(300, state, air, codes, [])) and not damage
        assert journal.decode_reading(record, len(codes)).codes == codes
        assert journal.least_size(record, 2) == len(stored)
        assert journal.parse_segment(700, 21, flipped(stored, data.draw))[0] == []


def nmea(rig):
    return rig.runtime.modules["station.timing.nmea"].parse


@given(st.integers(1735689600, 3471292799), st.floats(-90, 90), st.floats(-180, 180), st.data())
def test_nmea_is_read_exactly_or_not_at_all(rig, time, latitude, longitude, data):
    line = gps.rmc(time, latitude, longitude)
    fix = nmea(rig)(line)
    assert fix[0] == time and fix[1:] == pytest.approx((latitude, longitude), abs=1e-5)
    assert nmea(rig)(flipped(line.strip(), data.draw)) in (None, fix)  # a checksum's letter may change its case
    assert nmea(rig)(gps.rmc(time, latitude, longitude, valid=False)) is None


@given(st.lists(st.text("0123456789.-+NSEWAVe ", max_size=9), max_size=14), st.binary())
def test_no_line_upsets_the_nmea_parser(rig, fields, noise):
    assert nmea(rig)(noise) is None
    assert nmea(rig)(gps.sentence(",".join(["GPRMC", *fields]))) is None
