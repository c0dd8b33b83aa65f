"""Ranges, loops, large resistances and body sensors, on the modelled bench."""

import pytest

from helpers import HOUR, MIDNIGHT, MORNING, REFERENCE, codes, wired, write_campaign
from pyracal import InputError, loading
from pyracal.station.link import operations
from pyracal.station.link.configuration import station_config

FRONT_END = {"supply": "bipolar", "series_resistance": 1100}
SERIES = 700  # seconds
DAWN = MIDNIGHT + 2 * HOUR  # a night's zero, and then the sun
KIPP = [1.0295e-3, 2.391e-4, 1.568e-7]
ARCHIVE = {"files": None, "timezone": None, "archive": "a.sqlite"}


def table(*tests, **reference):
    numbered = [{"serial": f"T{n}", "role": "test", "channel": n + 1} | keys for n, keys in enumerate(tests, 1)]
    return [REFERENCE | {"channel": 1} | reference, *numbered]


def config(tmp_path, *tests, **keys):
    return station_config(loading.load(write_campaign(tmp_path, instrument=table(*tests), **keys, data=ARCHIVE)))


def verdicts(rig):
    return {name.partition(", ")[2] or name: (verdict, text) for name, verdict, text in rig.link.ask("selftest", 60)}


def terms(result):
    return [term["name"] for term in result["budget"]]


@pytest.mark.parametrize(
    ("keys", "gain"),
    [
        ({}, None),
        ({"sensitivity": 48}, None),
        ({"sensitivity": 57}, 16),
        ({"sensitivity": 120}, 8),
        ({"sensitivity": 200}, 4),
        ({"full_scale": 1000}, 0),
        ({"full_scale": 2500, "sensitivity": 2000}, 0),
        ({"full_scale": 1000, "grounded": False}, 2),
        ({"full_scale": 2000, "grounded": False}, 1),
        ({"full_scale": 50, "grounded": True}, 0),
        ({"loop": {"shunt": 100}}, 0),
        ({"sensitivity": 30000, "kind": "UV-A radiometer"}, None),
    ],
)
def test_the_range_is_the_smallest_that_holds_the_signal(tmp_path, keys, gain):
    assert config(tmp_path, keys)["instruments"][1].get("gain") == gain


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"sensitivity": 200, "full_scale": 78}, r"T1\): its range of ±78.125 mV would clip at about 391 W/m²"),
        ({"sensitivity": 4000}, "4800 mV"),
        ({"full_scale": 5000}, "2500 mV at most"),
        ({"loop": {"shunt": 250}}, "shunt"),
        ({"thermistor": {"channel": 5, "steinhart_hart": KIPP[::-1]}}, "in that order"),
        ({"thermistor": {"channel": 5}, "pt100": {"channel": 4}}, "one body sensor"),
    ],
)
def test_what_would_clip_or_cannot_be_is_refused(tmp_path, keys, said):
    with pytest.raises(InputError, match=said):
        config(tmp_path, keys)


def test_a_campaign_with_nothing_new_is_sent_in_the_first_format(tmp_path):
    assert config(tmp_path, {"resistance": 28, "detector": "photodiode"})["format"] == 1
    assert config(tmp_path, {"resistance": 45000})["format"] == 2  # which an older firmware refuses


def test_every_range_gives_the_truth(station):
    ranges = [{"sensitivity": 57}, {"sensitivity": 120}, {"sensitivity": 200, "detector": "photodiode"}]
    ranges += [{"full_scale": 1000, "grounded": False}, {"full_scale": 2000, "grounded": False}, {"full_scale": 2500}]
    ranges += [{"full_scale": 1000, "live_zero": 90.9}, {"loop": {"shunt": 100}}, {"resistance": 45000}]
    rig = station(at=DAWN, instrument=table(*ranges))
    rig.runtime.run(6 * HOUR)
    assert not rig.status()["problems"] and "FAIL" not in {verdict for verdict, _ in verdicts(rig).values()}
    results = rig.results()
    for serial, truth in rig.scenario.truth.items():
        assert results[serial]["sensitivity"] == pytest.approx(truth, rel=1e-4), serial
        assert "station-audited" in [note["code"] for note in results[serial]["notes"]]
    assert "Range at gain 4, chip 1" in terms(results["T3"]) and not [t for t in terms(results["T9"]) if "Range" in t]
    assert "Shunt, T8" in terms(results["T8"])
    for serial in ("T6", "T7", "T8"):  # amplified, and so neither implausible nor photodiodes
        assert "wrong-unit" not in codes(results[serial]) and "Spectral" not in str(terms(results[serial]))
    assert results["T8"]["current_sensitivity"] == pytest.approx(rig.scenario.truth["T8"] / 100, rel=1e-4)
    offsets = {term["name"]: term for term in results["T9"]["budget"]}
    assert offsets["Zero and thermal offset, T9"]["size"] == 3  # not the 7 W/m² that the input current gives


