import unittest
from math import log

from support import message, run

from station.drivers.ds18b20 import Ds18b20
from station.drivers.thermistor import Platinum, Thermistor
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
    """ADC2, with an offset of 500 µV in 5 V."""

    ready, busy = True, 0

    def __init__(self, share):
        self._share = share

    def write(self, register, values):
        self._sign = 1 if values[1] == 0x89 else -1

    def command(self, *out):
        data = min(round((self._sign * self._share + 0.0001) * 0x800000), 0x7FFFFF) & 0xFFFFFF
        data = data.to_bytes(3, "big")
        return b"\0\x80" + data + bytes((0, sum(data) + 0x9B & 0xFF))


def hundredths(kind, ohms, series, curve):
    return run(kind(Chip(ohms / (ohms + series)), 0x89, series, curve).read())


class TestThermometers(unittest.TestCase):
    def test_ds18b20_values(self):
        self.assertEqual(run(Ds18b20(Wire(b"\x91\x01")).read()), 2506)
        self.assertEqual(run(Ds18b20(Wire(b"\x5e\xff")).read()), -1012)

    def test_ds18b20_false_values(self):
        for wire in (Wire(b"\x50\x05"), Wire(b"\xff\x07"), Wire(b""), Wire(b"\x91\x01", crc=7)):
            self.assertIn("DS18B20", message(DeviceError, run, Ds18b20(wire).read()))

    def test_thermistor(self):
        by_beta = (1 / 298.15 - log(10000) / 3950, 1 / 3950, 0)
        self.assertEqual(hundredths(Thermistor, 10000, 10000, by_beta), 2500)
        self.assertEqual(hundredths(Thermistor, 33620, 10000, by_beta), 0)
        self.assertEqual(hundredths(Thermistor, 10000, 100000, (1.0295e-3, 2.391e-4, 1.568e-7)), 2498)  # Kipp's
        self.assertIn("open", message(DeviceError, hundredths, Thermistor, 1e12, 10000, by_beta))
        self.assertIn("shorted", message(DeviceError, hundredths, Thermistor, 0, 10000, by_beta))

    def test_pt100_against_its_table(self):
        for ohms, celsius in ((84.271, -40), (100, 0), (107.794, 20), (123.242, 60)):
            self.assertEqual(hundredths(Platinum, ohms, 10000, (100,)), 100 * celsius)
