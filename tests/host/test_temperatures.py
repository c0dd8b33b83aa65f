"""A value is stated at the temperature where it holds, and temperatures are doubted like any other data."""

import numpy as np
import pytest

from helpers import codes, write_campaign
from logs import AIR, BEAM, TEST, departures, field_log, g207, result_of, said, terms
from pyracal import InputError, calibrate
from pyracal.data.climate import Usual
from pyracal.data.importers.temperatures import to_celsius

EIGHT = pytest.approx(8, rel=3e-4)
WARMS = {"temperature_coefficient": 0.2}


def at(celsius, **more):
    """A test instrument that gains 0.2 %/K, in a swinging air about that temperature."""
    log = field_log(**more)
    air = (celsius + 3 * np.sin((log["hour"] - 12) * np.pi / 12)).round(1)
    return log.assign(air=air, t1=log["t1"] * (1 + 0.002 * (air - 20)))


def test_an_uncorrected_value_is_stated_where_it_was_measured(tmp_path):
    result = result_of(tmp_path, at(5), AIR)
    assert result["stated_temperature"] == pytest.approx(5, abs=0.1)
    assert result["sensitivity"] == pytest.approx(8 * 0.97, rel=3e-4)
    assert terms(result)["Temperature response, T1"] < 0.005 < 0.25 < terms(result)["Temperature response, REF"]
    corrected = result_of(tmp_path, at(5), AIR, test=WARMS)
    assert (corrected["stated_temperature"], corrected["sensitivity"]) == (20, EIGHT)
    assert result_of(tmp_path, at(5), test=WARMS)["stated_temperature"] is None


@pytest.mark.parametrize(
    "response", [{"temperature_coefficient": 0.1 / 1.01}, {"temperature_table": [[0, -2], [40, 2]]}]
)
def test_a_reference_holds_at_its_own_temperature(tmp_path, response):
    reference = response | {"sensitivity": 10.1, "sensitivity_temperature": 30}
    result = result_of(tmp_path, field_log(), AIR, reference, {"temperature_coefficient": 0}, reference_temperature=10)
    assert (result["sensitivity"], result["stated_temperature"]) == (EIGHT, 10)


def test_each_instrument_has_its_own_body_and_falls_back_to_the_air(tmp_path):
    log = field_log().assign(own=np.where(np.arange(2880) < 1440, 35, np.nan), other=10.0)
    log["t1"] *= np.where(log["own"].notna(), 1.03, 1)
    log["ref"] *= 0.98
    result = result_of(tmp_path, log, AIR, WARMS | {"body_temperature": "other"}, WARMS | {"body_temperature": "own"})
    assert result["sensitivity"] == pytest.approx(8, rel=5e-4) and codes(result) == {"body-probe-dead"}
    assert "Body temperature, REF" in terms(result)


@pytest.mark.parametrize("body", [np.nan, -127, 85, 0, 20])
def test_a_dead_or_frozen_body_probe_gives_way_to_the_air(tmp_path, body):
    result = result_of(tmp_path, at(5).assign(body=body), AIR | {"body_temperature": "body"}, test=WARMS)
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True) and "body-probe-dead" in codes(result)


def test_a_dead_air_probe_does_not_take_a_sound_body_with_it(tmp_path):
    log = at(25)
    result = result_of(tmp_path, log.assign(body=log["air"], air=-40.0), AIR | {"body_temperature": "body"}, test=WARMS)
    assert (result["sensitivity"], result["conforms"]) == (EIGHT, True)


@pytest.mark.parametrize(
    "name",
    "Temp, °F (LGR S/N: 1)|T ºF|T ℉|Air [deg F]|air_degF|AirTempDegF|Temperature (F)|temp, degrees Fahrenheit|Temp Â°F"
    "|Temp \ufffdF|Temp *F|T oF|temp_f|TempF|AirTF_Avg|tmpf|T/F|Temp. ° F|temp_deg_f".split("|"),
)
def test_fahrenheit_however_it_is_spelt(name):
    assert to_celsius(np.array([50.0]), name, "", Usual(5, 15)) == (10, "F")


