import unittest

from support import blank_flash, message

from station.errors import Refused
from station.rig.minimum import Needs
from station.rig.progress import Progress
from station.storage import configuration, records, store
from station.storage.journal import Journal
from station.timing.sun import Sun

NOON = 1781092800
CONFIG = """{"format": 1, "method": "iso9847-Ia", "latitude": 45, "longitude": 0, "altitude": 0, "tilt": 0,
"azimuth": 180, "interval": 30, "wiring": "differential", "thermometer": "none",
"instruments": [{"serial": "Té,1", "role": "test", "channel": 1}]}"""


def filled(count, size=100, blocks=300):
    blank_flash(blocks)
    journal = Journal(b"12345678")
    for index in range(count):
        journal.append(records.EVENT, NOON + index, bytes(size))
    journal.flush()
    return journal


def flip(path, offset):
    with open(path, "rb") as file:
        data = bytearray(file.read())
    data[offset] ^= 1
    with open(path, "wb") as file:
        file.write(data)


class TestJournal(unittest.TestCase):
    def test_it_resumes_across_segments(self):
        first = filled(700)
        again = Journal(b"87654321")
        self.assertEqual((again.identity, again.next, again.last_time), (first.identity, 701, NOON + 699))
        self.assertEqual(len(again.segments()), 3)

    def test_only_flushed_records_count_as_stored(self):
        journal = filled(3)
        journal.append(records.EVENT, NOON, b"x")
        self.assertEqual((journal.stored, Journal(b"12345678").next), (3, 4))

    def test_numbers_hidden_by_damage_are_not_reused(self):
        filled(10)
        flip("journal/00000001", 300)
        again = Journal(b"12345678")
        self.assertTrue(again.damaged and again.append(records.EVENT, NOON, b"x") > 10)

    def test_a_full_flash_frees_only_what_is_confirmed(self):
        journal = filled(200, 1000, blocks=40)
        self.assertTrue(journal.full and journal.dropped)
        bases = [base for base, _ in journal.segments()]
        journal.confirm(journal.identity, bases[1] - 2)
        self.assertEqual(journal.append(records.EVENT, NOON, bytes(1000)), 0)
        journal.confirm(journal.identity, bases[1] - 1)
        self.assertTrue(journal.append(records.EVENT, NOON, bytes(1000)))
        self.assertEqual(journal.segments()[0][0], bases[1])

    def test_another_journal_cannot_confirm(self):
        self.assertIn("not a record", message(Refused, filled(3).confirm, "00", 1))


class TestSettings(unittest.TestCase):
    def test_damage_is_noticed(self):
        blank_flash()
        store.save("thing", {"value": 12})
        self.assertEqual(store.load("thing"), {"value": 12})
        flip("thing.set", -2)
        self.assertIsNone(store.load("thing"))
        self.assertIn("thing", store.damaged)

    def test_progress_catches_up_with_the_journal(self):
        journal, sun, setup, needs = (
            filled(1),
            Sun(45, 0, 0),
            configuration.read(7, False, [CONFIG.encode()], 1),
            Needs(15, 2, 7),
        )
        progress = Progress(setup, needs, journal, sun)
        for day, factor in enumerate((0.125, 0.25)):
            payload = records.series(7, 1, 21, [(factor, 0.001, bytes(3))])
            number = journal.append(records.SERIES, NOON + day * 86400, payload)
            if not day:  # the power fails before the second checkpoint
                progress.add(number, NOON, payload, False, 0, True)
                progress.save()
        journal.flush()
        progress = Progress(setup, needs, journal, sun)
        self.assertEqual((progress.tallies[0].count, progress.tallies[0].mean), (2, 0.1875))
        self.assertEqual(progress.lacks(0, NOON), ["16 more series", "2 more days", "morning", "noon", "afternoon"])

    def test_a_long_value_comes_back_whole(self):
        blank_flash()
        value = {"text": '"é\\' * 300, "rows": [[1, 2.5], {"a": None}], "none": [], "table": {"x": [1] * 99, "y": {}}}
        store.save("thing", value)
        self.assertEqual(store.load("thing"), value)
