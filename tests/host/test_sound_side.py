"""Where series disagree, the majority is not taken to be right: the data must show which side lost light."""

import re
import tomllib

import numpy as np
import pytest

from helpers import REFERENCE, codes
from logs import SUM, TEST, departures, field_log, result_of, said

EIGHT = pytest.approx(8, rel=1e-3)
REF = REFERENCE | {"column": "ref", "unit": "uV"}


def dimmed(log, column, rows, share):
    return log.assign(**{column: log[column] * np.where(log.eval(rows), share, 1)})


def overcast(days):
    """Its light differs from hour to hour and from day to day."""
    log = field_log(days, interval=300)
    knots = np.arange(0, len(log) + 12, 12)
    light = np.interp(np.arange(len(log)), knots, np.random.default_rng(1).uniform(0.25, 0.55, len(knots)))
    return log.assign(ref=log["ref"] * light, t1=log["t1"] * light)


def ready_to_paste(result):
    text = said(result, "series-spoilt")
    return tomllib.loads(text[text.index("# If") :])


@pytest.mark.parametrize(("column", "rows"), [("ref", "day < 11"), ("t1", "day > 6")])
def test_rejection_among_integrals_does_not_hide_the_sound_days(tmp_path, column, rows):
    result = result_of(tmp_path, dimmed(overcast(18), column, rows, 0.92), sky="cloudy")
    text = said(result, "series-spoilt")
    assert "series-spoilt" in departures(result) and "cannot tell" in text
    assert text.count("exclude = [") == 2 and not ready_to_paste(result)


@pytest.mark.parametrize(
    ("column", "rows", "days", "keys", "culprit"),
    [
        ("dni", "hour > 8.3", 2, SUM, "dirt on P"),
        ("t1", "hour > 8", 2, {}, "water on T1"),
        ("ref", "hour > 8", 2, {}, "water on REF"),
        ("t1", "day != 2", 5, {}, "water on T1"),
        ("t1", "day > 0 or hour > 7", 2, {}, "water on T1"),
    ],
)
def test_a_sound_minority_is_not_set_aside(tmp_path, column, rows, days, keys, culprit):
    result = result_of(tmp_path, dimmed(field_log(days), column, rows, 0.93), **keys)
    assert "series-spoilt" in departures(result) and not result["set_aside"]
    assert re.search(f"the others most likely suffered from [^.]*{culprit}", said(result, "series-spoilt"))
    assert "25 %" not in said(result, "series-spoilt")


@pytest.mark.parametrize(("column", "rows"), [("t1", "day < 3"), ("ref", "day < 3"), ("t1", "day > 2")])
def test_the_lines_for_a_step_take_out_the_side_that_lost_light(tmp_path, column, rows):
    log = dimmed(field_log(5), column, rows, 0.95)
    refused = result_of(tmp_path, log)
    assert said(refused, "series-spoilt").count("exclude = [") == 2
    mended = result_of(tmp_path, log, instrument=[REF, TEST | ready_to_paste(refused)])
    assert (mended["sensitivity"], mended["conforms"]) == (EIGHT, True)


def test_under_cloud_another_instrument_shows_which_one_lost_light(tmp_path):
    log, instruments = overcast(12).eval("t2 = t1"), [REF, TEST, TEST | {"serial": "T2", "column": "t2"}]
    for column in ("t1", "ref"):
        passing = result_of(tmp_path, dimmed(log, column, "day == 5", 0.95), sky="cloudy", instrument=instruments)
        assert (passing["sensitivity"], passing["conforms"]) == (EIGHT, True)
    lasting = result_of(tmp_path, dimmed(log, "t1", "day != 5", 0.95), sky="cloudy", instrument=instruments)
    assert "others most likely suffered from dirt, frost or water on T1" in said(lasting, "series-spoilt")
    assert not result_of(tmp_path, dimmed(log, "t1", "day == 5", 0.95), sky="cloudy")["conforms"]


def test_dew_on_all_the_test_instruments_is_not_blamed_on_the_reference(tmp_path):
    log = dimmed(field_log(), "t1", "hour < 8", 0.94).eval("t2 = t1")
    result = result_of(tmp_path, log, instrument=[REF, TEST, TEST | {"serial": "T2", "column": "t2"}])
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True)


def test_a_reflection_and_a_slipping_shade_add_light_and_are_set_aside(tmp_path):
    log = field_log()
    glint = result_of(tmp_path, dimmed(log, "t1", "10 < hour < 10.8", 1.06))
    slipped = result_of(tmp_path, log.assign(dif=log["dif"] + 500 * log.eval("15.5 < hour < 18") * log["up"]), **SUM)
    for result, cause in ((glint, "reflection on to T1"), (slipped, "shade of D")):
        assert (result["sensitivity"], result["conforms"]) == (EIGHT, True) and cause in said(
            result, "series-set-aside"
        )


def test_a_response_that_changes_with_azimuth_is_no_dew(tmp_path):
    log = field_log()
    east = -np.sin(np.radians(15 * (log["hour"] - 12))) * np.cos(np.radians(23))
    log["t1"] *= 1 - 0.01 * (1 / log["up"].clip(lower=0.2) - 1) + 0.017 * east
    result = result_of(tmp_path, log)
    assert result["conforms"] and not result["set_aside"]


def test_a_cosine_error_at_a_grazing_sun_is_no_dew(tmp_path):
    log = field_log()
    hour, declination, slope = np.radians(15 * (log["hour"] - 12)), np.radians(23), np.radians(39.742 - 50)
    cosine = np.sin(declination) * np.sin(slope) + np.cos(declination) * np.cos(slope) * np.cos(hour)
    beam, sky = (log["dni"] * cosine.clip(lower=0)).where(log["up"] > 0, 0), log["dif"]
    log = log.assign(ref=beam + sky, t1=0.8 * (beam * (1 - 0.013 * (1 / cosine.clip(lower=0.15) - 1)) + sky))
    result = result_of(tmp_path, log, method="iso9847-Ib", tilt=50)
    assert result["conforms"] and not result["set_aside"]


def test_a_clock_that_is_minutes_off_is_not_blamed_on_the_tracker(tmp_path):
    log = field_log()
    result = result_of(tmp_path, log.assign(time=log["time"] + np.timedelta64(14, "m")), **SUM)
    assert "clock-offset" in departures(result) and "series-spoilt" not in codes(result)
    assert int(re.search(r"about (-\d+)", said(result, "clock-offset"))[1]) == pytest.approx(-840, abs=60)
