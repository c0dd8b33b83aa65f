"""Tries to break each row that docs/standards.md calls enforced. Those that need the station are in tests/system."""

import numpy as np
import pandas as pd
import pytest

from helpers import REFERENCE, codes
from logs import BEAM, DIFFUSE, STATE, SUM, TEST, departures, field_log, g207, result_of, said, terms, under_a_lamp
from pyracal import loading
from pyracal.calibration.analysis import analyse
from pyracal.calibration.gathering import gather

MEANS = {"stamp": "middle"}


@pytest.mark.parametrize(
    ("reference", "old"),
    [
        ({"scale": "IPS 1956"}, True),
        ({"scale": "ips-56"}, True),
        ({"scale": "International Pyrheliometric Scale"}, True),
        ({"traceability": "Ångström 158, on I.P.S. 1956"}, True),
        ({"traceability": "WRR, converted from IPS 1956"}, False),
        ({"traceability": "Philips, certificate 1956"}, False),
    ],
)
def test_iso_1_3_the_scale_of_1956(tmp_path, reference, old):
    assert departures(g207(tmp_path, reference=reference)) == ({"old-scale"} if old else set())


def test_iso_4_2_1_a_reference_that_falls_due_during_the_campaign(tmp_path):
    assert departures(result_of(tmp_path, field_log(), reference={"due": "2026-06-11"})) == {"reference-expired"}


def sphere(folder, ratio=0.8, place=1, count=210, seconds=10, data=(), **more):
    light = np.concatenate([np.zeros(5), np.full(count, 6000.0)])
    extended = [np.concatenate([np.ones(5), np.broadcast_to(column, count)]) for column in (ratio, place)]
    columns = {"ref": light, "t1": light * extended[0], "place": extended[1], "state": np.where(light, "lit", "dark")}
    return under_a_lamp(folder, "iso9847-IIa", seconds, {"position": "place"} | dict(data), **columns, **more)


def test_iso_4_2_2_one_model_name_from_two_makers(tmp_path):
    made = [{"manufacturer": maker, "model": "100"} for maker in "AB"]
    assert departures(sphere(tmp_path, reference=made[0], test=made[1])) == {"different-model"}


def test_iso_5_1_a_zero_from_days_before(tmp_path):
    assert departures(result_of(tmp_path, field_log(4).query("day == 0 and hour < 4 or up > 0"))) == {"no-zero"}


def test_iso_5_2_1_3_a_diffuse_reference_with_its_leads_exchanged(tmp_path):
    instruments = [BEAM, DIFFUSE | {"reversed": True}, TEST]
    assert "reversed-polarity" in departures(result_of(tmp_path, field_log(), **SUM | {"instrument": instruments}))


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("up < 0 or hour < 10.5 or hour > 13.5", "day-not-covered"),
        ("up < 0 or 10 < hour < 14", "day-not-covered"),
        ("up < 0 or index % 20 > 0", "too-few-series"),  # 19 readings in a row
        ("up < 0.33", "too-few-series"),
    ],
)
def test_iso_5_2_2_1_series_and_their_hours(tmp_path, rows, code):
    assert code in departures(result_of(tmp_path, field_log().query(rows)))


def test_a_partial_day_is_compared_at_like_angles_and_a_dirty_one_is_not_excused(tmp_path):
    log = field_log(3).query("day > 0 or hour > 15.7").copy()
    log["t1"] *= 1 - 0.018 * (1 / log["up"].clip(lower=0.2) - 1)
    assert result_of(tmp_path, log)["conforms"]
    log.loc[log["day"] == 0, "t1"] *= 0.985
    assert departures(result_of(tmp_path, log)) & {"days-disagree", "series-spoilt"}


@pytest.mark.parametrize("haze", [0.75, 1.3])
def test_a_log_that_ends_in_the_afternoon_is_no_clock_error(tmp_path, haze):
    log = field_log(1).query("hour < 16")
    light = np.where(log["up"] > 0, 1100 * (log["dni"].clip(lower=0) / 11000) ** haze, 0)
    log = log.assign(ref=10 * light - 10, t1=8 * light - 9)
    assert result_of(tmp_path, log, method="iso9847-Ic")["conforms"]
    late = log.assign(time=log["time"] + pd.Timedelta(minutes=45))
    assert "clock-offset" in departures(result_of(tmp_path, late, method="iso9847-Ic"))


