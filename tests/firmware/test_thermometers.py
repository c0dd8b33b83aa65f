import unittest

from support import message, run

from station.drivers.ds18b20 import Ds18b20
from station.drivers.thermistor import Thermistor
from station.errors import DeviceError


class Wire:
    def __init__(self, pad, crc=0):
        self._pad, self._crc = pad + bytes(9 - len(pad)), crc

    def reset(self):
        return True

    def writebyte(self, value):
        pass

    def readinto(self, buffer):
        buffer[:] = self._pad

    def crc8(self, data):
        return self._crc


class Chip:
    def __init__(self, share):
        self._share = share

    async def read_auxiliary(self, mux, supply):
        return self._share


class TestThermometers(unittest.TestCase):
    def test_ds18b20_values(self):
        self.assertEqual(run(Ds18b20(Wire(b"\x91\x01")).read()), 2506)
        self.assertEqual(run(Ds18b20(Wire(b"\x5e\xff")).read()), -1012)

    def test_ds18b20_false_values(self):
        for wire in (Wire(b"\x50\x05"), Wire(b"\xff\x07"), Wire(b""), Wire(b"\x91\x01", crc=7)):
            self.assertIn("DS18B20", message(DeviceError, run, Ds18b20(wire).read()))

    def test_thermistor(self):
        self.assertEqual(run(Thermistor(Chip(0.5), 0x89, 10000, 3950, 10000).read()), 2500)
        self.assertEqual(run(Thermistor(Chip(33620 / 43620), 0x89, 10000, 3950, 10000).read()), 0)
        self.assertIn("open", message(DeviceError, run, Thermistor(Chip(1), 0x89, 10000, 3950, 10000).read()))
