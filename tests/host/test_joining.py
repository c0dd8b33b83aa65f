"""Two loggers with different zones, intervals and clocks."""

import numpy as np
import pandas as pd
import pytest

from helpers import MIDNIGHT, REFERENCE, SITE, codes, write_campaign
from pyracal import InputError, calibrate
from pyracal.bench.sky import Sky
from pyracal.calibration.gathering import gather
from pyracal.campaign.write import to_toml
from pyracal.loading import load

TIME = MIDNIGHT + np.arange(0, 86400, 5.0)
SKY = Sky(**SITE, cloud=0.3)
LIGHT = pd.Series(
    [light.dni * max(light.sun[2], 0) + light.dhi for light in map(SKY.light, TIME)], pd.to_datetime(TIME, unit="s")
)


def joined(folder, late=0, hole=slice(0), **second):
    """The reference every 5 s in UTC; the test instrument as one-minute means in local time."""
    fine = (10 * LIGHT).drop(LIGHT.index[hole])
    fine.rename("ref").rename_axis("time").to_csv(folder / "log.csv")
    coarse = (8 * LIGHT).shift(late, "s").resample("60s", label="right", closed="right").mean().shift(-6, "h")
    coarse.rename("t1").rename_axis("time").to_csv(folder / "other.csv")
    path = write_campaign(folder, None, reference={"data": 1}, test={"data": 2}, sky="unstable")
    other = {"files": ["other.csv"], "timezone": "America/Denver", "stamp": "end"} | second
    path.write_text(path.read_text() + to_toml({"data": [other]}))
    return calibrate(path)


def test_the_finer_logger_is_averaged_and_its_gaps_are_not_bridged(tmp_path):
    calibration = joined(tmp_path, hole=slice(8000, 8030))
    result, times = calibration.to_dict()["instruments"]["T1"], calibration.readings("T1")["time"].dt.tz_localize(None)
    assert result["sensitivity"] == pytest.approx(8, rel=1e-6) and result["standard_deviation_percent"] < 0.001
    assert not times.between(LIGHT.index[8000], LIGHT.index[8030]).any()
    assert "agree: " in result["notes"][0]["text"]


def test_a_clock_difference_is_estimated_and_can_be_taken_out(tmp_path):
    result = joined(tmp_path, late=180).to_dict()["instruments"]["T1"]
    (text,) = [finding["text"] for finding in result["findings"] if finding["code"] == "loggers-disagree"]
    assert int(text.split("clock_offset = ")[1].split()[0]) == pytest.approx(180, abs=10) and "in [[data]] 1" in text
    mended = joined(tmp_path, late=180, clock_offset=-180).to_dict()["instruments"]["T1"]
    assert "loggers-disagree" not in codes(mended) and mended["sensitivity"] == pytest.approx(8, rel=1e-6)


def test_loggers_that_do_not_overlap(tmp_path):
    with pytest.raises(InputError, match="do not overlap"):
        joined(tmp_path, clock_offset=200000)


def test_a_monitor_with_no_test_instrument_joins_its_loggers(tmp_path):
    for name, step in (("log.csv", 1), ("other.csv", 12)):
        LIGHT[::step].rename("ref").rename_axis("time").to_csv(tmp_path / name)
    instruments = [
        REFERENCE | {"serial": f"R{number}", "column": "ref", "unit": "uV", "data": number} for number in (1, 2)
    ]
    path = write_campaign(tmp_path, method="monitor", instrument=instruments)
    path.write_text(path.read_text() + to_toml({"data": [{"files": ["other.csv"], "timezone": "UTC"}]}))
    table = gather(load(path), lambda *_: None)
    assert set(table.signals) == {"R1", "R2"} and len(table.time) == 1440
