"""The model behind tools/benchmark_troubles.py, and the way in which that judges a result."""

from dataclasses import replace

import benchmark_troubles as benchmark
import numpy as np
import pytest
from troubles import instruments, plan, trial
from troubles.catalogue import CLEAN, TROUBLES, trouble_of, write_case
from troubles.scene import Truth

import pyracal


def written(trouble, seed, folder):
    case = write_case(trouble, seed, folder)
    return case.path.read_text(encoding="utf-8"), (folder / "data.csv").read_bytes(), case.truth


@pytest.mark.parametrize("kind", plan.KINDS)
def test_ideal_instruments_give_the_truth(kind):
    result = trial.run(replace(CLEAN, kinds=(kind,)), 1, ideal=True)
    assert result.verdict == "holds", result.why
    assert abs(result.error) < 0.01


def test_a_seed_always_gives_the_same_campaign(tmp_path):
    first, again, other = (written(CLEAN, seed, tmp_path) for seed in (3, 3, 4))
    assert first == again != other


@pytest.mark.parametrize("trouble", [one for one in TROUBLES if one.during or one.after], ids=lambda one: one.name)
def test_a_mishap_changes_the_data_and_not_the_truth(trouble, tmp_path):
    campaign, data, truth = written(trouble, 1, tmp_path)
    spared_campaign, spared_data, spared_truth = written(replace(trouble, during=None, after=None), 1, tmp_path)
    assert data != spared_data and truth == spared_truth
    assert (campaign == spared_campaign) != (trouble.name == "fahrenheit")  # which renames a column


def test_the_seeds_reach_every_trouble():
    assert {trouble_of(seed) for seed in range(100)} == set(TROUBLES)


def test_the_lag_is_that_of_a_first_order_detector():
    time = np.arange(0.0, 60, 5)
    assert instruments.lagged(time, 4, 5) == pytest.approx(time - 4 * (1 - np.exp(-time / 4)))


def test_the_directional_error_is_nothing_at_the_angle_of_calibration():
    meter = instruments.Radiometer("R", "reference", 10, directional=-2)
    at_0, at_45, at_70 = meter.absorbed(np.full(3, 100.0), np.cos(np.radians([0, 45, 70])), np.zeros(3))
    assert (at_45, at_70 - at_0) == pytest.approx((100, -2))


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({}, "misses"),  # taken at T_N, where the truth is 10
        ({"stated_temperature": 0}, "holds"),
        ({"stated_temperature": 10}, "misses"),
        ({"stated_temperature": None}, "holds"),
        ({"conforms": False}, "refused"),
    ],
)
def test_the_truth_is_taken_at_the_stated_temperature(keys, verdict):
    result = {"sensitivity": 9.8, "expanded_uncertainty_percent": 0.5, "conforms": True, "findings": []}
    document = {"reference_temperature": 20, "instruments": {"T1": result | keys}}
    assert trial.judge(Truth(10, 0.1, measured_at=0), document)["verdict"] == verdict


@pytest.mark.parametrize(("error", "verdict"), [(pyracal.InputError, "refused"), (KeyError, "crashed")])
def test_a_crash_is_no_refusal(error, verdict, monkeypatch):
    def fail(_):
        raise error("no")

    monkeypatch.setattr(pyracal, "calibrate", fail)
    assert trial.run(replace(CLEAN, kinds=("swap",)), 1).verdict == verdict


@pytest.mark.parametrize(
    ("verdict", "count", "uncertainty", "status"),
    [
        ("misses", 3, 1.3, 0),
        ("misses", 4, 1.3, 1),
        ("refused", 3, 1.3, 0),
        ("refused", 4, 1.3, 1),
        ("crashed", 1, 1.3, 1),
        ("holds", 0, 1.31, 1),
    ],
)
def test_a_missed_goal_fails_the_benchmark(verdict, count, uncertainty, status):
    verdicts = [verdict] * count + ["holds"] * (100 - count)
    trials = [trial.Trial(seed, CLEAN, "Ia", one, uncertainty=uncertainty) for seed, one in enumerate(verdicts)]
    assert benchmark.report(trials, None) == status
