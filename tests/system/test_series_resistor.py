"""A thermistor's `series` is 10 kΩ by default, and the drawn circuit has 100 kΩ. Mixed up, 25 °C reads as 88 °C."""

from unittest import mock

import numpy as np
import pytest

from helpers import DAY, MORNING, codes, wired
from pyracal.data.archive import details
from pyracal.data.readings import own_temperature

SERIES = 700  # seconds
WINTER = MORNING + 200 * DAY + 7200
PLACES = ("air", "body", "wall")


def built(station, place, fitted, celsius=None, keys=(), leads=None, **stated):
    """A station with one thermistor, on channel 5, below a resistor of `fitted` ohms."""
    thermistor, instruments, keys = {"channel": 5} | stated, wired(2), dict(keys)
    if place == "body":
        instruments[1] |= {"thermistor": thermistor, "temperature_coefficient": -0.1}
    keys |= {
        "air": {"thermometer": "thermistor", "thermistor": thermistor},
        "body": {"thermometer": "none"},
        "wall": {"wall_thermistor": thermistor, "interval": 10, "warm_up": 0},
    }[place]

    def fit(scenario, _):
        chip = scenario.bench.chips[1]
        divider = chip.inputs[(4, 5) if "wiring" in keys else (8, 9)]
        divider.series = fitted
        divider.air = divider.air if celsius is None else lambda _: celsius
        chip.pins.front_end.series = chip.pins.front_end.series if leads is None else leads

    method = "iso9847-IIa" if place == "wall" else "iso9847-Ia"
    return station(method, at=WINTER, before=fit, instrument=instruments, station=keys)


def failures(rig):
    return [text for _, verdict, text in rig.link.ask("selftest", 60) if verdict == "FAIL"]


def measured(rig):
    rig.attend(3600) if rig.scenario.campaign.indoor else rig.runtime.run(SERIES)
    return rig.results()["T1"]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("celsius", [-25, 0, 25])
@pytest.mark.parametrize(("fitted", "stated"), [(100000, {}), (10000, {"series": 100000})])
def test_the_self_test_measures_the_resistor(station, place, celsius, fitted, stated):
    (text,) = failures(built(station, place, fitted, celsius, **stated))
    assert fitted * 0.7 < 1000 * int(text.partition("measures about ")[2].split()[0]) < fitted * 1.3


@pytest.mark.parametrize("keys", [{}, {"wiring": "pseudo-differential"}, {"series_resistance": 1100}])
@pytest.mark.parametrize("leads", [0, 1100])
@pytest.mark.parametrize("celsius", [-40, 25, 85])
@pytest.mark.parametrize("ohms", [10000, 100000])
def test_a_resistor_that_is_as_stated_passes_whatever_is_said_of_the_leads(station, ohms, celsius, leads, keys):
    assert not failures(built(station, "body", ohms, celsius, keys, leads, series=ohms))


@pytest.mark.parametrize("place", ["air", "body"])
def test_unasked_the_station_records_no_such_temperature_and_says_why(station, place):
    rig = built(station, place, 100000, celsius=-15)  # which reads as a harmless 31 °C
    rig.runtime.run(200)
    status = rig.status()
    assert "series resistor measures about" in status["problems"][0]
    assert status["air"] is None and status["instruments"][1].get("body") is None
    run = rig.runs()[0]
    bodies = details.columns(run).get(own_temperature("T1"), [])
    assert {reading.air for reading in run.readings} == {None} and np.isnan(bodies).all()
    if place == "body":
        assert "series resistor measures about" in str(measured(rig)["findings"])


@pytest.mark.parametrize("place", PLACES)
def test_a_campaign_that_relies_on_the_default_goes_on_with_a_warning_and_a_note(station, place):
    rig = built(station, place, 10000, celsius=55 if place == "wall" else 25)
    assert "series = 100000" in rig.command("configure", rig.scenario.campaign.path).output
    result = measured(rig)
    assert not rig.status()["problems"] and "series-resistor" not in codes(result)
    assert "series-resistor" in [note["code"] for note in result["notes"]]


def test_the_wrong_temperature_is_worked_back_by_steinhart_and_harts_curve_too(station):
    with mock.patch("pyracal.bench.ads1263.Ads1263._test_current", lambda _: 0):
        result = measured(built(station, "body", 100000, celsius=5, steinhart_hart=[1.0295e-3, 2.391e-4, 1.568e-7]))
    assert "with 100 kΩ it would be 5 °C" in str(result["findings"])


def test_a_stated_resistor_gets_no_remark(station):
    rig = built(station, "air", 10000, series=10000)
    assert "Warning" not in rig.command("configure", rig.scenario.campaign.path).output
    assert "series-resistor" not in str(measured(rig))


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("corrected", [False, True], ids=["left out", "stated afterwards"])
def test_what_an_earlier_firmware_recorded_does_not_conform(station, place, corrected):
    with mock.patch("pyracal.bench.ads1263.Ads1263._test_current", lambda _: 0):  # so nothing can be measured
        rig = built(station, place, 100000, celsius=22 if place == "wall" else 0)
        rig.attend(3600) if place == "wall" else rig.runtime.run(SERIES)
    path = rig.scenario.campaign.path
    if corrected:
        path.write_text(path.read_text("utf-8").replace("channel = 5", "channel = 5\nseries = 100000"), "utf-8")
    (finding,) = [each for each in rig.results()["T1"]["findings"] if each["code"] == "series-resistor"]
    assert finding["departure"] and f"{22 if place == 'wall' else 0} °C" in finding["text"]
