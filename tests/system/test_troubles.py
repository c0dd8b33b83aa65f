"""The troubled campaigns in ../shared: a result holds the truth, or does not conform."""

import json

import pytest

from helpers import SHARED, pyracal, refusal, shared
from pyracal import calibrate

TROUBLES = sorted(path.name for path in SHARED.glob("troubles/*/")) or ["absent"]


@pytest.mark.parametrize("name", TROUBLES)
def test_trouble(name, tmp_path):
    folder = shared("troubles", name)
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    if "exit" in expected:
        assert expected["exit"] == 2 and refusal(pyracal("calibrate", folder / "campaign.toml", "--out", tmp_path))
        return
    result = calibrate(folder / "campaign.toml").to_dict()["instruments"][expected["serial"]]
    warmer = 0 if result["stated_temperature"] is None else result["stated_temperature"] - 20
    truth = expected["truth"] * (1 + expected.get("truth_percent_per_kelvin", 0) / 100 * warmer)
    error, uncertainty = 100 * abs(result["sensitivity"] / truth - 1), result["expanded_uncertainty_percent"]
    assert result["conforms"] == expected.get("conforms", result["conforms"])
    assert not result["conforms"] or error <= uncertainty <= expected.get("most_u_percent", uncertainty)
    assert error <= expected.get("tolerance_percent", error)
    assert result["start"].startswith(expected.get("start", ""))
    if plain := expected.get("sensitivity_uncorrected"):
        assert result["sensitivity_uncorrected"] == pytest.approx(plain, rel=expected["tolerance_percent"] / 100)