def test_a_spread_that_makes_u_useless(tmp_path):
    log = field_log()
    log["t1"] *= 1 + 0.025 * np.sin(log["hour"] * 5)
    assert "series-disagree" in departures(result_of(tmp_path, log))
    assert departures(sphere(tmp_path, np.repeat([0.79, 0.81], 105))) == {"series-disagree"}


@pytest.mark.parametrize(
    ("interval", "data", "keys", "found"),
    [
        (300, MEANS, {"integrate": 300}, set()),
        (60, {}, {"integrate": 300}, set()),
        (600, MEANS, {"integrate": 300}, {"not-integrals"}),
        (300, {}, {"integrate": 300}, {"not-integrals"}),
        (60, {}, {"integrate": 60}, {"not-integrals"}),
        (360, {}, {}, {"series-too-long"}),
    ],
)
def test_iso_5_2_2_2_integrals_and_readings(tmp_path, interval, data, keys, found):
    assert departures(result_of(tmp_path, field_log(5, interval), data, sky="unstable", **keys)) == found


def test_iso_5_2_2_2_four_days(tmp_path):
    assert departures(result_of(tmp_path, field_log(4), sky="unstable")) == {"too-few-days"}


@pytest.mark.parametrize(
    ("interval", "data", "found"),
    [(3600, MEANS, set()), (300, {}, set()), (7200, MEANS, {"not-integrals"}), (900, {}, {"not-integrals"})],
)
def test_iso_5_2_2_3_hourly_integrals(tmp_path, interval, data, found):
    assert departures(result_of(tmp_path, field_log(12, interval), data, sky="cloudy")) == found


def test_iso_5_2_2_3_hours_of_one_elevation(tmp_path):
    log = field_log(26, 3600).query("up < -0.2 or 7.5 < hour < 8.5 or 15.5 < hour < 16.5")
    assert departures(result_of(tmp_path, log, MEANS, sky="cloudy")) == {"day-not-covered"}


def test_iso_5_2_4_a_morning_alone(tmp_path):
    log = field_log().query("up < 0 or hour < 11.8")
    assert "day-not-covered" in departures(result_of(tmp_path, log, method="iso9847-Ic"))


def test_iso_5_3_1_3_a_position_whose_series_all_fail(tmp_path):
    ratio = np.concatenate([np.full(210, 0.8), np.linspace(0.5, 1, 21)])
    assert departures(sphere(tmp_path, ratio, np.repeat([1, 2], [210, 21]), 231)) == {"places-differ"}


def test_iso_5_3_1_4_series_and_integrations(tmp_path):
    assert departures(sphere(tmp_path, count=209)) == {"too-few-series"}
    assert departures(sphere(tmp_path, [0.8] * 4 + [0.803], count=5, seconds=480, data=MEANS)) == {"poor-repeatability"}
    assert departures(sphere(tmp_path, count=5, seconds=480, keys={"integrate": 480})) == {"not-integrals"}


def test_iso_5_4_1_integrals_that_mostly_disagree(tmp_path):
    log = field_log(14, 3600)
    log["t1"] *= np.random.default_rng(0).uniform(0.93, 1.07, len(log))
    assert "series-disagree" in departures(result_of(tmp_path, log, MEANS, sky="cloudy"))


def test_g167_6_2_and_10_2_1_a_hazy_sky_and_a_single_day(tmp_path):
    log = field_log()
    hazy = log.assign(dif=log["dif"] + 0.3 * log["dni"] * log["up"].clip(lower=0), dni=0.7 * log["dni"])
    assert result_of(tmp_path, hazy, **SUM)["sensitivity"] is None
    assert departures(result_of(tmp_path, field_log(1), **SUM)) == {"too-few-days"}


def shade(folder, phase, interval, data=(), test=(), **more):
    log = field_log(2, interval).query("9 < hour < 14")
    shaded = log.index * interval // phase % 2 == 0
    log = log.assign(t1=0.8 * np.where(shaded, log["dif"], log["ref"] + 5), state=np.where(shaded, "shaded", "lit"))
    instruments = [BEAM, TEST | STATE | dict(test)]
    return result_of(folder, log.assign(**more), data, method="g167-shade", instrument=instruments)


