"""Serials and channels that are put right after measuring, exports that follow them, and stray archives."""

import shutil
import tomllib

import pandas as pd
import pytest

import helpers
from helpers import DAY, REFERENCE, wired
from laboratory import refused, run
from pyracal import InputError, calibrate, loading
from pyracal.campaign.write import to_toml
from pyracal.certificates.comparison import histories_of


def on_channel(serial, channel, **keys):
    return {"serial": serial, "role": "test", "channel": channel} | keys


def rewritten(folder, *instruments, **keys):
    fields = tomllib.loads((folder / "campaign.toml").read_text("utf-8")) | {"instrument": list(instruments)} | keys
    (folder / "campaign.toml").write_text(to_toml(fields), "utf-8")
    return folder / "campaign.toml"


def sensitivities(path):
    return calibrate(path).summary()["sensitivity"].to_dict()


REF = REFERENCE | {"channel": 1}
EXCHANGED = REF, on_channel("T1", 3, recorded_as="T2"), on_channel("T2", 2, recorded_as="T1")


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    with helpers.running(tmp_path_factory.mktemp("measured"), instrument=wired(3)) as rig:
        rig.runtime.run(1400)
        rig.pull()
    return rig.folder, sensitivities(rig.folder / "campaign.toml")


@pytest.fixture
def folder(measured, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(measured[0], tmp_path / "copy"))
    return tmp_path / "copy"


@pytest.mark.parametrize(
    ("instruments", "said"),
    [
        ((REF, on_channel("T1", 3), on_channel("T2", 2)), 'T1 on channel 2, and T2 on channel 3.*recorded_as = "T2"'),
        ((REF, on_channel("T1", 5)), "nothing on channel 5.*write channel = 2"),
        ((REF, on_channel("T1", 2), on_channel("T22", 3)), 'no iso9847-Ia readings of T22.*recorded_as = "T2"'),
        ((REF | {"serial": "R"}, on_channel("T1", 2)), 'If R was recorded.*recorded_as = "REF"'),
        ((REF, on_channel("T1", 3, recorded_as="T2"), on_channel("T2", 2)), "give each its recorded_as"),
        ((REF, on_channel("T1", 2, recorded_as="T2"), on_channel("T2", 3, recorded_as="T1")), "write channel = 3 too"),
        ((REF, on_channel("T1", 2, recorded_as="T9")), "no such serial"),
    ],
)
def test_a_disagreement_stops_with_its_remedy(folder, instruments, said):
    with pytest.raises(InputError, match=said):
        calibrate(rewritten(folder, *instruments))


def test_corrections_move_the_results_and_leave_the_records(measured, folder):
    before, stored = measured[1], (folder / "demo.sqlite").read_bytes()
    inputs = calibrate(folder / "campaign.toml").to_dict()["inputs"]
    assert sensitivities(rewritten(folder, *EXCHANGED)) == {"T1": before["T2"], "T2": before["T1"]}
    assert calibrate(folder / "campaign.toml").to_dict()["inputs"] == inputs
    renamed = REF | {"serial": "R", "recorded_as": "REF"}, on_channel("T2", None, recorded_as="T1")
    assert sensitivities(rewritten(folder, *renamed)) == {"T2": before["T1"]}
    roles = REF | {"channel": 2, "recorded_as": "T1"}, on_channel("T1", 1, recorded_as="REF")
    assert sensitivities(rewritten(folder, *roles))["T1"] == pytest.approx(100 / before["T1"], rel=1e-4)
    assert (folder / "demo.sqlite").read_bytes() == stored


@pytest.mark.parametrize("moved", [False, True])
def test_a_station_that_was_set_up_again_half_way(station, moved):
    """With the correction; or with an instrument on a channel that was free."""
    rig = station(instrument=wired(3))
    for instruments in ((REF, on_channel("T1", 4 if moved else 3), on_channel("T2", 3 if moved else 2)), wired(3)):
        rig.command("stop")
        rig.command("configure", rewritten(rig.folder, *instruments))
        rig.command("start")
        rig.runtime.run(700)
    if not moved:
        with pytest.raises(InputError, match='recorded_as = "T2"'):
            rig.results()
        rewritten(rig.folder, REF, on_channel("T1", 2, recorded_as="T2"), on_channel("T2", 3, recorded_as="T1"))
    result = rig.results()["T1"]
    assert result["series_used"] == 2 - moved
    assert result["sensitivity"] == pytest.approx(rig.scenario.truth["T1"], rel=0.01)


