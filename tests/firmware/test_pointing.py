import unittest

from station.motion import pointing

LEVEL = {"azimuth": 180, "elevation": 0, "north": 0, "east": 0}


class TestPointing(unittest.TestCase):
    def test_a_level_mount_counts_from_the_equator(self):
        turn, rise = pointing.to_mount(30, 100, LEVEL)
        self.assertAlmostEqual(turn, -80, places=4)
        self.assertAlmostEqual(rise, 30, places=4)

    def test_leaning_north_raises_a_northern_sun(self):
        self.assertAlmostEqual(pointing.to_mount(30, 0, dict(LEVEL, north=2))[1], 32, places=4)

    def test_crossing_north_keeps_its_winding_while_the_cable_allows(self):
        self.assertEqual(pointing.wind(179, -179, -270, 270), -181)
        self.assertEqual(pointing.wind(89, -269, -270, 270), 89)
