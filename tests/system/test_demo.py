"""The default demo shows the whole job, not only an easy day."""

import pytest

import pyracal
from pyracal import loading
from pyracal.bench import demo, scenario
from pyracal.bench.campaigns import demo_campaign
from pyracal.calibration.methods import CALIBRATING


def test_the_demo_rejects_clouds_and_corrects_every_temperature(tmp_path):
    campaign, truth = demo.run(tmp_path, "iso9847-Ia", "clear", "cpython", lambda *_: None)
    assert all(instrument.temperature_coefficient for instrument in campaign.instrument)
    for serial, result in pyracal.calibrate(campaign.path).to_dict()["instruments"].items():
        assert result["conforms"] and result["readings_rejected"] > 100
        assert abs(result["sensitivity"] - truth[serial]) < abs(result["sensitivity_uncorrected"] - truth[serial])


@pytest.mark.parametrize("method", CALIBRATING)
def test_no_modelled_instrument_has_a_temperature_response_that_its_campaign_hides(method, tmp_path):
    """Its result would hold at the temperature of the measurement, and the truth at the reference temperature."""
    campaign = loading.parse(demo_campaign(method)[0], tmp_path / "campaign.toml")
    modelled = scenario.build(campaign, demo.START).thermopiles
    assert campaign.station.thermometer != "none"
    for test in campaign.tests:
        assert modelled[test.serial].temperature_coefficient == (test.temperature_coefficient or 0)
