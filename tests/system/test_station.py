"""The firmware on the bench, seen from the host."""

import dataclasses

import numpy as np
import pytest

from helpers import DAY, HOUR, MIDNIGHT, MORNING, codes, wired
from pyracal import InputError
from pyracal.calibration.audit import audit
from pyracal.data.archive import journal
from pyracal.solar import sun_at
from pyracal.station.link import operations
from pyracal.station.link.protocol import frame


def test_series_are_planned_while_the_sun_is_above_20_degrees(station):
    rig = station(at=MIDNIGHT)
    rig.runtime.run(DAY)
    (run,) = rig.runs()
    times = np.array([reading.time for reading in run.readings if reading.state & journal.IN_SERIES], float)
    elevation = sun_at(times, rig.scenario.campaign.site).elevation
    assert 20 < elevation[0] < 20.2 and 20 < elevation[-1] < 20.2
    assert set(np.diff(times)) == {30}
    assert {series.taken for series in run.series} == {21}
    assert rig.status()["instruments"][1]["lacks"] == ["1 more day"]


def test_station_and_host_reject_the_same_birds(station):
    rig = station(at=MIDNIGHT, ideal=False)
    rig.runtime.run(9 * HOUR)
    for _ in range(12):
        rig.scenario.thermopiles["T2"].set_cover(rig.bench.time, 0.6)
        rig.runtime.run(40)
        rig.scenario.thermopiles["T2"].set_cover(rig.bench.time, 1)
        rig.runtime.run(400)
    (run,) = rig.runs()
    assert sum(sum(series.rejected[1]) for series in run.series) >= 12
    assert not any(any(series.rejected[0]) for series in run.series)
    checks = audit(run)
    assert len(checks) == 4 * len(run.series) and all(check.agrees for check in checks)

    run.series[0].factors[0] *= 1.00002
    run.series[1].rejected[2][5] = True
    assert sum(not check.agrees for check in audit(run)) == 2


@pytest.mark.parametrize(("wiring", "channels"), [("differential", 8), ("pseudo-differential", 10)])
def test_a_ramp_of_one_percent_a_second_cancels(station, wiring, channels):
    def ramp(scenario, _):
        scenario.sky.gain = lambda time: 1 + 0.01 * ((time + 15) % 30 - 15)
        scenario.bench.chips[1].clock_error = -0.02

    rig = station(before=ramp, instrument=wired(channels), station={"wiring": wiring})
    rig.runtime.run(300)
    counts = np.array([reading.codes for reading in rig.runs()[0].readings], float)
    truth = np.array([pile.sensitivity for pile in rig.scenario.thermopiles.values()])
    assert len(counts) >= 9
    assert np.abs(counts / counts[:, :1] / (truth / truth[0]) - 1).max() < 0.0002


def test_it_resumes_after_a_power_cut_with_its_running_mean(station):
    rig = station()
    rig.runtime.run(HOUR)
    before = rig.status()["instruments"][1]
    rig.runtime.power_off()
    rig.runtime.run(120)
    rig.runtime.power_on()
    rig.runtime.run(700)
    after = rig.status()["instruments"][1]
    assert after["series"] == before["series"] + 1 == 6
    factors = [series.factors[0] for series in rig.runs()[0].series]
    assert after["mean_factor"] == pytest.approx(np.mean(factors), rel=1e-6)


def test_a_chip_that_resets_is_flagged_and_set_up_again(station):
    rig = station()
    rig.runtime.run(100)
    rig.bench.chips[1].reset()
    rig.runtime.run(700)
    assert sum(any(reading.faults) for reading in rig.runs()[0].readings) == 1
    assert any(code == "adc-recovered" and "reset itself" in text for code, text in rig.events())
    assert "flagged-readings" in codes(rig.results()["T2"])


def test_a_zero_on_command(station):
    def offset(scenario, _):
        scenario.thermopiles["T2"].stray = 90e-6

    rig = station(before=offset)
    for cover, seconds in ((0, 70), (1, 1500)):
        for pile in rig.scenario.thermopiles.values():
            pile.set_cover(rig.bench.time, cover)
        if not cover:
            rig.link.ask("zero")
        rig.runtime.run(seconds)
    status, truth = rig.status(), rig.scenario.truth["T2"]
    assert status["zero"] == rig.results()["T2"]["zero"] == "dark"
    assert 1 / status["instruments"][2]["mean_factor"] == pytest.approx(truth, rel=1e-4)
    assert rig.results()["T2"]["sensitivity"] == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"thermometer": "thermistor", "thermistor": {"channel": 4, "series": 100000}, "wiring": "pseudo-differential"},
    ],
)
def test_air_temperature(station, keys):
    rig = station(instrument=wired(2), station=keys)
    rig.runtime.run(200)
    assert rig.status()["air"] == pytest.approx(rig.scenario.sky.air(rig.bench.time), abs=0.1)


