import unittest

from station.timing.sun import Sun


class TestSun(unittest.TestCase):
    def test_the_worked_example_of_nrel_spa(self):
        # 2003-10-17 19:30:30 UTC at Golden: zenith 50.11162°, azimuth 194.34024°, hour angle 11.1059°.
        elevation, azimuth, hour_angle = Sun(39.742476, -105.1786, 1830.14).position(1066419030)
        self.assertAlmostEqual(elevation, 90 - 50.11162, delta=0.02)
        self.assertAlmostEqual(azimuth, 194.34024, delta=0.02)
        self.assertAlmostEqual(hour_angle, 11.1059, delta=0.02)

    def test_the_day_changes_at_local_midnight(self):
        sun, midnight = Sun(-35, 150, 0), 20000 * 86400 - 36000
        self.assertEqual((sun.day(midnight - 1), sun.day(midnight)), (19999, 20000))
