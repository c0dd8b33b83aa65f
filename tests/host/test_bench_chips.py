"""The modelled chips against the data sheets' own examples."""

import pytest

from pyracal.bench.ads1263 import Ads1263
from pyracal.bench.ds18b20 import crc8
from pyracal.bench.instruments import Exposure, Thermopile, Voltage


def talk(chip, time, *data):
    chip.select(True)
    reply = chip.exchange(bytes(data), time)
    chip.select(False)
    return reply


def converting(volts, power=0x03, interface=0x05):
    chip = Ads1263()
    chip.noise = chip._offset = 0
    chip.inputs[0, 1] = Voltage(volts)
    chip.inputs[0, 1].ohms = 0
    talk(chip, 0, 0x41, 4, power, interface, 0x10, 0x80, 0x54, 0x08)
    return chip


def frame(chip, time):
    return talk(chip, time, 0x12, *bytes(6))[1:].hex(" ")


def test_a_chopped_result_takes_104_ms_and_is_new_once():
    chip = converting(0.01)
    assert frame(chip, 0.104) == "00 00 00 00 00 00"
    assert frame(chip, 0.105) == "40 10 62 4d d3 2d"
    assert frame(chip, 0.106) == "00 10 62 4d d3 2d"


def test_crc_mode():
    assert frame(converting(0.01, interface=0x06), 1) == "40 10 62 4d d3 f1"


def test_changing_the_input_erases_the_result():
    chip = converting(0.01)
    talk(chip, 1, 0x46, 0, 0x23)
    assert frame(chip, 1.01) == "00 00 00 00 00 00"


def test_stop_lets_the_conversion_in_hand_finish_and_its_result_outlives_a_change_of_input():
    chip = converting(0.01)
    talk(chip, 0.05, 0x0A)
    talk(chip, 1, 0x0A, 0x46, 0, 0x23)
    assert frame(chip, 1.01) == "40 10 62 4d d3 2d"


def test_an_open_wire_behind_100_nf_drifts_by_millivolts():
    chip = converting(0.01)
    chip.pins.front_end.differential = 100e-9
    frame(chip, 0.105)
    chip.inputs[0, 1].connected = False
    talk(chip, 0.106, 0x0A, 0x08)
    status, *data, _ = bytes.fromhex(frame(chip, 0.211))
    assert status == 0x40 and int.from_bytes(data) / 2**31 * 78.125 == pytest.approx(11, abs=0.1)


def test_a_pin_against_itself_floats_unless_it_is_biased():
    for mux, status in ((0x22, "48"), (0xAA, "40")):
        chip = converting(0.01)
        talk(chip, 0, 0x46, 0, mux)
        assert frame(chip, 1).startswith(status)


def test_clipping_begins_before_the_alarm_and_no_bias_raises_one():
    assert frame(converting(0.080), 1).startswith("40 7f ff ff ff")
    assert frame(converting(0.083), 1).startswith("42 7f ff ff ff")
    assert frame(converting(0.01, power=0x01), 1).startswith("48")


def test_ds18b20_crc():
    assert crc8(bytes.fromhex("50054b467fff0c10")) == 0x1C


def test_a_thermopile_follows_a_step_with_its_time_constant():
    pile = Thermopile(lambda _: Exposure(1000, 1, 0), lambda _: 20, 10, time_constant=4)
    pile.set_cover(100, 0)
    assert pile.volts(104) == pytest.approx(0.01 * 0.367879, rel=1e-5)