def test_a_control_that_stays_does_not_join_two_visits(station):
    control = on_channel("T2", 3, control=True, sensitivity=8.5)
    rig = station(instrument=[REF, on_channel("T1", 2), control])
    for serial in ("OTHER", "T1", None):
        rig.runtime.run(700)
        rig.command("stop")
        if serial:
            rig.power_cycle(30 * DAY)
            rig.command("configure", rewritten(rig.folder, REF, on_channel(serial, 2), control))
            rig.command("start")
    with pytest.raises(InputError, match="choose one campaign") as caught:
        rig.results()
    rig.scenario.campaign.path.write_text(
        rig.scenario.campaign.path.read_text().replace(
            "[[data]]", "[[data]]\n" + str(caught.value).split(" or ")[-1][:28]
        )
    )
    assert [result["series_used"] for result in rig.results().values()] == [1, 1]


def test_a_note_belongs_to_the_batch_that_was_set_up(station):
    rig = station(instrument=wired(2))
    rig.runtime.run(100)
    rig.command("note", "the first batch", "--certificate")
    rig.command("stop")
    rig.command("configure", rewritten(rig.folder, REF, on_channel("NEXT", 2)))
    rig.command("note", "the second batch", "--serial", "NEXT")
    with pytest.raises(InputError, match="no test instrument 'T1'; it has NEXT"):
        rig.command("note", "gone", "--serial", "T1")
    rig.command("start")
    rig.runtime.run(100)
    rig.pull()
    history = histories_of(loading.analysed(loading.load(rig.folder / "campaign.toml")))["NEXT"]
    assert [text for _, text in history.entry.details["notes"]] == ["the second batch"]


def test_export_gives_a_campaign_as_it_corrects_it(folder):
    def exported(*options):
        run("export", *options)
        return pd.read_csv("readings.csv", parse_dates=["time"], keep_default_na=False, na_values={"signal_uv": ""})

    raw = exported().pivot(index="time", columns="serial", values="signal_uv")
    start, end = (str(moment + pd.Timedelta(seconds=20)) for moment in raw.index[[10, 19]])
    own = EXCHANGED[1] | {"exclude": [{"start": start, "end": end, "reason": "=a bird"}]}
    path = rewritten(
        folder, REF | {"sensitivity": 5}, own, EXCHANGED[2], data=[{"archive": "demo.sqlite", "clock_offset": 20}]
    )
    table = exported(path)
    signals, out = table.pivot(index="time", columns="serial", values="signal_uv"), table[table["flags"] != ""]
    assert list(signals.index - raw.index) == [pd.Timedelta(seconds=20)] * len(raw)
    assert list(signals["T2"]) == list(raw["T1"]) and signals["T1"].isna().sum() == 10
    assert (len(out), set(out["serial"]), set(out["flags"])) == (10, {"T1"}, {"excluded: =a bird"})
    assert table.query("serial == 'REF'")["ghi"].astype(float).to_numpy() == pytest.approx(raw["REF"].to_numpy() / 5)
    assert len(exported(path, "--start", start, "--end", end)) == 30
    assert len(exported("--start", "2026-06-10", "--end", "2026-06-10")) == len(table)
    assert "they run from 2026-06-10" in refused("export", "--start", "2026-06-11")
    assert "not a date" in refused("export", "--end", "June")


def test_pull_confirms_nothing_into_a_stray_archive(station, tmp_path, monkeypatch):
    rig = station(folder=tmp_path / "june", instrument=wired(2))
    rig.runtime.run(100)
    for name in ("stray", "another"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "stray")
    assert "the station keeps these records too" in rig.command("pull").output
    assert not rig.status()["journal"]["confirmed"]
    monkeypatch.chdir(rig.folder)
    assert "demo.sqlite now holds" in rig.command("pull").output and rig.status()["journal"]["confirmed"]
    monkeypatch.chdir(tmp_path / "another")
    with pytest.raises(InputError, match="pulled into another archive"):
        rig.command("pull")
    assert not list((tmp_path / "another").iterdir()) and not (rig.folder / "pyracal.sqlite").exists()
