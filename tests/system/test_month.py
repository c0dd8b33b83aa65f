"""A month in a laboratory, with its mistakes, on the modelled station and through the command line."""

import contextlib
import json
import re
import shutil
import sqlite3

import pandas as pd
import pytest

from helpers import DAY, HOUR, MIDNIGHT, SITE, pdf_text, results
from laboratory import LABORATORY, PASSPHRASE, make_key, refused, run
from pyracal.campaign.write import to_toml

NORTH, SOUTH = ({"name": f"{name} Solar", "address": "1 Field"} for name in ("North", "South"))


class Month:
    """The station has A-1 on channel 2, B-1 on 3 and C-1 on 4."""

    def __init__(self, rig, folder):
        self.rig, self.folder = rig, folder
        self.data = {"archive": "../pyracal.sqlite"}
        self.instruments = {
            "REF": {"serial": "REF", "role": "reference", "channel": 1},
            "A": {"serial": "A-1", "role": "test", "channel": 3},  # exchanged with the next
            "B": {"serial": "B-1", "role": "test", "channel": 2, "customer": SOUTH},
            "C": {"serial": "C-l", "role": "test", "channel": 4},  # mistyped
        }

    def write(self, **changes):
        for name, keys in changes.items():
            self.instruments[name] |= keys
        fields = {"method": "iso9847-Ia", "laboratory": "../lab.toml", "site": SITE, "station": {"interval": 60}}
        fields |= {"data": [self.data], "instrument": list(self.instruments.values()), "customer": NORTH}
        (self.folder / "campaign.toml").write_text(to_toml(fields), "utf-8")

    def command(self, *arguments):
        done = self.rig.command(*arguments)
        assert done.exit_code == 0, done.output
        return done.output

    def measure(self, seconds):
        self.command("configure", "campaign.toml")
        self.command("start")
        self.rig.runtime.run(seconds)

    def calibrate(self, *options, status=0):
        self.said = run("calibrate", "campaign.toml", *options, status=status)
        self.results = results(self.folder / "out")
        return {serial: result["issue"]["state"] for serial, result in self.results.items()}

    def text(self, name):
        return pdf_text(self.folder / f"out/{name}.pdf")

    def records(self):
        with contextlib.closing(sqlite3.connect(self.folder.parent / "pyracal.sqlite")) as database:
            return database.execute("SELECT * FROM records").fetchall()


def statuses():
    return sorted((row["serial"], row["status"]) for row in json.loads(run("certificates", "--json")))


def set_up_the_laboratory(folder, sensitivity):
    """A-1 has been falling to that sensitivity in steps of 1.5 %."""
    earlier = [("A-1", "2024-06-01", 1.03 * sensitivity), ("A-1", "2025-06-01", 1.015 * sensitivity)]
    make_key(folder)
    (folder / "lab.toml").write_text(to_toml(LABORATORY | {"signing_key": "key.p12"}), "utf-8")
    for serial, date, value in [("REF", "2026-01-10", 10), *earlier]:
        run("enter", serial, "--date", date, "--sensitivity", value, "--uncertainty", 1.3, "--number", f"M-{date[:4]}")


def first_issue(month):
    month.measure(12 * HOUR)
    month.command("note", "B-1's owner pays late \U0001f4b8")
    month.command("note", "wiped with \U0001fae7", "--serial", "A-1")
    month.command("note", "a new ventilator", "--certificate")
    month.rig.runtime.run(34 * HOUR)
    assert "../pyracal.sqlite now holds" in month.command("pull").replace("\\", "/")
    assert set(month.calibrate().values()) == {"issued"}
    own, other = month.text("A-1"), month.text("B-1")
    assert "North Solar" in own and "wiped with" in own and "ventilator" in own and not re.search("B-1|South", own)
    assert "South Solar" in other and "ventilator" in other and not re.search("wiped|pays late|A-1|North", other)


def nothing_is_voided_by_accident(month):
    delivered = (month.folder / "out/A-1.pdf").read_bytes()
    month.rig.runtime.run(HOUR)
    month.command("stop")
    month.command("pull")
    assert set(month.calibrate().values()) == {"unchanged"}
    assert (month.folder / "out/A-1.pdf").read_bytes() == delivered
    month.data["clock_offset"] = 7 * HOUR  # as a wrong zone does
    month.write()
    assert set(month.calibrate(status=3).values()) == {"held"} and "DRAFT" in month.text("A-1")
    assert "was Calibration certificate; now Verification report" in month.said
    assert {status for _, status in statuses()} == {"calibration"}
    del month.data["clock_offset"]


