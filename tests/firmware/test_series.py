import unittest

from station.measuring.series import RatioSeries, column


def new_series():
    return RatioSeries(column(300), column(300))


def series_of(tests, reference=1000000):
    series = new_series()
    for test in tests:
        series.add(reference, test)
    return series


class TestSeries(unittest.TestCase):
    def test_it_is_a_ratio_of_sums(self):
        series = new_series()
        series.add(100, 100)
        series.add(909, 900)
        self.assertAlmostEqual(series.ratio(), 1.009, places=6)

    def test_a_bird_takes_only_its_own_reading(self):
        series = series_of([100000] + [800000] * 20)
        self.assertEqual((series.kept(), series.ratio(), series.rejected()), (20, 1.25, b"\x01\x00\x00"))

    def test_exactly_two_percent_stays(self):
        for far, kept in ((102, 3), (103, 2)):
            series = new_series()
            for reference in (99, 99, far):
                series.add(reference, 100)
            self.assertEqual(series.kept(), kept)

    def test_losing_more_than_half_drops_the_series(self):
        self.assertEqual(series_of([0] * 10 + [500000] * 11).ratio(), 2)
        self.assertEqual(series_of([0] * 11 + [500000] * 10).ratio(), 0)

    def test_deviation(self):
        series = new_series()
        for reference in (999, 1000, 1001):
            series.add(reference, 1000)
        self.assertAlmostEqual(series.deviation(), 0.001, places=6)

    def test_sums_beyond_a_small_integer_stay_exact(self):
        self.assertEqual(series_of([4000000] * 300, 8000000).ratio(), 2)
