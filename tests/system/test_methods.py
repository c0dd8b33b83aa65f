"""Each method, run by the station alone and then computed by the host."""

import json

import numpy as np
import pytest

from helpers import DAY, HOUR, MIDNIGHT, codes, pyracal, results
from pyracal import calibrate
from pyracal.bench.instruments import Exposure
from pyracal.calibration.audit import audit

PYRHELIOMETER = {"serial": "PYRH", "role": "pyrheliometer", "sensitivity": 8, "uncertainty": 0.4, "channel": 1}
INDOOR = ["iso9847-IIa", "iso9847-IIb", "iso9847-IIc-swap", "iso9847-IIc-alternate", "g207"]
OUTDOOR = ["iso9847-Ia", "iso9847-Ib", "iso9847-Ic", "g167-shade", "g167-sum", "forgan"]


@pytest.mark.parametrize(
    ("method", "sky"),
    [(method, "clear") for method in OUTDOOR + INDOOR] + [("iso9847-Ia", "unstable"), ("iso9847-Ia", "cloudy")],
)
def test_ideal_instruments_give_the_truth(method, sky, tmp_path):
    done = pyracal("demo", "--method", method, "--sky", sky, "--ideal", "--out", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    truth = json.loads((tmp_path / "truth.json").read_text())
    for serial, result in results(tmp_path).items():
        assert result["sensitivity"] == pytest.approx(truth[serial], rel=0.0005)
        assert "station-audited" in [note["code"] for note in result["notes"]]
        assert not result["findings"] and (tmp_path / f"{serial}.pdf").exists()


@pytest.mark.parametrize("method", ["iso9847-Ia", "g167-sum", "g167-shade", "forgan"])
def test_a_directional_error_comes_back_in_the_curve(station, method):
    def crooked(scenario, _):
        for test in scenario.campaign.tests:
            scenario.thermopiles[test.serial].directional = 1.0

    rig = station(method, at=MIDNIGHT, before=crooked, angle=65)
    rig.attend(2 * DAY)
    result, truth = rig.results()["T1"], rig.scenario.truth["T1"]
    for name in ("at_45", "chosen"):
        angle = result["angles"][name]["angle"]
        times = MIDNIGHT + np.arange(6 * HOUR, 12 * HOUR, 60)
        light = min(map(rig.scenario.sky.light, times), key=lambda at: abs(at.sun[2] - np.cos(np.radians(angle))))
        beam = light.dni * light.sun[2]
        share = 1 if method in ("g167-shade", "forgan") else beam / (beam + light.dhi)  # which see the beam alone
        expected = truth * (1 - 0.01 * (angle / 60) ** 2 * share)
        assert result["angles"][name]["sensitivity"] == pytest.approx(expected, rel=0.0005)
    bins = calibrate(rig.scenario.campaign.path).angles("T1")
    assert set(bins["half"]) == {"morning", "afternoon"} and set(bins["angle"] % 2) == {1}


@pytest.mark.parametrize(("timing", "shaded", "lit"), [("equal", 20, 20), ("unequal", 30, 100)])
def test_the_shade_is_timed_by_the_measured_response(station, timing, shaded, lit):
    def slow(scenario, _):
        scenario.thermopiles["T1"].time_constant = 4

    rig = station("g167-shade", before=slow, station={"shade": {}, "timing": timing})
    rig.attend(2 * HOUR)
    (response,) = [float(text.split()[0]) for code, text in rig.events() if code == "response-time"]
    assert response == pytest.approx(3 * 4, abs=1)
    (run,) = rig.runs()
    times = [reading.time for reading in run.readings if run.series[0].first <= reading.number < run.series[0].number]
    assert np.diff(times)[:2] == pytest.approx([lit * response, shaded * response], abs=8)
    assert times[-1] - times[0] <= 36 * 60
    assert rig.results()["T1"]["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.0005)


def test_a_black_and_white_detector_is_rotated_six_times(station):
    def lopsided(scenario, _):
        pile = scenario.thermopiles["T1"]
        plain = pile.exposure
        pile.exposure = lambda time: plain(time)._replace(
            beam=plain(time).beam * (1 + 0.02 * np.cos(np.radians(scenario.rotation)))
        )

    test = {"serial": "T1", "role": "test", "channel": 2, "detector": "black-and-white"}
    rig = station("g167-shade", before=lopsided, instrument=[PYRHELIOMETER, test], station={"shade": {}})
    rig.attend(2 * HOUR)
    assert "too-few-rotations" in codes(rig.results()["T1"])
    rig.power_cycle()
    rig.attend(5 * HOUR)
    result = rig.results()["T1"]
    assert result["series_used"] > 6 and "too-few-rotations" not in codes(result)
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.0005)


@pytest.mark.parametrize("method", ["g167-shade", "g167-sum", "forgan"])
def test_a_shade_that_does_not_fall_is_seen_in_the_signal(station, method):
    rig = station(method, before=lambda scenario, _: setattr(scenario.shade, "jammed", True))
    rig.runtime.run(HOUR)
    assert any("shade does not take the beam" in text for text in rig.status()["problems"])
    assert not rig.status()["instruments"][-1]["series"]


def test_forgan_waits_for_the_exchange_through_a_reboot(station):
    rig = station("forgan", at=MIDNIGHT)
    rig.runtime.run(DAY)
    rig.power_cycle()
    rig.runtime.run(9 * HOUR)
    assert "T1 with T2; T3 with T4" in rig.status()["prompt"]["text"]
    rig.scenario.obey("exchange")
    assert "Confirmed" in rig.command("proceed").output
    rig.runtime.run(8 * HOUR)
    for entry in rig.status()["instruments"][1:]:
        assert not entry["lacks"]
        assert rig.results()[entry["serial"]]["sensitivity"] == pytest.approx(
            rig.scenario.truth[entry["serial"]], rel=5e-4
        )


def test_net_infrared_is_taken_out(station):
    def cooled(scenario, _):
        def net(time):
            return -60 - 60 * max(0, scenario.sky.light(time).sun[2])

        scenario.thermopiles["IR"].exposure = lambda time: Exposure(0, 1, net(time))
        pile = scenario.thermopiles["T1"]
        plain = pile.exposure
        pile.exposure = lambda time: plain(time)._replace(diffuse=plain(time).diffuse + 0.08 * net(time))

    known = {"sensitivity": 10, "uncertainty": 2}
    roles = [("DIFF", "diffuse", known), ("IR", "pyrgeometer", known), ("T1", "test", {})]
    instruments = [
        {"serial": serial, "role": role, "channel": index} | more for index, (serial, role, more) in enumerate(roles, 2)
    ]
    rig = station("g167-sum", at=MIDNIGHT, before=cooled, instrument=[PYRHELIOMETER, *instruments], station={})
    rig.runtime.run(DAY)
    truth = rig.scenario.truth["T1"]
    assert 1 / rig.status()["instruments"][3]["mean_factor"] < 0.997 * truth  # the night's zero is not enough
    assert rig.results()["T1"]["sensitivity"] == pytest.approx(truth, rel=0.0005)


@pytest.mark.parametrize("method", ["g167-shade", "g167-sum"])
def test_the_pyrheliometer_may_be_in_its_own_file(station, method, tmp_path):
    cavity = PYRHELIOMETER | {"channel": None, "data": 2, "column": "dni", "unit": "W/m2", "logged_with": 8}
    others = [{"serial": "T1", "role": "test", "channel": 2, "data": 1}]
    if method == "g167-sum":
        others.append(
            {"serial": "DIFF", "role": "diffuse", "channel": 3, "data": 1, "sensitivity": 9, "uncertainty": 1}
        )
    data = [{"archive": "demo.sqlite"}, {"files": ["cavity.csv"]}]
    rig = station(method, instrument=[cavity, *others], data=data, station={"shade": {}})
    start = rig.bench.time
    rig.runtime.run(3 * HOUR)
    times = [time for time in np.arange(start + 7, start + 3 * HOUR, 20) if not HOUR < time - start < HOUR + 900]
    (tmp_path / "cavity.csv").write_text(
        "time,dni\n" + "".join(f"{t:.0f},{rig.scenario.sky.light(t).dni}\n" for t in times)
    )
    assert rig.results()["T1"]["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.0005)


@pytest.mark.parametrize("keys", [{}, {"integrate": 180}])
def test_slow_and_fast_instruments_are_not_compared_across_cloud_edges(station, keys, monkeypatch):
    def unlike(scenario, _):
        scenario.thermopiles["REF"].time_constant, scenario.thermopiles["T2"].time_constant = 0.3, 9
        # Thin cloud, whose edge is too gentle for the 2 % rejection: a fall of 9 % a minute, in every other hour.
        scenario.sky.gain = lambda time: 1 - 0.0015 * max(0, time % 600 - 360) * (time // HOUR % 2)

    rig = station(sky="unstable", at=MIDNIGHT, ideal=False, before=unlike, **keys)
    rig.scenario.thermopiles["T2"].directional = 0
    rig.runtime.run(DAY)
    result = rig.results()["T2"]
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["T2"], rel=0.0005)
    assert all(check.agrees for check in audit(rig.runs()[0]))
    monkeypatch.setattr("pyracal.calibration.steps.sky.steady", lambda *_: True)
    assert result["standard_deviation_percent"] < rig.results()["T2"]["standard_deviation_percent"] / 2


@pytest.mark.parametrize(
    ("method", "fixtures"),
    [
        ("iso9847-IIc-swap", {}),
        ("iso9847-IIc-alternate", {"table": "A.3"}),
        ("g207", {}),
        ("iso9847-IIa", {"interval": 5}),
    ],
)
def test_with_no_fixtures_the_operator_is_guided(station, method, fixtures):
    rig = station(method, ideal=False, station=fixtures | {"warm_up": 1800})
    rig.link.port.pause = lambda _: rig.runtime.run(20)
    asked = []

    def obey(text):
        asked.append(text)
        rig.scenario.obey(rig.status()["prompt"]["code"])

    done = rig.command("guide", prompt=obey)
    assert "Finished" in done.output and any("Switch the lamp on" in text for text in asked)
    result = rig.results()["T1"]
    assert result["conforms"] and result["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.001)


@pytest.mark.parametrize("method", ["iso9847-IIc-swap", "iso9847-IIc-alternate", "g207"])
def test_an_unstable_lamp_gives_no_value_and_a_repeat_is_offered(station, method):
    rig = station(method)
    rig.scenario.lamp.drift = -0.14
    while (prompt := rig.status()["prompt"] or {"code": ""})["code"] != "repeat":
        if prompt["code"]:
            rig.scenario.obey(prompt["code"])
            rig.link.ask("proceed")
        rig.runtime.run(60)
    assert rig.status()["instruments"][1]["series"] == 0
    assert rig.results()["T1"]["sensitivity"] is None
    rig.scenario.lamp.drift = 0
    assert not rig.attend(3 * HOUR)
    result = rig.results()["T1"]
    assert result["conforms"] and result["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.0005)
    assert rig.scenario.lamp.lit_at is None


def test_a_lamp_is_not_left_burning_for_an_absent_operator(station):
    rig = station("iso9847-IIc-alternate")
    rig.runtime.run(2 * HOUR)
    assert rig.scenario.lamp.lit_at and rig.status()["prompt"]
    rig.runtime.run(HOUR)
    assert rig.scenario.lamp.lit_at is None and "nobody answered" in rig.status()["failure"]


def test_the_uniformity_survey(station):
    rig = station("g207")
    rig.link.ask("stop")
    rig.command("lamp", "on")
    rig.runtime.run(HOUR)
    rig.scenario.lamp.unevenness = 0.015
    done = rig.command(
        "survey", "--channel", 1, "--placements", 3, prompt=lambda text: rig.scenario.place(text[0] == "3")
    )
    assert done.exit_code == 3 and "largest difference is 1.5" in done.output
    rig.runtime.run(1.1 * HOUR)
    assert rig.scenario.lamp.lit_at is None