def mistakes_are_corrected(month):
    records, wrong = month.records(), json.loads(run("certificates", "C-l", "--json"))[0]["number"]
    month.write(A={"channel": 2}, B={"channel": 3})
    assert 'recorded_as = "B-1"' in refused("calibrate", "campaign.toml")
    month.write(A={"recorded_as": "B-1"}, B={"recorded_as": "A-1"}, C={"serial": "C-1"})
    assert 'recorded_as = "C-l"' in refused("calibrate", "campaign.toml")
    month.write(C={"recorded_as": "C-l", "reason": "a mistyped serial"})
    assert month.calibrate("--reason", "exchanged cables") == dict.fromkeys(("A-1", "B-1", "C-1"), "issued")
    for serial, truth in month.rig.scenario.truth.items():
        assert month.results[serial]["sensitivity"] == pytest.approx(truth, rel=1e-3)
    own = month.text("A-1")
    assert "Reason: exchanged cables" in own and "under another instrument's serial" in own and "B-1" not in own
    assert "wiped with" in own and "Serial number: was C-l; now C-1" in month.text("C-1")
    assert "replaced by" in run("verify", wrong, status=3) and month.records() == records
    comparison = month.results["A-1"]["comparison"]
    assert comparison["en_in_use"] < -1 < comparison["normalised_error"] < 0 and comparison["advice"] == "change"
    run("export", "campaign.toml", "--start", "2026-06-10 18:00", "--end", "2026-06-10 19:00")
    signals = pd.read_csv("readings.csv").groupby("serial")["signal_uv"].mean()
    assert 10 * signals["A-1"] / signals["REF"] == pytest.approx(month.rig.scenario.truth["A-1"], rel=0.01)


def the_instruments_come_back(month, monkeypatch):
    run("enter", "REF", "--date", "2026-10-01", "--sensitivity", 10.3, "--uncertainty", 1.3)
    before, june = month.results, month.folder
    month.rig.power_cycle(120 * DAY + 10 * HOUR)
    month.folder = june.with_name("october")
    month.folder.mkdir()
    monkeypatch.chdir(month.folder)
    month.write(**dict.fromkeys("ABC", {"recorded_as": None, "reason": None}))
    month.command("clock", "--set")
    month.measure(HOUR)
    month.command("pull")
    run("calibrate", "campaign.toml", "--no-certificate", status=3)
    assert results(month.folder / "out")["A-1"]["sensitivity"] == pytest.approx(
        1.03 * before["A-1"]["sensitivity"], 0.01
    )
    monkeypatch.chdir(june)
    month.folder = june
    assert set(month.calibrate().values()) == {"unchanged"}
    assert all(month.results[serial]["sensitivity"] == before[serial]["sensitivity"] for serial in before)


def test_a_month(station, tmp_path, monkeypatch):
    wired = [
        {"serial": serial, "role": "test", "channel": 2 + index} for index, serial in enumerate(("A-1", "B-1", "C-1"))
    ]
    reference = {"serial": "REF", "role": "reference", "channel": 1, "sensitivity": 10, "uncertainty": 1.3}
    rig = station(folder=tmp_path / "bench", at=MIDNIGHT, instrument=[reference, *wired])
    rig.command("stop")
    month = Month(rig, tmp_path / "lab/june")
    month.folder.mkdir(parents=True)
    monkeypatch.setenv("PYRACAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.chdir(month.folder)
    set_up_the_laboratory(month.folder.parent, rig.scenario.truth["A-1"])
    month.write()
    first_issue(month)
    nothing_is_voided_by_accident(month)
    mistakes_are_corrected(month)
    the_instruments_come_back(month, monkeypatch)

    assert "signature is intact" in run("verify", "out/A-1.pdf")
    run("withdraw", month.results["B-1"]["certificate"], "--reason", "its dome came loose")
    assert "its dome came loose" in run("verify", "out/B-1.xml", status=3)
    assert statuses() == sorted(
        [("A-1", "calibration")] * 3
        + [("A-1", "replaced"), ("B-1", "replaced"), ("B-1", "withdrawn"), ("C-l", "replaced"), ("C-1", "calibration")]
        + [("REF", "calibration")] * 2
    )
    assert [path.parent.name for path in (tmp_path / "lab").rglob("*.sqlite")] == ["lab"]
    shutil.copy(month.folder / "out/C-1.pdf", tmp_path)
    monkeypatch.chdir(tmp_path)  # at the customer's
    assert "holds" in run("verify", "C-1.pdf", "--signer", "lab/public.pem")
