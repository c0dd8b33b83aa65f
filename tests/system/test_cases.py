"""The acceptance cases in ../shared, through the command line."""

import json

import pytest

from helpers import SHARED, codes, pyracal, results, shared

CASES = sorted(path.name for path in SHARED.glob("cases/*/")) or ["absent"]


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path):
    folder = shared("cases", name)
    done = pyracal("calibrate", folder / "campaign.toml", "--out", tmp_path)
    assert done.returncode in (0, 3), done.stderr
    found = results(tmp_path)
    assert done.returncode == (0 if all(result["conforms"] for result in found.values()) else 3)
    for serial, expected in json.loads((folder / "expected.json").read_text()).items():
        result = found[serial]
        if expected.get("sensitivity"):
            assert result["sensitivity"] == pytest.approx(
                expected["sensitivity"], rel=expected["tolerance_percent"] / 100
            )
        elif "sensitivity" in expected:
            assert result["sensitivity"] is None
        assert result["conforms"] == expected.get("conforms", result["conforms"])
        assert codes(result) >= set(expected.get("findings", ()))
        assert not codes(result) & set(expected.get("not_findings", ()))
        assert (tmp_path / f"{serial}.pdf").read_bytes().startswith(b"%PDF")


def test_a_real_day_replayed_through_chip_and_firmware(tmp_path):
    campaign = shared("cases", "tucson-transfer", "campaign.toml")
    pyracal("calibrate", campaign, "--out", tmp_path / "file", "--no-certificate")
    done = pyracal("demo", "--replay", campaign, "--out", tmp_path / "replay", "--no-certificate")
    assert done.returncode == 3, done.stderr  # one day is too few
    replayed, direct = results(tmp_path / "replay")["T1"], results(tmp_path / "file")["T1"]
    assert replayed["sensitivity"] == pytest.approx(direct["sensitivity"], rel=0.001)
    assert [note["code"] for note in replayed["notes"]] == ["station-audited"]