def test_a_range_that_two_instruments_share_cancels(station):
    rig = station(instrument=table({"sensitivity": 200}, sensitivity=205))
    rig.runtime.run(SERIES)
    assert [
        term for term in rig.results()["T1"]["budget"] if "Range" in term["name"] and term["standard_percent"] > 1e-4
    ] == []


def test_an_overload_is_a_problem_until_the_next_noon(station):
    rig = station(at=MORNING + 3 * HOUR, before=lambda bench, _: setattr(bench.thermopiles["T2"], "sensitivity", 200))
    rig.runtime.run(100)
    assert "more than its range of 78 mV" in verdicts(rig)["T2"][1]
    rig.runtime.run(9 * HOUR)
    (problem,) = rig.status()["problems"]
    assert problem.startswith("overload on T2") and "full_scale" in problem


def test_a_grounded_output_on_the_amplifier_is_named(station):
    rig = station(before=lambda bench, _: setattr(bench.thermopiles["T1"], "grounded", True))
    assert "grounded = true" in verdicts(rig)["T1"][1]


@pytest.mark.parametrize(("milliamperes", "said"), [(0, "open wire on T1"), (20, "overload on T1")])
def test_a_loop_beyond_its_live_zero_or_its_end_is_flagged(station, milliamperes, said):
    rig = station(instrument=table({"loop": {"shunt": 100}}))
    rig.scenario.thermopiles["T1"].span = (milliamperes / 10,) * 2
    rig.runtime.run(100)
    status = rig.status()
    assert status["instruments"][1]["microvolts"] is None and status["problems"][0].startswith(said)


@pytest.mark.parametrize("keys", [{}, FRONT_END, {"wiring": "pseudo-differential", "series_resistance": 1100}])
def test_each_resistance_is_measured_within_its_uncertainty(station, keys):
    true = {"T1": 28, "T2": 650, "T3": 45000, "T4": 200000}
    rig = station(instrument=table({}, {}, {}, {"resistance": 200000}), station=keys)
    for serial, ohms in true.items():
        rig.scenario.thermopiles[serial].ohms = ohms
    assert {verdict for name, (verdict, _) in verdicts(rig).items() if name in true} == {"ok"}
    rig.runtime.run(SERIES)
    results = rig.results()
    for serial, ohms in true.items():
        assert results[serial]["resistance"] == pytest.approx(ohms, abs=results[serial]["resistance_uncertainty"])
    assert keys != FRONT_END or results["T1"]["resistance_uncertainty"] < 7


def test_a_resistance_far_from_the_stated_one_gets_a_finding(station):
    rig = station(instrument=table({"resistance": 45000}, {"resistance": 100}))
    rig.scenario.thermopiles["T1"].ohms = 100
    rig.link.ask("selftest", 60)  # after which it measures them again
    rig.runtime.run(SERIES)
    assert [serial for serial, result in rig.results().items() if "resistance-differs" in codes(result)] == ["T1"]