@pytest.mark.parametrize("name", ["air", "Temp_Ref", "T_roof", "Temp F (°C)", "TA_F", "Temp of fan", "Luft", "T_K2"])
def test_celsius_is_not_taken_for_fahrenheit(name):
    assert to_celsius(np.array([20.0]), name, "", Usual(15, 25))[0] == 20


def test_fahrenheit_in_a_row_of_units(tmp_path):
    log = at(5)
    path = write_campaign(
        tmp_path, log.assign(air=log["air"] * 1.8 + 32)[["time", "ref", "t1", "air"]], AIR, test=WARMS
    )
    names, rows = (tmp_path / "log.csv").read_text().split("\n", 1)
    (tmp_path / "log.csv").write_text(f"{names}\nUTC,uV,uV,Deg F\n{rows}")
    assert calibrate(path).summary().loc["T1", "sensitivity"] == EIGHT


def test_a_temperature_that_the_season_makes_unlikely(tmp_path):
    log = at(5, later=210)
    result = result_of(tmp_path, log.assign(air=log["air"] * 1.8 + 32), AIR, test=WARMS)
    assert departures(result) == {"unlikely-temperature"} and "would be 5 °C" in said(result, "unlikely-temperature")
    assert not codes(result_of(tmp_path, log, AIR, test=WARMS))
    assert (
        result_of(tmp_path, log.assign(air=log["air"] * 1.8 + 32), AIR | {"temperature_unit": "F"}, test=WARMS)[
            "sensitivity"
        ]
        == EIGHT
    )
    assert departures(g207(tmp_path, data={"body_temperature": "body"}, body=72.0)) == {"unlikely-temperature"}


@pytest.mark.parametrize(
    ("data", "test", "conforms"), [({}, WARMS, False), ({"temperature_unit": "C"}, WARMS, True), ({}, {}, True)]
)
def test_a_warm_winter_day_with_no_unit_is_doubted_where_a_correction_depends_on_it(tmp_path, data, test, conforms):
    assert result_of(tmp_path, at(26, later=210), AIR | data, test=test)["conforms"] == conforms


@pytest.mark.parametrize(
    ("coefficients", "message"),
    [([-1e-5, 2e-4, 1.0], r"highest order first.*\[1.0, 0.0002, -1e-05\]"), ([0.4, -0.02], "near 1"), ([0], "near 1")],
)
def test_an_implausible_polynomial_is_refused(tmp_path, coefficients, message):
    with pytest.raises(InputError, match=message):
        calibrate(write_campaign(tmp_path, test={"temperature_polynomial": coefficients}))


def test_forgans_dates_temperatures_and_budget_come_from_both_periods(tmp_path):
    log = field_log(8).query("day in (0, 7)").copy()
    first = log["day"] == 0
    log["air"] = np.where(first, 10.0, 30.0)
    sky, total = log["dif"] + 10, log["ref"] + 15
    log["t1"] = 0.8 * np.where(first, total, sky) * (1 + 0.001 * (log["air"] - 20))
    log["t2"] = 1.2 * np.where(first, sky, total)
    log["s1"], log["s2"] = np.where(first, "lit", "shaded"), np.where(first, "shaded", "lit")
    pair = [TEST | {"state": "s1"}, TEST | {"serial": "T2", "column": "t2", "state": "s2"}]
    beam = BEAM | {"sensitivity_temperature": 30, "calibrated": "2026-06-10", "drift": 36.525}
    result = result_of(tmp_path, log, AIR, method="forgan", instrument=[beam, *pair])
    assert (result["start"][:10], result["end"][:10]) == ("2026-06-10", "2026-06-18")
    assert (result["stated_temperature"], result["sensitivity"]) == (10, pytest.approx(7.92, rel=1e-3))
    assert terms(result)["Temperature response, P"] == pytest.approx(0.03 * 20 / np.sqrt(3), rel=0.15)  # in period A
    assert terms(result)["Drift of P"] == pytest.approx(0.4 / np.sqrt(3))  # at the middle of both
