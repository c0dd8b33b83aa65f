"""The station's rejection and the host's, which share no code, against exact fractions."""

import runpy
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import ROOT
from pyracal.calibration.steps import series

FIRMWARE = runpy.run_path(str(ROOT / "firmware/station/measuring/series.py"))


def by_the_book(pairs):
    kept = [index for index, (reference, test) in enumerate(pairs) if reference > 0 and test > 0]
    while kept:
        mean = Fraction(sum(pairs[index][0] for index in kept), sum(pairs[index][1] for index in kept))
        offsets = {index: Fraction(*pairs[index]) / mean - 1 for index in kept}
        worst = max(kept, key=lambda at: (abs(offsets[at]), offsets[at], at if offsets[at] > 0 else -at))
        if abs(offsets[worst]) <= Fraction(2, 100):
            break
        kept.remove(worst)
    return kept


@st.composite
def readings(draw):
    ratio = draw(st.floats(0.3, 3))
    error = st.one_of(st.floats(-0.003, 0.003), st.floats(-0.04, 0.04), st.floats(-1.2, 1))
    rows = draw(st.lists(st.tuples(st.integers(50_000, 2_500_000), error), min_size=21, max_size=61))
    return [(reference, round(reference * ratio * (1 + off))) for reference, off in rows]


@settings(max_examples=400)
@given(readings())
def test_all_three_keep_the_same_readings(pairs):
    station = FIRMWARE["RatioSeries"](FIRMWARE["column"](len(pairs)), FIRMWARE["column"](len(pairs)))
    for pair in pairs:
        station.add(*pair)
    reference, test = np.array(pairs, float).T
    keep = series.reject(reference, test, 0.02)
    mask = int.from_bytes(station.rejected(), "little")
    assert [index for index in range(len(pairs)) if not mask >> index & 1] == by_the_book(pairs)
    assert np.flatnonzero(keep).tolist() == by_the_book(pairs)
    expected = reference[keep].sum() / test[keep].sum() if series.survives(keep) else 0
    assert station.ratio() == pytest.approx(expected, rel=1e-5)


_COARSE = st.tuples(st.integers(1, 3), st.sampled_from([0, 96, 97, 98, 100, 102, 103, 104]))


@settings(max_examples=200)
@given(st.lists(st.lists(_COARSE, min_size=1, max_size=12), min_size=1, max_size=4))
def test_series_end_to_end_keep_the_books_readings_also_where_ratios_are_equal_or_on_the_limit(drawn):
    groups = [[(size * percent, size * 100) for size, percent in group] for group in drawn]
    starts = np.cumsum([0, *map(len, groups[:-1])])
    keep = series.reject_each(*np.array(sum(groups, []), float).T, starts, 0.02)
    assert [np.flatnonzero(own).tolist() for own in np.split(keep, starts[1:])] == [*map(by_the_book, groups)]


@pytest.mark.parametrize(("interval", "length"), [(60, 21), (30, 21), (10, 61), (1, 601)])
def test_a_series_needs_21_readings_and_10_minutes(interval, length):
    time = np.arange(2.5 * length) * interval
    assert series.cut(time, [(0, len(time))]) == [slice(0, length), slice(length, 2 * length)]


def test_a_gap_or_an_unusable_row_ends_a_run():
    usable, gap = np.array([1, 1, 1, 1, 0, 1], bool), np.array([1, 0, 1, 0, 0, 0], bool)
    assert series.runs(usable, gap) == [(0, 2), (2, 4), (5, 6)]
