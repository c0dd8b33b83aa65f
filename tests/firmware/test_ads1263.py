import unittest

from support import message, run

from station.drivers import faults
from station.drivers.ads1263 import Ads1263
from station.errors import DeviceError
from station.storage.inputs import Wiring

TEN_MILLIVOLTS = b"\x10\x62\x4d\xd3\x2d"


class Bus:
    """Registers, and a script of data frames."""

    def __init__(self, identity=0x23):
        self.registers = bytearray((identity, 0x11)) + bytearray(25)
        self.frames = []
        self.deaf_register = None

    def write_readinto(self, out, back):
        if out[0] == 0x12:
            back[1:] = self.frames.pop(0)
        elif out[0] & 0xE0 == 0x20:
            back[2:] = self.registers[out[0] & 31 : (out[0] & 31) + out[1] + 1]
        elif out[0] & 0xE0 == 0x40:
            for address, value in enumerate(out[2:], out[0] & 31):
                if address != self.deaf_register:
                    self.registers[address] = value


def ready(*frames):
    bus = Bus()
    chip = Ads1263(bus, lambda level: None)
    run(chip.configure())
    bus.frames = list(frames)
    return bus, chip


class TestSetUp(unittest.TestCase):
    def test_gain_32_with_chop_bias_and_checksum(self):
        self.assertEqual(bytes(ready()[0].registers[1:6]), b"\x03\x05\x10\x80\x54")

    def test_an_ads1262_is_named(self):
        self.assertIn("ADS1262", message(DeviceError, run, Ads1263(Bus(0x03), lambda level: None).configure()))

    def test_a_register_that_does_not_hold_gives_expected_and_found(self):
        bus = Bus()
        bus.deaf_register = 5
        text = message(DeviceError, run, Ads1263(bus, lambda level: None).configure())
        self.assertIn("05h should hold 54h but reads 00h", text)

    def test_changed_registers_are_found_after_a_scan(self):
        bus, chip = ready()
        self.assertTrue(chip.finish())
        bus.registers[5] = 0x44
        self.assertFalse(chip.finish())

    def test_inputs(self):
        inputs = [Wiring(True, 2).input(1), Wiring(True, 2).input(10), Wiring(False, 2).input(10)]
        self.assertEqual([(wired.chip, wired.mux) for wired in inputs], [(0, 0x01), (1, 0x89), (0, 0x9A)])


class TestFrames(unittest.TestCase):
    def test_positive_and_negative_codes(self):
        _, chip = ready(b"\x40" + TEN_MILLIVOLTS, b"\x60\xff\xfc\xb9\x24\x73")
        for microvolts in (10000, -7.8125):
            self.assertEqual(chip.collect(), 0)
            self.assertAlmostEqual(chip.code * 78125 / 2**27, microvolts, delta=0.001)

    def test_a_bad_checksum_is_read_again_then_flagged(self):
        bad = b"\x40\x10\x62\x4d\xd2\x2d"
        _, chip = ready(bad, b"\x00" + TEN_MILLIVOLTS, bad, bad, bad)
        self.assertEqual(chip.collect(), 0)
        self.assertEqual((chip.collect(), chip.code), (faults.CHECKSUM, 0))

    def test_an_old_result_is_not_taken(self):
        _, chip = ready(b"\x00" + TEN_MILLIVOLTS)
        self.assertEqual((chip.collect(), chip.code), (faults.NO_DATA, 0))

    def test_alarms_become_flags(self):
        for status, flag in (
            (0x50, faults.REFERENCE),
            (0x48, faults.RANGE),
            (0x44, faults.RANGE),
            (0x42, faults.OVERLOAD),
        ):
            self.assertEqual(ready(bytes((status,)) + TEN_MILLIVOLTS)[1].collect(), flag)

    def test_clipping_without_an_alarm(self):
        for frame in (b"\x40\x7f\xff\xff\xff\x17", b"\x40\x80\x00\x00\x00\x1b"):
            self.assertEqual(ready(frame)[1].collect(), faults.OVERLOAD)

    def test_a_reset_asks_for_a_new_set_up(self):
        _, chip = ready(b"\x41" + TEN_MILLIVOLTS)
        self.assertEqual(chip.collect(), faults.RESET)
        self.assertFalse(chip.ready)
