"""The terms of the budget, each against a figure worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from helpers import REFERENCE, write_campaign
from logs import AIR, BEAM, DIFFUSE, SUM, TEST, departures, field_log, g207, result_of, terms, under_a_lamp
from pyracal import InputError, calibrate, loading, rounding
from pyracal.calibration.analysis import analyse
from pyracal.calibration.gathering import gather

ROOT_3 = math.sqrt(3)


def test_the_accredited_certificate_of_a_cmp11(tmp_path):
    """Number 128762: 8.58 µV/(W/m²); at k = 2 the reference 0.11/8.49, the transfer 0.5 % and the WRR 0.3 %."""
    light, nothing = np.tile([500.001, 0], 4), {"model": "CMP11", "temperature_uncertainty": 0}
    reference = nothing | {"sensitivity": 8.49, "uncertainty": 100 * 0.11 / 8.49, "drift": 0}
    stated = {"scale": 0.3, "uniformity": 0, "term": [{"name": "Transfer", "percent": 0.5}]}
    columns = {"ref": 8.49 * light, "t1": 8.58 * light, "state": ["lit", "shaded"] * 4, "place": [1, 1, 2, 2] * 2}
    result = under_a_lamp(
        tmp_path, "iso9847-IIc-swap", 90, {"position": "place"}, reference, nothing, {"uncertainty": stated}, **columns
    )
    assert result["conforms"] and result["sensitivity"] == pytest.approx(8.58)
    assert (round(result["expanded_uncertainty_percent"], 2), result["coverage_factor"]) == (1.42, 2)


def test_the_references_directional_error_grows_away_from_its_own_angle(tmp_path):
    def size(later, **reference):
        return terms(result_of(tmp_path, field_log(later=later), reference=reference))["Directional error, REF"]

    summer, winter = size(0), size(190)
    # In winter 1/cos is about 2.4, against 1.41 at 45°, for 0.85 of the light.
    assert summer < 0.15 and winter == pytest.approx(1.5 * (2.4 - 1.41) * 0.85 / ROOT_3, rel=0.1)
    assert size(190, calibration_angle=65) < 0.1 and size(0, calibration_angle=0) > 0.3
    assert size(190, iso_class="B") == pytest.approx(2 * winter) == 4 * size(190, iso_class="B", directional_error=5)
    assert size(190, directional_table=[[0, 0], [80, 0]]) < 0.35 * winter


def test_a_directional_table_leaves_an_overcast_sky_alone(tmp_path):
    log = field_log(10, 300)
    log[["ref", "t1"]] *= 0.3
    result = result_of(tmp_path, log, reference={"directional_table": [[0, 1], [80, -7]]}, sky="cloudy")
    assert result["sensitivity"] == result["sensitivity_uncorrected"]


def test_spectral_error_is_for_unlike_detectors_only(tmp_path):
    assert not [name for name in terms(result_of(tmp_path, field_log(), test={"iso_class": "C"})) if "Spectral" in name]
    result = result_of(tmp_path, field_log(), test={"detector": "photodiode", "spectral_error": 1.5})
    assert terms(result)["Spectral error, T1"] == pytest.approx(1.5 / ROOT_3, rel=0.03)


def test_a_class_supplies_defaults_that_are_marked_as_assumed(tmp_path):
    result = result_of(tmp_path, field_log(), AIR, {"iso_class": "B", "drift": 0.2, "calibrated": "2025-06-10"})
    found = {term["name"]: (round(term["size"], 3), term["assumed"], term["source"]) for term in result["budget"]}
    assert found["Temperature response, REF"] == (0.067, True, "the limit of class B")
    assert found["Zero and thermal offset, REF"] == (4, True, "offset b of class B")
    assert found["Drift of REF"][:2] == (0.2, False)


def test_the_net_infrared_correction_has_its_own_term_and_its_plain_value(tmp_path):
    log = field_log().assign(ir=-400.0)
    log["t1"] += 24 - 80
    log.loc[100, "t1"] = 700  # a spike in the night that the response is fitted to
    pyrgeometer = {
        "serial": "IR",
        "role": "pyrgeometer",
        "column": "ir",
        "unit": "uV",
        "sensitivity": 4,
        "uncertainty": 5,
    }
    path = write_campaign(tmp_path, log, method="g167-sum", instrument=[BEAM, DIFFUSE, pyrgeometer, TEST])
    calibration = calibrate(path)
    result, share = calibration.to_dict()["instruments"]["T1"], (80 / calibration.series("T1")["signal"]).mean()
    assert (result["sensitivity"], result["infrared"]["response"]) == pytest.approx((8, 0.8), rel=1e-3)
    assert result["infrared"]["plain_sensitivity"] == pytest.approx(8 * (1 - share), rel=3e-4)
    assert terms(result)["Net-infrared correction, T1"] == pytest.approx(20 * share / ROOT_3, rel=0.03)


@pytest.mark.parametrize("step", [0.1, 10, 33.3])
def test_the_loggers_resolution_is_read_from_its_values(tmp_path, step):
    log = field_log()
    result = result_of(tmp_path, log.assign(t1=((log["t1"] / step).round() * step).round(1)))
    assert [term["size"] for term in result["budget"] if term["name"] == "Resolution, T1"] == [pytest.approx(step / 2)]


def analysed(folder, log, change, **keys):
    loaded = loading.load(write_campaign(folder, log, **keys))
    readings = gather(loaded, lambda *_: None)
    change(readings)
    return {term.name: term for term in analyse(loaded, readings).results["T1"].budget.terms}


@pytest.mark.parametrize(("chip", "size"), [("chip 1", 0), ("chip 2", 0.07 / ROOT_3)])
def test_drift_of_gain_counts_between_chips_only(tmp_path, chip, size):
    def wire(readings):
        readings.signals["REF"].meter, readings.signals["T1"].meter = "chip 1", chip

    assert analysed(tmp_path, field_log(), wire)[f"Drift of gain, {chip}"].standard_percent == pytest.approx(
        size, abs=1e-9
    )


def mornings(slow=0):
    log = field_log(later=100).query("hour < 10 or hour > 18.5")
    return log.assign(time=log["time"] - pd.Timedelta(seconds=slow))


@pytest.mark.parametrize("slow", [0, 240, -420])
def test_with_mornings_alone_the_clock_is_as_uncertain_as_the_data_leave_it(tmp_path, slow):
    result = result_of(tmp_path, mornings(slow), **SUM)
    assert 2 * terms(result)["Time"] > max(0.5, 100 * abs(result["sensitivity"] / 8 - 1))


def test_a_clock_that_makes_u_useless_does_not_conform_until_it_is_checked(tmp_path):
    assert result_of(tmp_path, mornings(), **SUM)["conforms"]
    assert departures(result_of(tmp_path, mornings(360), **SUM)) == {"clock-unchecked"}
    checked = result_of(tmp_path, mornings(360), {"clock_offset": 360}, uncertainty={"clock": 10}, **SUM)
    assert checked["conforms"] and terms(checked)["Time"] < 0.1


def test_whole_days_or_a_synchronisation_pin_the_clock_down(tmp_path):
    assert terms(result_of(tmp_path, field_log(later=100), **SUM))["Time"] < 0.03

    def synchronise(readings):
        readings.events = [(readings.time[-1], "clock-set", "25000 ms ahead, set by host")]

    assert analysed(tmp_path, mornings(), synchronise, **SUM)["Time"].size == pytest.approx(25, abs=1)


def test_a_stated_clock_counts_unless_the_data_show_more(tmp_path):
    stated = SUM | {"uncertainty": {"clock": 5}}
    assert analysed(tmp_path, mornings(), id, **stated)["Time"].size == 5
    assert analysed(tmp_path, mornings(720), id, **stated)["Time"].size > 600


def test_a_laboratory_adds_its_own_terms_and_a_floor(tmp_path):
    own = [{"name": "Scatter", "percent": 0.6, "distribution": "rectangular"}]
    plain, added = g207(tmp_path), g207(tmp_path, keys={"laboratory": {"term": own, "cmc": 1}})
    assert added["expanded_uncertainty_percent"] == pytest.approx(
        math.hypot(plain["expanded_uncertainty_percent"], 1.2 / ROOT_3)
    )
    floored = g207(tmp_path, keys={"laboratory": {"cmc": 2.3}})["expanded_uncertainty_percent"]
    assert str(rounding.two_digits(floored)) == "2.3"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"test": {"spectral_mismatch": 0.6}}, "only to a test instrument under a lamp"),
        ({"test": {"spectral_mismatch_uncertainty": 2}}, "needs the spectral_mismatch"),
        ({"test": {"iso_class": "first"}}, "'A', 'B' or 'C'"),
        ({"instrument": [REFERENCE, BEAM | {"iso_class": "A"}, TEST]}, "a pyrheliometer's own"),
        ({"uncertainty": {"term": [{"name": "x", "percent": 1}] * 2}}, "two terms"),
        ({"reference": {"sensitivity_temperature": 50, "temperature_table": [[0, 0], [40, 1]]}}, "does not reach"),
    ],
)
def test_keys_that_make_no_sense(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        calibrate(write_campaign(tmp_path, **keys))
