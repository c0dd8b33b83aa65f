import unittest

from support import message

from station.errors import Refused
from station.storage.compressed import expand

PACKED = "KM8LObxSwcjEwMDAUCdklDnKHGWOMkeZo8xR5ihzlDnKHGWOMoc6EwBx+L/y"  # by CPython's zlib, with a window of 1 kB


class TestExpand(unittest.TestCase):
    def test_a_text_longer_than_the_window_comes_back_whole(self):
        self.assertEqual(expand(PACKED), "Té 240001," * 300)

    def test_what_a_host_could_not_read_is_refused(self):
        wrong_checksum = PACKED[:-6] + "AA" + PACKED[-4:]
        for text in (wrong_checksum, PACKED[:-4], PACKED[:-20], "!" + PACKED, "AAAA"):
            self.assertIn("zlib must be", message(Refused, expand, text))
