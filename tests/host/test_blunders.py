"""Each usual blunder gives a finding that says what to do."""

import numpy as np
import pytest

from helpers import SITE, calibrated, clear_log, codes, write_campaign


@pytest.mark.parametrize(
    ("changes", "code", "advice"),
    [
        ({"data": {"timezone": "+01:00"}}, "clock-offset", "clock_offset = 3600"),
        ({"site": SITE | {"longitude": 105.18}}, "clock-offset", "try -105.18"),
        ({"reference": {"unit": "mV"}}, "wrong-unit", "µV and mV"),
        ({"reference": {"unit": "mV"}, "test": {"unit": "mV"}}, "wrong-unit", "µV and mV"),
        ({"reference": {"unit": "W/m2", "logged_with": 0.001}}, "wrong-unit", "µV and mV"),
        ({"test": {"unit": "mV"}}, "wrong-unit", "Check the units of T1"),
        ({"reference": {"sensitivity": 0.1}}, "factor-for-sensitivity", "give 10."),
        ({"reference": {"sensitivity": 100}}, "factor-for-sensitivity", "(W/m²)/mV"),
        ({"test": {"reversed": True}}, "reversed-polarity", "Exchange its leads"),
        ({"reference": {"reversed": True}}, "reversed-polarity", "REF goes negative"),
        ({"test": {"column": 2}}, "same-column", "Give each its own"),
    ],
)
def test_mistakes_in_the_campaign(tmp_path, changes, code, advice):
    result = calibrated(write_campaign(tmp_path, clear_log(), **changes))
    assert not result["conforms"]
    assert any(finding["code"] == code and advice in finding["text"] for finding in result["findings"])


def test_a_photodiode_reference_is_no_blunder(tmp_path):
    log = clear_log()
    assert not codes(
        calibrated(write_campaign(tmp_path, log.assign(ref=log["ref"] * 8), reference={"sensitivity": 80}))
    )


def test_whole_watts_near_noon_are_not_stuck_but_a_frozen_logger_is(tmp_path):
    log = clear_log().round({"ref": -1, "t1": -1})
    assert not codes(calibrated(write_campaign(tmp_path, log)))
    log.loc[480:600, ["ref", "t1"]] = 5000, 4500
    result = calibrated(write_campaign(tmp_path, log))
    assert "stuck-channel" in codes(result) and result["sensitivity"] == pytest.approx(8, rel=1e-4)


@pytest.mark.parametrize(
    ("air", "hint"), [(293.15, "kelvin"), (77.0, "°F"), (np.where(np.arange(2880) % 50, 20, -373.4), "right one")]
)
def test_impossible_temperatures_are_not_used(tmp_path, air, hint):
    path = write_campaign(
        tmp_path, clear_log().assign(air=air), {"temperature": "air"}, test={"temperature_coefficient": -0.2}
    )
    result = calibrated(path)
    assert result["sensitivity"] == pytest.approx(8) and hint in result["findings"][0]["text"]


def test_an_overcast_sky_is_not_taken_for_a_clear_one(tmp_path):
    log = clear_log()
    result = calibrated(write_campaign(tmp_path, log.assign(ref=log["ref"] / 3, t1=log["t1"] / 3)))
    assert codes(result) == {"unsteady-sky"} and not result["conforms"]


def test_a_zero_taken_in_the_light(tmp_path):
    log = clear_log()
    log["state"] = np.where((log.index > 700) & (log.index < 720), "dark", "lit")
    result = calibrated(
        write_campaign(tmp_path, log, zero="dark", reference={"state": "state"}, test={"state": "state"})
    )
    assert "zero-not-dark" in codes(result) and not result["conforms"]
