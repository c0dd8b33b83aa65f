"""Field practice: the button, the LED, notes, monitoring, the daily check and the export."""

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from helpers import DAY, HOUR, MIDNIGHT, MORNING, pdf_text, pyracal, refusal, running, shared
from pyracal.bench.instruments import Exposure, Thermopile
from pyracal.data.archive import journal
from pyracal.data.readings import Readings
from pyracal.field.export import export
from pyracal.field.quality import compensated

MONITORED = [
    {"serial": "=G", "role": "reference", "channel": 1, "sensitivity": 9, "uncertainty": 1},
    {"serial": "B", "role": "pyrheliometer", "channel": 2, "sensitivity": 8, "uncertainty": 1},
    {"serial": "D", "role": "diffuse", "channel": 3, "sensitivity": 7, "uncertainty": 1},
]


def monitoring(folder, **keys):
    return running(folder, **{"instrument": MONITORED, "changes": {"method": "monitor"}} | keys)


def test_cleaning_is_excluded_and_its_step_is_reported(station, tmp_path):
    rig = station(at=MIDNIGHT)
    rig.scenario.thermopiles["T2"].cover = 0.97
    rig.runtime.run(10 * HOUR)
    for level in (0, 1):
        rig.bench.set_input("button", level)
    rig.scenario.thermopiles["T2"].cover = 1
    rig.runtime.run(12 * HOUR)
    assert sum(bool(reading.state & journal.MAINTENANCE) for reading in rig.runs()[0].readings) == 10
    done = pyracal("check", rig.scenario.campaign.path, "--out", tmp_path)
    assert done.returncode == 3 and "T2: +3.1 %" in done.stdout and "still need 2 or more days" in done.stdout
    assert len(PdfReader(tmp_path / "check-2026-06-10.pdf").pages) == 1
    assert "the data run from" in refusal(pyracal("check", rig.scenario.campaign.path, "--day", "2026-01-01"))


def test_the_led_tells_the_state(station):
    rig, edges = station(), []
    rig.bench.listeners[rig.bench.pins["led"]] = lambda level: level and edges.append(rig.bench.time)

    def flashes_a_beat():
        rig.runtime.run(60)
        return sum(edges[-1] - time < 1.5 for time in edges)

    assert flashes_a_beat() == 1
    rig.scenario.thermopiles["T1"].polarity = -1
    assert flashes_a_beat() == 3
    rig.scenario.thermopiles["T1"].polarity = 1
    rig.runtime.run(60)
    rig.link.ask("stop")
    assert flashes_a_beat() == 2


def test_a_note_reaches_the_event_log_and_the_certificate(station, tmp_path):
    rig = station()
    rig.runtime.run(300)
    rig.command("note", 'Dew on *T2*: "wiped" by Zoë #1', "--serial", "T2")
    rig.runtime.run(400)
    rig.pull()
    assert "by Zoë #1" in pyracal("events", "--archive", rig.archive).stdout
    pyracal("calibrate", rig.scenario.campaign.path, "--out", tmp_path / "out")
    assert 'Dew on *T2*: "wiped" by Zoë #1' in pdf_text(tmp_path / "out" / "T2.pdf")


