import unittest

from station.timing import nmea


class TestNmea(unittest.TestCase):
    def test_a_fix(self):
        line = b"$GNRMC,101530.00,A,4630.0000,N,00715.0000,E,0.0,,210626,,,A*6B\r"
        self.assertEqual(nmea.parse(line), (1782036930, 46.5, 7.25))
        self.assertIsNone(nmea.parse(line.replace(b"4630", b"4631")))
        self.assertIsNone(nmea.parse(b"$GNRMC,\xff\xfe*00"))

    def test_zda_has_no_validity_flag_so_it_is_not_believed(self):
        self.assertIsNone(nmea.parse(b"$GNZDA,101530.00,21,06,2026,00,00*7D"))