def test_a_wire_that_breaks_behind_a_large_capacitor_is_found_after_the_series(station):
    rig = station(instrument=wired(3))
    rig.bench.chips[1].pins.front_end.differential = 100e-9
    rig.runtime.run(SERIES + 500)
    rig.scenario.thermopiles["T1"].connected = False
    rig.runtime.run(35)
    assert not rig.status()["instruments"][1]["fault"]  # the scan itself cannot tell
    rig.runtime.run(200)
    status = rig.status()
    assert status["instruments"][1]["fault"] == "open wire" and status["problems"][0].startswith("open wire on T1")
    rig.scenario.thermopiles["T1"].connected = True
    rig.runtime.run(2 * SERIES)
    results = rig.results()
    assert not rig.status()["problems"] and (results["T1"]["series_used"], results["T2"]["series_used"]) == (3, 4)
    assert results["T1"]["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=1e-4)


def test_the_test_current_never_flows_in_a_scan_at_the_shortest_interval(station):
    rig = station(instrument=wired(40), station={"wiring": "pseudo-differential", "interval": 5})
    rig.runtime.run(SERIES + 100)
    run = rig.runs()[0]
    times = [reading.time for reading in run.readings]
    assert times == list(range(times[0], times[-1] + 1, 5)) and rig.status()["late_ms"] <= 2
    assert not any(any(reading.faults) for reading in run.readings)
    assert all(result["resistance"] for result in rig.results().values())


@pytest.mark.parametrize("supply", ["single", "bipolar"])
def test_dew_on_a_large_resistance_is_reported_and_bipolar_supplies_are_spared(station, supply):
    rig = station(at=DAWN, instrument=table({"resistance": 45000}), station={"supply": supply})
    pile = rig.scenario.thermopiles["T1"]
    pile.insulation = 500e6
    rig.runtime.run(3 * HOUR)
    pile.insulation = 1e12
    rig.runtime.run(3 * HOUR)
    result, leaked = rig.results()["T1"], supply == "single"
    assert (abs(result["sensitivity"] / rig.scenario.truth["T1"] - 1) > 0.02) == leaked
    assert ("large-zero" in codes(result), "too large for a thermal" in "".join(rig.status()["problems"])) == (
        leaked,
    ) * 2
    assert bool(rig.bench.chips[1].registers[1] & 2) == leaked  # the bias on COM


def test_each_body_has_its_own_temperature_in_the_correction(station):
    sensors = [
        {"thermistor": {"channel": 6, "series": 100000}},
        {"thermistor": {"channel": 7, "series": 100000, "steinhart_hart": KIPP}},
        {"pt100": {"channel": 8}},
        {},
    ]
    rig = station(instrument=table(*(keys | {"temperature_coefficient": -0.3} for keys in sensors)))
    rig.runtime.run(2 * SERIES)
    status, results = rig.status(), rig.results()
    assert [row["body"] for row in status["instruments"][1:4]] == pytest.approx([status["air"] + 6] * 3, abs=0.2)
    for serial, truth in rig.scenario.truth.items():  # by the air's, the first three would be 1.8 % off
        assert results[serial]["sensitivity"] == pytest.approx(truth, rel=5e-4), serial
        assert "body-probe-dead" not in codes(results[serial])
    rig.scenario.body_sensors["T3"].connected = False
    rig.runtime.run(70)
    assert rig.status()["problems"] == ["the body sensor of T3: the Pt100 is open"]
    assert [name for name, verdict, _ in rig.link.ask("selftest", 60) if verdict == "FAIL"] == ["body sensor, T3"]


def test_the_leads_of_a_two_wire_pt100_are_found_at_night(station):
    rig = station(
        at=DAWN, instrument=table(*({"pt100": {"channel": n}, "temperature_coefficient": -0.2} for n in (4, 5)))
    )
    sensor = rig.scenario.body_sensors["T1"]
    sensor.resistance = lambda celsius, true=sensor.resistance: true(celsius) + 3.5
    rig.runtime.run(6 * HOUR)
    assert [serial for serial, result in rig.results().items() if "body-offset" in codes(result)] == ["T1"]


def test_readings_across_two_shunts_are_not_pooled_in_silence(station):
    rig = station(instrument=table({"loop": {"shunt": 100}}, {}))
    rig.runtime.run(SERIES)
    rig.link.ask("stop")
    rig.scenario.campaign.tests[0].loop.shunt = 100.8
    operations.configure(rig.link, rig.scenario.campaign)
    rig.link.ask("start")
    rig.runtime.run(SERIES)
    assert [serial for serial, result in rig.results().items() if "shunt-changed" in codes(result)] == ["T1"]


def test_a_body_sensor_may_not_take_another_channel(station):
    with pytest.raises(InputError, match="channel 3 is used twice"):
        station(instrument=table({"pt100": {"channel": 3}}, {}))
