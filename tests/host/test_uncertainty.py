import math
import runpy

import pytest

from helpers import ROOT, calibrated, clear_log, write_campaign
from pyracal import rounding

COVERAGE = runpy.run_path(str(ROOT / "tools/benchmark_coverage.py"))


def terms(result):
    return {term["name"]: term for term in result["budget"]}


def test_a_budget_against_a_calculation_by_hand(tmp_path):
    (tmp_path / "log.csv").write_text(
        "time,ref,t1,state,place,air\n2026-07-01 10:00,5010,4020,lit,1,26\n2026-07-01 10:02,10,20,shaded,1,26\n"
        "2026-07-01 10:04,5010,4020,lit,2,26\n2026-07-01 10:06,10,20,shaded,2,26\n"
    )
    both = {"state": "state", "temperature_uncertainty": 0.02}
    reference = both | {"calibrated": "2025-07-01", "drift": 0.3}
    stated = {"scale": 0.3, "voltage": 0.1, "uniformity": 0.2}
    data = {"position": "place", "temperature": "air"}
    result = calibrated(
        write_campaign(tmp_path, None, data, reference, both, method="iso9847-IIc-swap", uncertainty=stated)
    )
    by_hand = {
        "Calibration of REF": 1.2 / 2,
        "WRR scale": 0.3 / 2,
        "Drift of REF": 0.3 * (365 / 365.25) / math.sqrt(3),
        "Temperature response, REF": 0.02 * 6 / math.sqrt(3),
        "Temperature response, T1": 0,  # its value is stated at the 26 °C where it was measured
        "Resolution, REF": 100 * 0.5 / 5000 * math.sqrt(2 / 3),
        "Resolution, T1": 100 * 0.5 / 4000 * math.sqrt(2 / 3),
        "Uniformity and placement": 0.2 / math.sqrt(3),
        "Scatter": 0.25 / math.sqrt(3),
        "Voltage gain, logger 1": 0,
    }
    assert {name: term["standard_percent"] for name, term in terms(result).items()} == pytest.approx(by_hand, abs=1e-9)
    assert result["expanded_uncertainty_percent"] == pytest.approx(1.3440, abs=1e-4)  # 2 × √0.45160
    assert [name for name, term in terms(result).items() if term["assumed"]] == ["Scatter"]
    assert sum(term["share_percent"] for term in result["budget"]) == pytest.approx(100)


def test_gain_cancels_on_one_logger_and_not_between_two(tmp_path):
    one = terms(calibrated(write_campaign(tmp_path, clear_log())))
    assert one["Voltage gain, logger 1"]["standard_percent"] == pytest.approx(0, abs=1e-9)
    path = write_campaign(tmp_path, None, reference={"data": 1}, test={"data": 2})
    path.write_text(path.read_text() + '\n[[data]]\nfiles = ["log.csv"]\ntimezone = "UTC"\n')
    two = terms(calibrated(path))
    for number in (1, 2):
        assert two[f"Voltage gain, logger {number}"]["standard_percent"] == pytest.approx(0.1 / math.sqrt(3))


def test_more_series_do_not_shrink_the_directional_spread(tmp_path):
    sizes = []
    for days in (2, 8):
        log = clear_log(days)
        log["t1"] *= 1 + 0.01 * log["ref"] / log["ref"].max()
        sizes.append(terms(calibrated(write_campaign(tmp_path, log)))["Directional spread"]["standard_percent"])
    assert sizes[0] == pytest.approx(sizes[1], rel=0.03) and sizes[0] > 0.15


def test_one_pyrheliometer_serves_both_of_forgans_periods():
    world = COVERAGE["Outdoors"]("forgan", 0)
    calibrate, kept = world.calibrate, []
    world.calibrate = lambda *arguments, **keys: kept.append(calibrate(*arguments, **keys)) or kept[0]
    world.trial()
    (term,) = [term for term in kept[0].budget.terms if term.name == "Calibration of PYRH"]
    assert term.standard_percent == pytest.approx(0.2)  # not 0.2 / √2


@pytest.mark.parametrize("family", COVERAGE["FAMILIES"])
def test_a_quick_subset_of_the_coverage_proof(family):
    """Of 120 trials at a true 95 %, fewer than 108 hold less than once in a hundred."""
    trials = [COVERAGE["trial"](family, seed) for seed in range(120)]
    assert sum(trial.holds for trial in trials) >= 108
    percents = sorted(trial.percent_at_45 or trial.percent for trial in trials)
    assert percents[60] <= {"outdoor transfer": 1.5, "indoor": 1.7}.get(family, 1.0)


@pytest.mark.parametrize(
    ("value", "percent", "stated"),
    [
        (8.51734, 1.42, ("8.52", "0.13")),
        (14.1711, 0.694, ("14.171", "0.099")),
        (10, 0.996, ("10.00", "0.10")),
        (9876.5, 3, ("9880", "300")),
    ],
)
def test_value_and_uncertainty_are_rounded_together_and_never_down(value, percent, stated):
    assert rounding.together(value, percent) == stated
