"""Faults that look like good data, and good data that look like faults."""

import datetime as dt

import numpy as np
import pytest

from helpers import REFERENCE, SITE, clear_log, codes, write_campaign
from logs import AIR, BEAM, DIFFUSE, SUM, TEST, departures, field_log, g207, result_of, said, terms
from pyracal import InputError, calibrate
from pyracal.calibration.analysis import analyse
from pyracal.calibration.gathering import gather
from pyracal.data.climate import Usual
from pyracal.data.importers.temperatures import to_celsius
from pyracal.loading import load

EIGHT = pytest.approx(8, rel=5e-4)
REF = REFERENCE | {"column": "ref", "unit": "uV"}
WARMS = {"temperature_coefficient": 0.15}
WINTER = 220  # days after 10 June


def noise(log, size):
    return np.random.default_rng(2).normal(0, size, len(log))


@pytest.mark.parametrize("factor", [np.nan, 0, -1])
def test_a_control_with_no_value_has_checked_nothing(tmp_path, factor):
    log = field_log().assign(c1=lambda log: log["t1"] * factor, c2=lambda log: log["t1"] + 1)
    control = TEST | {"serial": "C1", "column": "c1", "control": True, "sensitivity": 8}
    assert "control-silent" in departures(result_of(tmp_path, log, instrument=[REF, TEST, control]))
    watched = result_of(tmp_path, log, instrument=[REF, TEST, control, control | {"serial": "C2", "column": "c2"}])
    assert watched["conforms"] and "control-silent" in codes(watched)


def at(celsius, swing=5, **more):
    log = field_log(**more)
    air = celsius + swing * np.sin((log["hour"] - 9) * np.pi / 12)
    return log.assign(air=air.round(1), exact=air, t1=log["t1"] * (1 + 0.0015 * (air - 20)))


@pytest.mark.parametrize(
    ("log", "reading", "test"),
    [
        ({"celsius": 25}, lambda log: 0.0, WARMS),
        ({"celsius": 25}, lambda log: log["air"].where(log.index < 300, 0), {}),
        ({"celsius": 25}, lambda log: log["air"].where(log.index < 300, log["air"][300]), WARMS),
        ({"celsius": -5, "later": WINTER}, lambda log: 20.0, WARMS),
        ({"celsius": -5, "later": WINTER}, lambda log: (20 + noise(log, 0.1)).round(1), WARMS),
    ],
)
def test_a_dead_air_thermometer_is_not_believed(tmp_path, log, reading, test):
    assert "air-probe-dead" in departures(result_of(tmp_path, at(**log).assign(air=reading), AIR, test=test))


@pytest.mark.parametrize(
    "columns",
    [
        {"body": lambda log: (12 + noise(log, 0.15)).round(1)},
        {"body": lambda log: (18 + noise(log, 0.15)).round(1)},
        {"body": lambda log: 1.8 * log["air"] + 32},
        {"body": lambda log: log["air"], "air": lambda log: 1.8 * log["air"] + 32},
        {"body": lambda log: log["air"], "air": 0.0},
    ],
)
@pytest.mark.parametrize("celsius", [-16, 5])
def test_of_body_and_air_the_sound_one_is_used(tmp_path, columns, celsius):
    log = at(celsius, later=WINTER).assign(**columns)
    result = result_of(tmp_path, log, AIR, test=WARMS | {"body_temperature": "body"})
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True)


def test_a_cold_day_in_unmarked_fahrenheit_shows_in_its_steps_or_its_swing(tmp_path):
    converted, wide = at(-14, later=WINTER), at(-12, swing=7, later=WINTER)
    for log, column in ((converted, "air"), (wide, "exact")):
        result = result_of(tmp_path, log.assign(air=(1.8 * log[column] + 32).round(1)), AIR, test=WARMS)
        assert departures(result) == {"unlikely-temperature"}
    assert result_of(tmp_path, at(10, swing=9, later=WINTER), AIR, test=WARMS)["conforms"]


def test_a_smooth_pass_through_freezing_in_fahrenheit(tmp_path):
    log = at(0, later=WINTER)
    result = result_of(tmp_path, log.assign(air=(1.8 * log["exact"] + 32).round(1)), AIR | {"temperature_unit": "F"})
    assert "impossible-temperature" not in codes(result)
    assert to_celsius(np.array([50.0]), "Temp (Fahr)", "", Usual(5, 15)) == (10, "F")


@pytest.mark.parametrize(
    "logged",
    [
        lambda volts: volts.where(volts >= 0),
        lambda volts: volts.where(volts >= 0, -999),
        lambda volts: volts.clip(lower=1),
        lambda volts: volts.clip(lower=-10),
        lambda volts: volts.clip(lower=0) + noise(volts, 0.5).round(2),
        np.abs,
    ],
)
@pytest.mark.parametrize("keys", [{}, SUM])
def test_nights_that_hide_the_offset_in_other_ways(tmp_path, logged, keys):
    log = field_log(3)
    assert "clipped-nights" in departures(result_of(tmp_path, log.assign(t1=logged(log["t1"] - 70)), **keys))


