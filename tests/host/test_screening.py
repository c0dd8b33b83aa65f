"""Bad data stay out: fill values, spikes, clipped nights, spoilt series and excluded periods."""

import datetime as dt
import tomllib

import numpy as np
import pytest

from helpers import REFERENCE, calibrated, clear_log, codes, write_campaign
from logs import AIR, BEAM, DIFFUSE, SUM, TEST, departures, field_log, result_of, said, terms
from pyracal import InputError, calibrate

EIGHT = pytest.approx(8, rel=3e-4)


@pytest.mark.parametrize("fill", [-999, -99.9, -888, 9999, 32767, 1e6])
def test_a_fill_value_enters_no_zero_and_no_series(tmp_path, fill):
    log = field_log()
    log.loc[[*range(3), *range(1300, 1500), *range(700, 730)], ["ref", "t1"]] = fill  # alike, so their ratio is steady
    result = result_of(tmp_path, log)
    assert (result["sensitivity"], codes(result), result["conforms"]) == (EIGHT, {"fill-values"}, True)


def test_a_signal_that_passes_through_a_code_is_left_alone(tmp_path):
    log = field_log(8)
    log[["ref", "t1"]] = (log[["ref", "t1"]] / 10).round(0)
    assert (log["ref"] == 999).sum() > 3
    logged = {"unit": "W/m2", "logged_with": 10}
    assert not codes(result_of(tmp_path, log, reference=logged, test=logged))


def test_a_logger_that_saturates_at_noon(tmp_path):
    log = field_log()
    result = result_of(tmp_path, log.assign(t1=log["t1"].clip(upper=0.985 * log["t1"].max())))
    assert result["sensitivity"] == EIGHT and "fill-values" in codes(result)


def test_spikes_and_headlights_stay_out_of_the_nights(tmp_path):
    log = field_log()
    log.loc[log.index[(log["up"] < -0.2)][::9], "t1"] += 150
    log.loc[1400:1460, "ref"] += 900
    assert result_of(tmp_path, log)["sensitivity"] == EIGHT


def test_spikes_stay_out_of_hourly_integrals(tmp_path):
    log = field_log(10)
    log[["ref", "t1"]] *= 0.4
    log.loc[log.index[::70], "t1"] *= 1.8
    log.loc[log.index[5::90], "ref"] = 99999
    result = result_of(tmp_path, log, sky="cloudy")
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True)


def test_a_night_that_is_no_thermal_offset_does_not_conform_on_a_swollen_u(tmp_path):
    log = field_log()
    assert "zero-implausible" in departures(result_of(tmp_path, log.assign(t1=log["t1"].where(log["up"] > 0, -500))))
    amplified = result_of(tmp_path, log.assign(t1=log["t1"] - 3000), test={"zero_offset": 3})
    assert (amplified["sensitivity"], amplified["conforms"]) == (EIGHT, True)


def clipped(log, step=0.1):
    return log.assign(**{name: (log[name] / step).round().clip(lower=0) * step for name in ("ref", "t1", "dni", "dif")})


@pytest.mark.parametrize("keys", [{}, {"zero": "night"}, {"zero": "none"}, SUM, {"method": "iso9847-Ic"}])
def test_clipped_nights_do_not_conform(tmp_path, keys):
    result = result_of(tmp_path, clipped(field_log()), **keys)
    assert "clipped-nights" in departures(result) and result["zero"] == "none"
    assert "zero_offset" in said(result, "clipped-nights")


def test_clipped_nights_in_whole_watts_with_no_noise(tmp_path):
    log = field_log()
    log = clipped(log.assign(ref=clear_log()["ref"] - 250, t1=clear_log()["t1"] - 250), step=10)
    assert "clipped-nights" in departures(result_of(tmp_path, log))


def test_facing_the_sun_a_prompt_sunrise_does_not_show_that_there_is_no_offset(tmp_path):
    log = field_log()
    light = np.where(log["up"] > 0, 500 + 500 * log["up"], 0)
    log = clipped(log.assign(ref=10 * light - 20, t1=8 * light - 120), step=5)
    assert "clipped-nights" in departures(result_of(tmp_path, log, method="iso9847-Ic"))


def test_with_their_offsets_stated_clipped_nights_conform_and_hold_the_truth(tmp_path):
    result = result_of(tmp_path, clipped(field_log()), reference={"zero_offset": 2}, test={"zero_offset": 4})
    assert result["conforms"] and "stated offset of 4" in said(result, "clipped-nights")
    assert 2 * terms(result)["Zero and thermal offset, T1"] > 100 * abs(result["sensitivity"] / 8 - 1) > 0.1


def dimmed(log, column, rows, share):
    return log.assign(**{column: log[column] * np.where(rows, share, 1)})