@pytest.mark.parametrize(
    ("phase", "interval", "data", "response", "found"),
    [
        (300, 300, {}, 15, set()),
        (300, 60, MEANS, 15, set()),
        (60, 60, {}, 3, set()),
        (240, 60, {}, 15, {"short-phases"}),
        (60, 60, {}, None, {"short-phases"}),
        (300, 300, MEANS, 15, {"phase-averaged"}),
        (300, 300, MEANS, None, {"phase-averaged"}),
        (1200, 300, {}, 15, {"too-few-series"}),  # a lit phase and its neighbours take over 36 minutes
    ],
)
def test_g167_10_2_phases(tmp_path, phase, interval, data, response, found):
    assert departures(shade(tmp_path, phase, interval, data, {"response_time": response})) == found


def test_a_response_time_that_is_measured_again_does_not_fail_the_phases_before_it(tmp_path):
    shade(tmp_path, 300, 300)
    loaded = loading.load(tmp_path / "campaign.toml")
    readings = gather(loaded, lambda *_: None)
    readings.events = [
        (readings.time[row], "response-time", f"{seconds} s for T1") for row, seconds in ((0, 15), (-1, 15.4))
    ]
    assert analyse(loaded, readings).results["T1"].conforms


def test_g167_6_3_2_a_black_and_white_detector_that_was_not_turned(tmp_path):
    result = shade(tmp_path, 300, 300, {"rotation": "turn"}, {"detector": "black-and-white"}, turn=360)
    assert departures(result) == {"too-few-rotations"}


@pytest.mark.parametrize(
    ("reference", "test", "unlike"),
    [
        ({"band": "285 to 2800 nm"}, {"band": "400–1100 nm"}, True),
        ({"band": "0.3-3 µm"}, {"band": "200 to 3,600 nm"}, False),
        ({"model": "CMP11"}, {"model": "LI-200R"}, True),
        ({"detector": "photodiode"}, {}, True),
        ({}, {"kind": "silicon reference cell"}, True),
        ({"model": "SP Lite2"}, {"model": "SP-Lite 2"}, False),
        ({"kind": "UV", "band": "280 to 315 nm"}, {"kind": "UV", "band": "315 to 400 nm"}, True),
    ],
)
def test_g207_6_1_2_unlike_detectors(tmp_path, reference, test, unlike):
    assert departures(g207(tmp_path, reference=reference, test=test)) == ({"spectral-mismatch"} if unlike else set())


def test_g207_6_1_2_a_mismatch_factor_is_applied_and_carried(tmp_path):
    test = {"detector": "photodiode", "spectral_mismatch": 0.64, "spectral_mismatch_uncertainty": 3}
    result = g207(tmp_path, test=test)
    assert result["conforms"] and (result["sensitivity"], result["sensitivity_uncorrected"]) == pytest.approx((12.5, 8))
    assert terms(result)["Spectral mismatch, T1"] == pytest.approx(1.5)


def test_g207_8_6_a_long_run_that_failed_does_not_count_for_a_short_one(tmp_path):
    light = [*np.linspace(700, 760, 60), 0, *[700] * 5]
    assert departures(g207(tmp_path, light)) == {"too-few-series"}


@pytest.mark.parametrize(
    ("known", "found"), [((8, 12), set()), ((7.7, 11.5), {"reference-moved"}), ((8, 11.5), {"control-moved"})]
)
def test_controls_that_have_moved(tmp_path, known, found):
    log = field_log()
    controls = [
        TEST | {"serial": name, "column": name, "control": True, "sensitivity": value}
        for name, value in zip("ab", known)
    ]
    instruments = [REFERENCE | {"column": "ref", "unit": "uV"}, TEST, *controls]
    assert departures(result_of(tmp_path, log.assign(a=log["t1"], b=1.5 * log["t1"]), instrument=instruments)) == found


def test_a_result_far_from_its_nominal_value_gets_a_finding(tmp_path):
    assert not codes(g207(tmp_path, test={"sensitivity": 8.4}))
    result = g207(tmp_path, test={"sensitivity": 10})
    assert result["conforms"] and "-20 %" in said(result, "far-from-nominal")
