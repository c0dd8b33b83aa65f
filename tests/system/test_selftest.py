"""The self-test and the voltage calibration, with each fault put on the bench."""

import pytest

from helpers import wired
from pyracal import InputError
from pyracal.bench.instruments import Voltage


def failures(rig):
    return {name: text for name, verdict, text in rig.link.ask("selftest", 60) if verdict == "FAIL"}


def test_a_sound_station_passes_and_goes_on_measuring_unharmed(station):
    rig = station()
    rig.runtime.run(100)
    assert not failures(rig)
    rig.runtime.run(700)
    assert rig.results()["T2"]["sensitivity"] == pytest.approx(rig.scenario.truth["T2"], rel=1e-4)


@pytest.mark.parametrize(
    ("part", "attribute", "value", "check", "advice"),
    [
        ("chip", "identity", 0x03, "chip 1", "ADS1262"),
        ("chip", "analog_supply", 0, "chip 1", "5 V on AVDD"),
        ("chip", "analog_supply", 4.4, "chip 1 AVDD", "4.75"),
        ("chip", "noise", 30, "chip 1 noise", "ground"),
        ("chip", "gain_error", 0.04, "chip 1 reference", "REFOUT"),
        ("chip", "gain_error", -0.04, "chip 1 reference", "REFOUT"),
        ("chip", "common_grounded", True, "chip 1 noise", "COM jumper"),
        ("chip", "stuck", 0xFF, "chip 1", "DOUT"),
        ("chip", "common_grounded", True, "channel 1, REF", "COM jumper"),
        ("pile", "connected", False, "channel 3, T2", "open wire"),
        ("pile", "polarity", -1, "channel 3, T2", "reversed"),
        ("rtc", "present", False, "clock", "SDA"),
        ("rtc", "running", False, "clock", "does not tick"),
        ("thermometer", "present", False, "thermometer", "pull-up"),
    ],
)
def test_each_fault_says_what_to_check(station, part, attribute, value, check, advice):
    rig = station()
    bench = rig.bench
    parts = {
        "chip": bench.chips[1],
        "pile": rig.scenario.thermopiles["T2"],
        "rtc": bench.rtc,
        "thermometer": bench.thermometer,
    }
    setattr(parts[part], attribute, value)
    assert advice in failures(rig)[check]


def test_a_chip_whose_first_channel_is_unwired_passes(station):
    assert not failures(station(instrument=[entry | {"channel": entry["channel"] + 2} for entry in wired(2)]))


def test_two_chips_on_one_supply_show_a_smaller_error_of_a_reference(station):
    rig = station(instrument=wired(6))
    rig.bench.chips[2].gain_error = 0.015
    assert list(failures(rig)) == ["chip 2 reference"]


def calibrate_chip(rig, channel, typed="50"):
    source = Voltage(3e-6)  # a thermal voltage, which the zero step takes out
    rig.scenario.connect(channel, source)

    def prompt(text):
        source.value += 0.05 * ("true value" in text)
        return float(typed)

    rig.command("voltage", "--channel", channel, "--source", "Prüfgerät 7", prompt=prompt)


def test_gain_corrections_bring_two_chips_together(station):
    instruments = wired(2)
    instruments[1]["channel"] = 6
    rig = station(instrument=instruments)
    rig.bench.chips[1].gain_error, rig.bench.chips[2].gain_error = -0.001, 0.0015
    rig.link.ask("stop")
    with pytest.raises(InputError, match="Nothing was stored"):
        calibrate_chip(rig, 5, typed="60")
    for channel in (5, 10):
        calibrate_chip(rig, channel)
    rig.runtime.power_off()
    rig.runtime.power_on()
    rig.link.ask("start")
    rig.runtime.run(700)
    truth = rig.scenario.truth["T1"]
    assert rig.results()["T1"]["sensitivity"] == pytest.approx(truth, rel=5e-5)
    assert 1 / rig.status()["instruments"][1]["mean_factor"] == pytest.approx(truth, rel=5e-5)
    assert rig.runs()[-1].setup.gains["2"]["source"] == "Prüfgerät 7"
