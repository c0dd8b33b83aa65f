"""ISO 9847 type I from files."""

import numpy as np
import pytest

from helpers import calibrated, clear_log, codes, write_campaign
from pyracal import InputError, calibrate


def test_the_zero_comes_from_the_nights(tmp_path):
    log = clear_log()
    log["ref"] -= 30
    log["t1"] += np.linspace(20, 60, len(log))
    result = calibrated(write_campaign(tmp_path, log))
    assert (result["zero"], result["conforms"]) == ("night", True)
    assert result["sensitivity"] == pytest.approx(8, rel=1e-6)
    assert result["factor"] == 1 / result["sensitivity"]


def test_a_zero_that_was_asked_for_and_is_absent(tmp_path):
    log = clear_log()
    log = log[log["ref"] > 0]
    with pytest.raises(InputError, match="no readings with the sun below"):
        calibrate(write_campaign(tmp_path, log, zero="night"))
    result = calibrated(write_campaign(tmp_path, log))
    assert (result["zero"], codes(result), result["conforms"]) == ("none", {"no-zero"}, False)


@pytest.mark.parametrize(
    "response",
    [
        {"temperature_coefficient": -0.1},
        {"temperature_polynomial": [1.02, -0.001]},
        {"temperature_table": [[0, 2], [50, -3]]},
    ],
)
def test_both_instruments_are_corrected_for_temperature(tmp_path, response):
    log = clear_log().assign(air=40.0)
    log["ref"] *= 1.01
    log["t1"] *= 0.98
    path = write_campaign(tmp_path, log, {"temperature": "air"}, {"temperature_coefficient": 0.05}, response)
    result = calibrated(path)
    assert result["sensitivity"] == pytest.approx(8, rel=1e-9)
    assert result["sensitivity_uncorrected"] == pytest.approx(8 * 0.98 / 1.01, rel=1e-9)


def test_a_table_is_not_extrapolated_and_a_missing_temperature_is_said(tmp_path):
    log, table = clear_log().assign(air=40.0), {"temperature_table": [[0, 2], [30, -1]]}
    beyond = calibrated(write_campaign(tmp_path, log, {"temperature": "air"}, test=table))
    assert beyond["sensitivity"] is None and "beyond-response" in codes(beyond)
    assert codes(calibrated(write_campaign(tmp_path, log, test=table))) == {"no-temperature"}


def test_the_mean_is_of_factors(tmp_path):
    log = clear_log()
    log.loc[len(log) // 2 :, "t1"] *= 1.5
    calibration = calibrate(write_campaign(tmp_path, log))
    assert calibration.summary().loc["T1", "factor"] == pytest.approx(calibration.series("T1")["factor"].mean())
    assert calibration.summary().loc["T1", "sensitivity"] == pytest.approx(9.6, rel=0.005)
    assert codes(calibration.to_dict()["instruments"]["T1"]) == {"days-disagree", "series-disagree"}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda log: log[:1440], "too-few-days"),
        (lambda log: log[(log.index % 1440 < 500) | (log.index % 1440 > 1200)], "too-few-series"),
        (lambda log: log[(log.index % 1440 < 700) | (log.index % 1440 > 1200)], "day-not-covered"),
        (lambda log: log[::2], "series-too-long"),
        (lambda log: log.assign(time=log["time"] + np.timedelta64(20, "m")), "clock-offset"),
    ],
)
def test_a_missed_requirement_still_gives_a_value(tmp_path, change, code):
    result = calibrated(write_campaign(tmp_path, change(clear_log())))
    assert code in codes(result) and not result["conforms"]
    assert result["sensitivity"] == pytest.approx(8)


def test_ten_minutes_of_clock_error_pass(tmp_path):
    log = clear_log()
    assert calibrated(write_campaign(tmp_path, log.assign(time=log["time"] + np.timedelta64(10, "m"))))["conforms"]


def test_rejected_readings_are_kept_and_marked(tmp_path):
    log = clear_log()
    log.loc[[700, 701], "t1"] *= 0.5
    calibration = calibrate(write_campaign(tmp_path, log), tmp_path / "out", certificate=False)
    readings = calibration.readings("T1")
    assert list(readings["time"][readings["rejected"]].dt.tz_localize(None)) == list(log["time"][[700, 701]])
    assert len((tmp_path / "out" / "rejected.csv").read_text().splitlines()) == 3
    assert set(calibration.series("T1")["taken"]) == {21}


def test_no_usable_reading_gives_no_value_but_a_report(tmp_path):
    calibration = calibrate(write_campaign(tmp_path, clear_log()[:200]), tmp_path / "out")
    assert calibration.to_dict()["instruments"]["T1"]["sensitivity"] is None
    assert not calibration.conforms and (tmp_path / "out" / "T1.pdf").exists()