def test_a_technician_can_type(station):
    rig = station()
    rig.runtime.run(100)
    rig.runtime.send(b"statuz\x7fs\r\n")
    rig.runtime.run(5)
    text = rig.runtime.receive().decode()
    assert "state: measuring" in text and "time: 2026-06-10T16:01" in text


def test_a_repeated_request_is_answered_but_not_carried_out_again(station):
    rig = station()
    replies = []
    for _ in range(2):
        rig.runtime.send(frame(7, "clock"))
        rig.runtime.run(5)
        replies.append(rig.runtime.receive())
    assert replies[0] == replies[1] and b"ticks" in replies[0]


def test_a_running_campaign_is_not_replaced(station):
    rig = station()
    campaign = rig.scenario.campaign
    setup = operations.configure(rig.link, campaign)
    changed = campaign.model_copy(update={"instrument": campaign.instrument[:2]})
    with pytest.raises(InputError, match="stop it first"):
        operations.configure(rig.link, changed)
    rig.link.ask("stop")
    assert operations.configure(rig.link, changed) == setup + 1


def test_instruments_are_followed_by_serial_when_channels_change(station):
    rig = station(instrument=wired(3))
    rig.runtime.run(1400)
    rig.link.ask("stop")
    campaign, piles = rig.scenario.campaign, rig.scenario.thermopiles
    for instrument, channel in zip(campaign.tests, (3, 2)):
        instrument.channel = channel
        rig.scenario.connect(channel, piles[instrument.serial])
    campaign.instrument.reverse()
    operations.configure(rig.link, campaign)
    rig.link.ask("start")
    rig.runtime.run(1400)
    for serial, result in rig.results().items():
        assert result["series_used"] == 4
        assert result["sensitivity"] == pytest.approx(rig.scenario.truth[serial], rel=1e-4)


def test_channels_that_are_exchanged_only_in_the_set_up_stop_the_calibration(station):
    rig = station(instrument=wired(3))
    rig.runtime.run(700)
    rig.link.ask("stop")
    for instrument, channel in zip(rig.scenario.campaign.tests, (3, 2)):
        instrument.channel = channel
    operations.configure(rig.link, rig.scenario.campaign)
    rig.link.ask("start")
    rig.runtime.run(700)
    with pytest.raises(InputError, match="recorded_as"):
        rig.results()


def test_last_years_readings_are_not_mixed_in(station):
    rig = station()
    rig.runtime.run(700)
    rig.runtime.power_off()
    rig.runtime.run(365 * DAY)
    rig.runtime.power_on()
    rig.runtime.run(700)
    with pytest.raises(InputError, match="choose one campaign"):
        rig.results()


def test_it_measures_without_the_optional_libraries(station):
    rig = station(before=lambda _, runtime: setattr(runtime, "libraries", False))
    rig.runtime.run(700)
    status = rig.status()
    assert status["missing"] == ["logging", "datetime"] and status["instruments"][1]["series"] == 1


def test_an_esp32_loses_no_input_and_keeps_unix_time(station):
    rig = station(board="esp32", instrument=wired(20))
    rig.runtime.run(700)
    (run,) = rig.runs()
    assert rig.runtime.console.dropped == 0
    assert MORNING < run.readings[0].time < MORNING + 60 and len(run.series) == 1
    assert abs(operations.clock_error(rig.link)) < 0.1


def test_each_pull_brings_only_what_is_new(station):
    rig = station()
    rig.runtime.run(3 * HOUR)
    first = rig.pull()
    rig.runtime.run(7 * HOUR)
    second = rig.pull()
    assert second.total == first.total + second.new and not second.lost
    assert dataclasses.replace(second, new=0) == rig.pull()
    assert [record.number for record in rig.records()] == list(range(1, second.total + 1))


def test_a_zero_without_the_caps_on_is_refused(station):
    rig = station()
    with pytest.raises(InputError, match="REF still sees light"):
        rig.command("zero")
    rig.runtime.run(700)
    assert rig.status()["zero"] == "none" and rig.status()["instruments"][1]["series"] == 1
