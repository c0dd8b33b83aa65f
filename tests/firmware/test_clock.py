import unittest

from support import message, time

from station.console import typed
from station.drivers.ds3231 import Ds3231
from station.errors import DeviceError, Refused
from station.storage import diagnostics
from station.timing.clock import Clock
from station.timing.gate import Gate

LEAP_DAY = 1835481599  # 2028-02-29 23:59:59


class Bus:
    def __init__(self):
        self.memory = bytearray(19)

    def readfrom_mem(self, address, register, count):
        return self.memory[register : register + count]

    def writeto_mem(self, address, register, data):
        self.memory[register : register + len(data)] = data


class TestChip(unittest.TestCase):
    def test_registers_are_bcd(self):
        bus = Bus()
        Ds3231(bus).write(LEAP_DAY)
        self.assertEqual(bytes(bus.memory[:7]), b"\x59\x59\x23\x02\x29\x02\x28")

    def test_every_part_of_the_century_comes_back(self):
        chip = Ds3231(Bus())
        for seconds in range(1420070400, 4102444800, 2000003):
            chip.write(seconds)
            self.assertEqual(chip.read(), seconds)

    def test_a_stopped_oscillator_and_an_impossible_date(self):
        for register, value, text in ((15, 0x80, "never set"), (4, 0x30, "impossible")):
            bus = Bus()
            Ds3231(bus).write(LEAP_DAY)
            bus.memory[register] = value
            self.assertIn(text, message(DeviceError, Ds3231(bus).read))


class TestClock(unittest.TestCase):
    def test_ticks_wrap(self):
        time.now = (1 << 30) - 5000
        clock = Clock(Ds3231(Bus()), Gate(), None)
        clock.set(LEAP_DAY * 1000, time.ticks_ms())
        time.now += 9000
        self.assertEqual(clock.now(), LEAP_DAY + 9)

    def test_a_chip_behind_the_journal_is_not_believed(self):
        chip = Ds3231(Bus())
        chip.write(LEAP_DAY)
        clock = Clock(chip, Gate(), None)
        clock.begin(LEAP_DAY + 60)
        self.assertFalse(clock.known)


class TestLibraries(unittest.TestCase):
    def test_dates_that_people_type_and_read(self):
        self.assertEqual(typed.parse_time("2028-02-29T23:59:59Z"), LEAP_DAY)
        self.assertEqual(typed.parse_time("2028-02-29T16:59:59-07:00"), LEAP_DAY)
        self.assertEqual(typed.format_time(LEAP_DAY), "2028-02-29T23:59:59Z")

    def test_a_time_needs_its_zone_and_a_real_date(self):
        self.assertIn("zone", message(Refused, typed.parse_time, "2028-02-29T12:00:00"))
        for text in ("2027-02-29T12:00:00Z", "noon", "2027-02-01T1"):
            self.assertIn("time", message(Refused, typed.parse_time, text))

    def test_the_log_is_bounded_and_takes_percent_signs(self):
        for count in range(30):
            diagnostics.log("%d %%s" % count, True)
        self.assertEqual((len(diagnostics.recent), diagnostics.recent[-1]), (20, "WARNING 29 %s"))
        self.assertEqual(diagnostics.missing(), [])