def test_a_floor_in_the_reference_alone(tmp_path):
    log = field_log(3)
    assert "of REF" in said(result_of(tmp_path, log.assign(ref=(log["ref"] - 90).clip(lower=2))), "clipped-nights")


@pytest.mark.parametrize("offset", [24, 100])
def test_a_night_at_or_above_zero_may_be_true(tmp_path, offset):
    log = field_log(3)
    result = result_of(tmp_path, log.assign(t1=log["t1"] + offset))
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True)


def test_white_nights_get_advice_that_works(tmp_path):
    site = SITE | {"latitude": 60}
    log = clear_log(site=site)
    text = said(result_of(tmp_path, log, site=site), "no-zero")
    assert "pyracal zero" in text and "Include the nights" not in text
    log["state"] = np.where(log.index % 1440 // 10 == 70, "dark", "lit")
    log.loc[log["state"] == "dark", ["ref", "t1"]] = 0
    assert result_of(tmp_path, log, (), {"state": "state"}, {"state": "state"}, site=site)["conforms"]


def test_noise_that_happens_to_look_like_a_code(tmp_path):
    log = field_log(8)
    assert not codes(result_of(tmp_path, log.assign(ref=(log["ref"] + 5 + noise(log, 1.2)).round(2))))


@pytest.mark.parametrize(
    ("start", "end"), [("2026-06-12T07:00:00", dt.date.max), ("0001-01-01T00:00:00+12:00", "2026-06-10T08:00:00Z")]
)
def test_periods_that_stand_for_ever(tmp_path, start, end):
    assert result_of(tmp_path, field_log(3), exclude=[{"start": start, "end": end, "reason": "x"}])["conforms"]
    ever = {"timezone": "Etc/UTC", "start": "0001-01-01T00:00:00+12:00", "end": dt.date.max}
    assert result_of(tmp_path, field_log(), ever)["conforms"]


@pytest.mark.parametrize("scale", ["wrr", "World Radiometric Reference", "WRR (not IPS 1956)"])
def test_the_wrr_however_it_is_spelt(tmp_path, scale):
    result = g207(tmp_path, reference={"scale": scale})
    assert result["conforms"] and terms(result)["WRR scale"] == pytest.approx(0.15)


def test_another_scale_does_not_conform(tmp_path):
    assert departures(g207(tmp_path, reference={"scale": "Smithsonian 1913"})) == {"unknown-scale"}


def test_a_reference_cell_is_a_photodiode(tmp_path):
    assert "spectral-mismatch" in departures(g207(tmp_path, test={"model": "Si-420TC"}))


def outcome_of(path):
    campaign = load(path)
    return analyse(campaign, gather(campaign, lambda *_: None)).results["T1"].outcome


def test_readings_are_plotted_with_each_correction_once(tmp_path):
    log = at(35)
    log.loc[log.eval("day == 0 and 10 < hour < 11"), ["ref", "t1"]] *= 0.3  # a cloud, whose series are dropped
    outcome = outcome_of(write_campaign(tmp_path, log, AIR, test=WARMS))
    assert (outcome.series["kept"] == 0).any() and outcome.corrected_points == pytest.approx(1 / 8, rel=0.01)
    pyrgeometer = BEAM | {"serial": "IR", "role": "pyrgeometer", "column": "ir", "sensitivity": 4}
    log = field_log().assign(ir=-400.0, t1=lambda log: log["t1"] - 156)
    outcome = outcome_of(
        write_campaign(tmp_path, log, method="g167-sum", instrument=[BEAM, DIFFUSE, pyrgeometer, TEST])
    )
    assert outcome.corrected_points == pytest.approx(1 / 8, rel=0.003)
    assert outcome.uncorrected_points.mean() == pytest.approx(outcome.used["factor_uncorrected"].mean(), rel=0.001)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[uncertainty.term]\nname = "a"', r"write \[\[uncertainty.term\]\]"),
        ('[[term]]\nname = "a"', r"write \[\[uncertainty.term\]\] or"),
        ('exclude = ["a"]', r"'a' must be a table, such as \{start = "),
        (f'exclude = [{{start = 2026-06-10, end = 2026-06-10, reason = "{"x" * 201}"}}]', "longer than 200 characters"),
    ],
    ids=["brackets", "outside", "text", "long"],
)
def test_a_refusal_says_what_to_write(tmp_path, text, message):
    path = write_campaign(tmp_path)
    parts = [text, path.read_text("utf-8")]
    path.write_text("\n".join(parts[::-1] if text.startswith("[") else parts), "utf-8")
    with pytest.raises(InputError, match=message):
        calibrate(path)


def test_advice_fits_the_campaign(tmp_path):
    assert "beside the nominal 0.01" in said(g207(tmp_path, test={"sensitivity": 0.01}), "wrong-unit")
    assert "Measure on" in said(result_of(tmp_path, field_log().query("up < 0 or hour < 11")), "day-not-covered")
