"""Parts as their data sheets and manuals describe them, where that is less kind than an ideal part."""

import pytest

from helpers import REFERENCE, codes, wired
from pyracal.bench import digital
from pyracal.bench.instruments import Voltage
from pyracal.station.acceptance import trial, verdicts

SERIES = 700  # seconds
DRAWN = {"supply": "bipolar", "series_resistance": 1100}
GROUNDED = [REFERENCE | {"channel": 1}, {"serial": "T1", "role": "test", "channel": 2, "full_scale": 2500}]


def self_test(rig):
    return {name.partition(", ")[2] or name: (verdict, text) for name, verdict, text in rig.link.ask("selftest", 60)}


@pytest.mark.parametrize("volts", [1.4, 2.4])
@pytest.mark.parametrize(("board", "passes"), [(0, True), (0.3e-6, True), (1e-6, False)])
def test_the_chips_own_crosstalk_is_accepted_and_a_leaky_board_is_not(station, volts, board, passes):
    rig = station(ideal=False, instrument=wired(3), station=DRAWN)
    rig.link.ask("stop")
    rig.scenario.fit_dummies(1000)
    rig.bench.chips[1].pins.lifted, rig.bench.chips[1].pins.crosstalk = volts, board
    done = trial.run(rig.link, rig.scenario.campaign, 1, lambda *_: None)
    judged = [each for each in verdicts.judge(rig.scenario.campaign, done, 1000) if "crosstalk" in each.quantity]
    assert [each.passed for each in judged] == [passes] * 3 and min(each.found for each in judged) > 400 * volts


def test_between_two_chips_nothing_is_allowed_for_the_chips_own_crosstalk(station):
    rig = station(instrument=wired(6), station=DRAWN)
    replies = [{"channel": channel, "other": channel + 1, "nV": 700, "driven_mV": 1400} for channel in (4, 5)]
    judged = verdicts.judge(rig.scenario.campaign, trial.Trial({}, 0, crosstalk=replies), 1000)
    assert [each.passed for each in judged if "crosstalk" in each.quantity] == [True, False]


@pytest.mark.parametrize("lead", ["plus", "minus"])
@pytest.mark.parametrize("wiring", ["differential", "pseudo-differential"])
@pytest.mark.parametrize(("supply", "volts"), [("bipolar", 4.75), ("bipolar", 4.97), ("single", 5.0)])
def test_an_open_lead_of_a_grounded_output_is_found_though_it_stays_within_the_rails(
    station, supply, volts, wiring, lead
):
    rig = station(instrument=GROUNDED, station=DRAWN | {"supply": supply, "wiring": wiring})
    pile, chip = rig.scenario.thermopiles["T1"], rig.bench.chips[1]
    chip.analog_supply, chip.pins.front_end.differential = volts, 100e-9
    pile.connected, pile.open_lead = False, lead
    assert self_test(rig)["T1"][1].startswith("open wire")
    rig.runtime.run(70)
    assert rig.status()["problems"][0].startswith("open wire on T1")
    pile.connected = True
    rig.runtime.run(70)
    assert not rig.status()["problems"]


@pytest.mark.parametrize(("volts", "ohms"), [(0, 100), (2.49, 100), (1, 50000)])
def test_a_sound_grounded_output_is_not_called_open_anywhere_in_its_range(station, volts, ohms):
    rig = station(instrument=GROUNDED, station=DRAWN)
    source = Voltage(volts)
    source.grounded, source.ohms = True, ohms
    rig.scenario.connect(2, source)
    assert self_test(rig)["T1"][0] != "FAIL"


def eko(name, **keys):
    sensor = {"serial": "S24047032", "role": "test", "modbus": {"map": name, "address": 32}}
    return [REFERENCE | {"channel": 1}, sensor | keys]


def test_an_eko_of_the_s_series_is_asked_for_no_register_of_the_other_layout(station):
    rig = station(instrument=eko("eko"))
    rig.scenario.sensors["S24047032"].early_identity = False
    rig.runtime.run(SERIES)
    result = rig.results()["S24047032"]
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["S24047032"], rel=1e-4)
    assert (result["stored_serial"], result["stored_sensitivity"]) == (None, None)
    assert "flagged-readings" not in codes(result) and max(frame[3] for _, frame in rig.bench.rs485.heard) < 28


def test_an_early_ms60s_is_read_by_a_map_of_its_own(station):
    rig = station(instrument=eko("eko-ms60s-v4", unit="W/m2", logged_with=11.2))
    rig.runtime.run(SERIES)
    result = rig.results()["S24047032"]
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["S24047032"], rel=1e-4)
    assert (result["stored_serial"], result["stored_sensitivity"]) == (24047032, 11.2)
    assert "flagged-readings" not in codes(result) and not rig.status()["problems"]


def test_the_self_test_names_a_map_of_the_wrong_layout(station):
    rig = station(instrument=eko("eko"))
    rig.bench.rs485.responders = [digital.EarlyEko(32, rig.scenario.thermopiles["S24047032"], 11.2, "S24047032")]
    verdict, text = self_test(rig)["S24047032"]
    assert verdict == "FAIL" and "its map" in text
