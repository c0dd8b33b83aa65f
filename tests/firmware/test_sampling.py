import unittest

from support import run, time

from station.drivers import faults
from station.measuring.scanner import Scanner
from station.storage.inputs import Wiring


class Chip:
    """Its result is the time at which the conversion began: a perfect ramp."""

    ready = True

    def __init__(self, fault=0, held=True):
        self.inputs = []
        self._fault, self._held = fault, held

    def convert(self, mux):
        self.inputs.append(mux >> 4)
        self._began = time.now

    def collect(self):
        self.code = self._began * 16
        return self._fault if self.inputs[-1] == 1 else 0

    def finish(self):
        return self._held


def scanned(chips, channels):
    time.now = 1000
    scanner = Scanner(chips, [Wiring(False, 4).input(channel) for channel in channels], None)
    run(scanner.scan())
    return scanner


class TestScan(unittest.TestCase):
    def test_order_is_mirrored(self):
        chip = Chip()
        scanned([chip], [1, 2, 3, 4, 5])
        self.assertEqual(chip.inputs, [0, 1, 2, 3, 4, 3, 2, 1, 0])

    def test_chips_with_unequal_loads_share_one_instant(self):
        scanner = scanned([Chip(), Chip(), Chip()], [1, 2, 3, 4, 11, 21, 22])
        self.assertEqual(scanner.codes, [1000 + 3 * 108] * 7)
        self.assertEqual(time.now - 1000, scanner.duration_ms)

    def test_a_fault_stays_on_its_channel_or_its_chip(self):
        scanner = scanned([Chip(faults.OVERLOAD), Chip(held=False)], [1, 2, 3, 11])
        self.assertEqual(scanner.faults, [0, faults.OVERLOAD, 0, faults.REGISTERS])