def test_monitoring_gives_each_minutes_statistics_and_a_tidy_export(tmp_path):
    def ripple(scenario, _):
        scenario.sky.gain = lambda time: 1 + 0.1 * np.sin(time * np.pi / 30)

    with monitoring(tmp_path, before=ripple, at=MORNING + 3 * HOUR) as rig:
        rig.runtime.run(620)
        rig.pull()
        assert rig.status()["late_ms"] <= 2
    with running(tmp_path / "other", seed=2) as other:
        other.runtime.run(100)
        other.folder = tmp_path  # one archive for both
        other.pull()
    assert pyracal("export", "--archive", rig.archive, "--out", tmp_path / "all.csv").returncode == 0
    table = pd.read_csv(tmp_path / "all.csv", parse_dates=["time"], dtype={"station": str})
    assert table["station"].nunique() == 2 and str(table["time"].dt.tz) == "UTC"
    whole = table[table["serial"] == "'=G"].iloc[1:]  # a spreadsheet would run =G
    assert len(whole) == 9 and set(whole["samples"]) == {20}
    for name, share in (("signal_min_uv", 0.9), ("signal_max_uv", 1.1), ("signal_std_uv", 0.1 * (10 / 19) ** 0.5)):
        assert (whole[name] / whole["signal_uv"]).to_numpy() == pytest.approx(share, rel=0.005)
    wide = table[table["station"] == rig.link.hello["station"]].groupby("time").first().iloc[1:]
    closure = wide["dni"] * np.cos(np.radians(wide["apparent_zenith"])) + wide["dhi"]
    assert closure.to_numpy() == pytest.approx(wide["ghi"].to_numpy(), rel=0.001)


def test_the_check_finds_a_dirty_pyrheliometer_by_closure(tmp_path):
    with monitoring(tmp_path, at=MORNING) as rig:
        rig.runtime.run(HOUR)
        rig.pull()
        assert "100 % of readings close" in pyracal("check", rig.scenario.campaign.path, "--out", tmp_path).stdout
        rig.power_cycle(DAY)
        rig.scenario.thermopiles["B"].cover = 0.95
        rig.scenario.thermopiles["D"].stray = -0.0011
        rig.runtime.run(HOUR)
        rig.pull()
    done = pyracal("check", rig.scenario.campaign.path, "--out", tmp_path)
    assert done.returncode == 3 and ": 0 % of readings close" in done.stdout
    assert "calibrates nothing" in refusal(pyracal("calibrate", rig.scenario.campaign.path, cwd=tmp_path))


def test_the_check_of_a_real_day_in_the_wrong_zone(tmp_path):
    done = pyracal("check", shared("cases", "tucson-wrong-zone", "campaign.toml"), "--out", tmp_path)
    assert done.returncode == 3 and "readings beyond" in done.stdout and "lies -6" in done.stdout


def test_compensation_takes_the_lag_out():
    def true(time):
        return 600 + 300 * np.sin(time / 20)

    pile = Thermopile(lambda time: Exposure(true(time), 1, 0), lambda _: 20, 1e6, time_constant=5, step=0.5)
    time = np.arange(100.0, 400.0)
    lagging = np.array([pile.volts(moment) for moment in time])
    mended = compensated(Readings(time, np.ones(300), {}), lagging, 15)
    assert np.abs(lagging - true(time)).max() > 70 and np.abs(mended - true(time))[1:-1].max() < 0.5


def test_a_zero_taken_while_monitoring_is_exported(tmp_path):
    with monitoring(tmp_path, at=MIDNIGHT) as rig:
        rig.runtime.run(130)
        rig.link.ask("zero")
        rig.runtime.run(200)
        rig.pull()
    export(rig.archive, tmp_path / "all.csv")
    table = pd.read_csv(tmp_path / "all.csv")
    assert (table["samples"].isna() & (table["state"] == "dark")).sum() == 30 and table["samples"].max() == 20


def test_the_guide_can_be_stopped_where_it_offers_a_repeat(station):
    rig = station("iso9847-IIc-swap")
    rig.scenario.lamp.drift = -0.14
    rig.link.port.pause = lambda _: rig.runtime.run(60)
    answers = iter(["stpo", " Stop"])

    def answer(text):
        if "or stop" in text:
            return next(answers)
        rig.scenario.obey(rig.status()["prompt"]["code"])
        return ""

    done = rig.command("guide", prompt=answer)
    assert done.exit_code == 0 and "Stopped" in done.output and not rig.status()["running"]
    assert [code for code, _ in rig.events()][-3:] == ["run-failed", "prompt", "stopped"]