@pytest.mark.parametrize(
    ("column", "rows", "share", "air", "cause"),
    [
        ("t1", "14 < hour < 14.7", 0.2, 20, "shadow of a mast or the like on T1"),
        ("t1", "5 < hour < 8", 0.95, 20, "dew on T1"),
        ("ref", "5 < hour < 8", 0.9, 1, "frost on REF"),
        ("t1", "day == 1 and 10 < hour < 11", 0.7, 20, "a bird, dirt or water on T1"),
        ("dni", "16 < hour < 19", 0.94, 20, "the tracker of P off the sun"),
    ],
)
def test_a_few_spoilt_series_are_set_aside(tmp_path, column, rows, share, air, cause):
    log = field_log().assign(air=air)
    result = result_of(tmp_path, dimmed(log, column, log.eval(rows), share), AIR, **SUM if column == "dni" else {})
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True)
    assert result["set_aside"] and all(cause in period["reason"] for period in result["set_aside"])
    assert terms(result)["Directional spread"] < 0.05


def test_a_cosine_error_and_a_slight_tilt_spoil_nothing(tmp_path):
    log = field_log()
    secant = 1 / log["up"].clip(lower=0.2)
    log["t1"] *= 1 - 0.025 * (secant - 1) + 0.001 * (log["hour"] - 12) * secant
    result = result_of(tmp_path, log)
    assert result["conforms"] and not result["set_aside"]


def test_many_spoilt_series_print_the_lines_that_mend_them(tmp_path):
    log = field_log()
    log["dni"] *= 1 - 0.04 * (log["hour"] - 13).clip(0, 5) * (log["up"] > 0)
    result = result_of(tmp_path, log, **SUM)
    text = said(result, "series-spoilt")
    assert "series-spoilt" in departures(result) and "tracker of P" in text and not result["set_aside"]
    pasted = TEST | tomllib.loads(text[text.index("exclude = [") :])
    mended = result_of(tmp_path, log, method="g167-sum", instrument=[BEAM, DIFFUSE, pasted])
    assert (mended["sensitivity"], mended["conforms"]) == (pytest.approx(8, rel=1e-3), True)
    assert len(mended["excluded"]) == 2


@pytest.mark.parametrize("clean", ["day == 2 and hour > 13", "day == 0 and hour < 9"])
def test_the_only_clean_hours_are_not_taken_for_the_spoilt_ones(tmp_path, clean):
    log = field_log(3)
    result = result_of(tmp_path, dimmed(log, "t1", ~log.eval(clean), 0.96))
    assert "series-spoilt" in departures(result) and "cleaned" in said(result, "series-spoilt")


def exclusion(start, end, reason="cleaning"):
    return {"exclude": [{"start": start, "end": end, "reason": reason}]}


def test_exclude_for_one_instrument_and_for_all(tmp_path):
    log = field_log(3)
    log = dimmed(log.assign(t2=log["t1"]), "t1", log["day"] == 0, 0.9)
    first_day = exclusion("2026-06-10 07:00", "2026-06-11 06:59")
    instruments = [
        REFERENCE | {"column": "ref", "unit": "uV"},
        TEST | first_day,
        TEST | {"serial": "T2", "column": "t2"},
    ]
    one = calibrate(write_campaign(tmp_path, log, instrument=instruments)).summary()
    assert list(one["series_used"]) == [62, 93] and one["conforms"].all()
    instruments[1] = TEST
    both = calibrate(write_campaign(tmp_path, log, instrument=instruments, **first_day)).summary()
    assert list(both["series_used"]) == [62, 62] and both.loc["T1", "sensitivity"] == EIGHT


def test_exclude_follows_the_loggers_clock_unless_it_has_an_offset(tmp_path):
    log = field_log()
    log["time"] -= np.timedelta64(7 * 3600 + 60, "s")
    data = {"timezone": "-07:00", "clock_offset": 60}
    for period in (("2026-06-10 09:59", "2026-06-10 10:59"), ("2026-06-10T17:00Z", "2026-06-10T12:00-06:00")):
        (found,) = result_of(tmp_path, log, data, **exclusion(*period))["excluded"]
        assert (found["start"], found["end"]) == ("2026-06-10T17:00:00Z", "2026-06-10T18:00:00Z")
    assert codes(result_of(tmp_path, log, data, **exclusion(dt.date(2025, 6, 10), "2025-06-10"))) == {
        "nothing-excluded"
    }


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"start": "2026-06-11", "end": "2026-06-10", "reason": "x"}, "end lies before start"),
        ({"start": "2026-06-10", "end": "2026-06-10"}, "reason is missing"),
        ({"start": "2026-06-10", "end": "2026-06-10", "reason": " "}, "reason is empty"),
        ({"start": "2026-06-10T10:00Z", "end": "2026-06-10T11:00", "reason": "x"}, "both with an offset"),
        ({"start": "noon", "end": "2026-06-10", "reason": "x"}, "is not a date"),
    ],
)
def test_a_bad_exclusion_is_refused(tmp_path, entry, message):
    with pytest.raises(InputError, match=rf"\(T1\).*{message}"):
        calibrate(write_campaign(tmp_path, test={"exclude": [entry]}))


def test_an_excluded_night_is_no_zero(tmp_path):
    log = field_log(3)
    log.loc[log.eval("day == 0 and hour > 20 or day == 1 and hour < 4"), "t1"] -= 100  # a heater, for one night
    result = calibrated(write_campaign(tmp_path, log, test=exclusion("2026-06-11 02:00", "2026-06-11 12:00")))
    assert result["sensitivity"] == EIGHT
