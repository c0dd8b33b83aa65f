"""The default demo shows the whole job, not only an easy day."""

import pyracal
from pyracal.bench import demo


def test_the_demo_rejects_clouds_and_corrects_every_temperature(tmp_path):
    campaign, truth = demo.run(tmp_path, "iso9847-Ia", "clear", "cpython", lambda *_: None)
    assert all(instrument.temperature_coefficient for instrument in campaign.instrument)
    for serial, result in pyracal.calibrate(campaign.path).to_dict()["instruments"].items():
        assert result["conforms"] and result["readings_rejected"] > 100
        assert abs(result["sensitivity"] - truth[serial]) < abs(result["sensitivity_uncorrected"] - truth[serial])
