"""The master's frames, against those that the makers print."""

import unittest
from binascii import unhexlify

from station.drivers import faults, modbus

KIPP_REPLY = unhexlify("01041000010000000003e503e5000000f800ea6612")


class TestFrames(unittest.TestCase):
    def test_requests(self):
        self.assertEqual(modbus.request(1, 4, 2, 8), unhexlify("010400020008500c"))
        self.assertEqual(modbus.request(64, 3, 0x1000, 4), unhexlify("4003100000044fd8"))
        self.assertEqual(modbus.request(1, 3, 0, 2), unhexlify("010300000002c40b"))

    def test_replies(self):
        self.assertEqual(modbus.parse(modbus.request(1, 4, 2, 8), KIPP_REPLY), (0, KIPP_REPLY[3:-2]))
        fault, data = modbus.parse(modbus.request(64, 3, 0x1000, 4), unhexlify("4003080040000500017c4f79da"))
        self.assertEqual((fault, int.from_bytes(data[4:], "big")), (0, 97359))

    def test_an_echo_is_passed_over_and_is_no_reply(self):
        asked = modbus.request(1, 4, 2, 8)
        self.assertEqual(modbus.parse(asked, asked + b"\0" + KIPP_REPLY)[0], 0)
        self.assertEqual(modbus.parse(asked, asked + b"\0")[0], faults.NO_DATA)
        self.assertEqual(modbus.parse(asked, KIPP_REPLY[:-1])[0], faults.CHECKSUM)
