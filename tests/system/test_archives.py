"""Archives with bad set-ups, malformed records, a wrong site or damaged pages."""

import contextlib
import json
import random
import shutil
import sqlite3

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import helpers
from helpers import DAY, HOUR, MIDNIGHT, ROOT, codes
from pyracal import InputError, calibrate, loading, verify
from pyracal.calibration.gathering import read_audited
from pyracal.cli import app
from pyracal.data.archive import journal
from pyracal.data.archive.store import open_archive
from pyracal.data.archive.troubles import advice
from pyracal.field.export import export
from pyracal.station.link.operations import upload


def run(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


def rows(path, table="records"):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(f"SELECT * FROM {table}").fetchall()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """Two set-ups of one campaign, each with a series or two."""
    with helpers.running(tmp_path_factory.mktemp("recorded"), "g167-sum") as rig:
        rig.runtime.run(1400)
        rig.link.ask("stop")
        gain = {"chip": 1, "ppm": 0, "date": "2026-06-10", "source": "a test"}
        rig.link.ask(f"gain {upload(rig.link, gain)}")
        rig.link.ask("start")
        rig.runtime.run(1400)
        rig.pull()
    return rig.folder


class Crafted:
    def __init__(self, folder):
        self.folder, self.path, self.campaign = folder, folder / "demo.sqlite", folder / "campaign.toml"

    def of_kind(self, kind):
        return [(row[1], row[4]) for row in rows(self.path) if row[2] == kind]

    def put(self, number, payload):
        with contextlib.closing(sqlite3.connect(self.path)) as database, database:
            database.execute("UPDATE records SET payload = ? WHERE number = ?", (payload, number))

    def export(self, *options):
        done = run("export", "--archive", self.path, "--out", self.folder / "all.csv", *options)
        assert done.exit_code == 0
        return pd.read_csv(self.folder / "all.csv"), done.stderr.splitlines()

    def result(self):
        return calibrate(self.campaign).to_dict()["instruments"]["T1"]


@pytest.fixture
def crafted(recorded, tmp_path):
    return Crafted(shutil.copytree(recorded, tmp_path / "copy"))


def changed(payload, path, value):
    """With the key at that path set, or taken out by `...`."""
    table = fields = json.loads(payload)
    for key in path[:-1]:
        table = table[key]
    table.pop(path[-1]) if value is ... else table.__setitem__(path[-1], value)
    return json.dumps(fields).encode()


def test_an_altitude_of_true_is_said_once_and_costs_only_the_suns_columns(crafted):
    (whole, _), before = crafted.export(), crafted.result()
    number, payload = crafted.of_kind(journal.SETUP)[0]
    crafted.put(number, changed(payload, ["config", "altitude"], True))
    table, (warning,) = crafted.export()
    sun = ["apparent_zenith", "azimuth"]
    assert "altitude" in warning and table.drop(columns=sun).equals(whole.drop(columns=sun))
    assert table["azimuth"].isna().mean() == pytest.approx(0.5, abs=0.02)
    assert crafted.export("--campaign", crafted.campaign)[0].equals(whole)
    after = crafted.result()
    assert after["sensitivity"] == before["sensitivity"] and "records-unreadable" in codes(after)
    for command in (["events", "--archive", crafted.path], ["check", crafted.campaign, "--out", crafted.folder]):
        assert run(*command).stderr.splitlines() == [warning]


def test_no_value_of_any_key_of_a_setup_costs_the_other_setups_readings(crafted):

    loaded, (number, payload) = loading.load(crafted.campaign), crafted.of_kind(journal.SETUP)[0]
    whole, fields, chance = read_audited(loaded, 1), json.loads(payload), random.Random(0)
    paths = [[key] for key in fields] + [["config", key] for key in fields["config"]]
    paths += [["config", "instruments", 0, key] for key in fields["config"]["instruments"][0]]
    later = sum(reading > crafted.of_kind(journal.SETUP)[1][0] for reading, _ in crafted.of_kind(journal.READING))
    wrong = [True, None, "x", "\ud800", [], [1], {"1": 1}, -1e9, float("nan"), 10**400]
    payloads = [changed(payload, path, value) for path in paths for value in [..., *chance.sample(wrong, 2)]]
    for bad in [b"", b"{", b"[]", b"\xff", b"[" * 4000, *payloads]:
        crafted.put(number, bad)
        table, exported = read_audited(loaded, 1), export(crafted.path, crafted.folder / "all.csv")
        np.testing.assert_array_equal(table.signals["T1"].microvolts[-later:], whole.signals["T1"].microvolts[-later:])
        assert len(exported.warnings) <= 1 and exported.rows >= later * len(loaded.instrument)
        assert exported.warnings or exported.rows == len(whole.time) * len(loaded.instrument)


def test_malformed_records_cost_only_themselves(crafted):
    whole, _ = crafted.export()
    readings, events = crafted.of_kind(journal.READING), crafted.of_kind(journal.EVENT)
    for (number, payload), bad in zip(readings[-5:], [b"", b"\0", None, slice(3), slice(-1)], strict=True):
        crafted.put(number, payload[bad] if isinstance(bad, slice) else payload + b"\0" if bad is None else bad)
    for kind in (journal.SERIES, journal.ZERO):
        number, payload = crafted.of_kind(kind)[0]
        crafted.put(number, payload[:4])
    texts = [{"code": code, "text": "x"} for code in ("gps-place", "records-dropped", "wall-temperature")]
    for (number, _), bad in zip(events[-5:], [*map(json.dumps, texts), '{"code": 1}', "{"], strict=True):
        crafted.put(number, bad.encode())
    table, (warning,) = crafted.export()
    assert table["time"].nunique() == whole["time"].nunique() - 5 and "11 records (malformed" in warning
    listed = run("events", "--archive", crafted.path)
    assert "boot" in listed.stdout and listed.stderr.splitlines() == [warning]
    assert crafted.result()["series_used"] >= 3 and "records-unreadable" in codes(crafted.result())


def test_an_archive_whose_only_setup_is_bad_names_it(crafted):
    for number, payload in crafted.of_kind(journal.SETUP):
        crafted.put(number, changed(payload, ["config", "wiring"], ...))
    for attempt in (crafted.export, crafted.result):
        with pytest.raises(InputError, match="no valid wiring"):
            attempt()


@pytest.mark.parametrize("setups", [1, 2])
def test_days_under_a_longitude_of_the_wrong_sign_calibrate_with_the_corrected_site(crafted, setups):
    """The station took them for night: they are in no series. With 1, it was set up again half way."""
    (whole, _), before = crafted.export(), crafted.result()
    stored = crafted.of_kind(journal.SETUP)
    end = stored[1][0] if setups == 1 else 10**6
    for number, payload in stored[:setups]:
        crafted.put(number, changed(payload, ["config", "longitude"], 105.18))
    for number, payload in crafted.of_kind(journal.READING):
        if number < end:
            crafted.put(number, payload[:1] + bytes(1) + payload[2:])
    with contextlib.closing(sqlite3.connect(crafted.path)) as database, database:
        database.execute("UPDATE records SET kind = 15 WHERE kind = ? AND number < ?", (journal.SERIES, end))
    after = crafted.result()
    assert after["sensitivity"] == before["sensitivity"] and codes(after) - codes(before) == {"site-differs"}
    assert "sunshine at night" in crafted.export()[1][0]
    table, warnings = crafted.export("--campaign", crafted.campaign)
    assert table.equals(whole) and not warnings


def test_a_last_day_of_ten_readings_needs_a_look(station, tmp_path):
    rig = station(at=MIDNIGHT + 5 * HOUR, station={"interval": 60}, instrument=helpers.wired(2))
    rig.runtime.run(14 * HOUR)
    rig.power_cycle(MIDNIGHT + DAY + 10 * HOUR - rig.bench.time)
    rig.runtime.run(600)
    rig.pull()
    last = run("check", rig.scenario.campaign.path, "--out", tmp_path)
    assert last.exit_code == 3 and "10 taken" in last.stdout and "only 0.2 of 11.0 h" in last.stdout
    assert " ok" not in last.stdout
    assert run("check", rig.scenario.campaign.path, "--out", tmp_path, "--day", "2026-06-10").exit_code == 0


class TestDamage:
    @pytest.fixture
    def sample(self, tmp_path):
        return shutil.copytree(ROOT / "tests/samples/v1", tmp_path / "v1") / "demo.sqlite"

    def spoil(self, path, page):
        with path.open("r+b") as file:
            file.seek(4096 * (page - 1))
            file.write(random.Random(0).randbytes(4096))

    def salvaged(self, path):
        """Follows the advice."""
        with pytest.raises(InputError, match=f"damaged.*`pyracal salvage --archive {path}`"):
            run("export", "--archive", path, "--out", path.with_suffix(".csv"))
        before, done = path.read_bytes(), run("salvage", "--archive", path)
        assert done.exit_code == 0 and path.read_bytes() == before
        path.with_name("demo-salvaged.sqlite").replace(path)
        return done.stdout

    def root(self, path, table):
        return next(row[3] for row in rows(path, "sqlite_master") if row[1] == table)

    def test_a_ruined_first_page_costs_nothing(self, sample):
        records, (certificate,) = rows(sample), rows(sample, "certificates")
        self.spoil(sample, 1)
        self.salvaged(sample)
        assert rows(sample) == records and rows(sample, "certificates") == [certificate]
        assert verify(certificate[0], sample).holds

    def test_what_a_ruined_page_held_is_pulled_again(self, station):
        rig = station()
        rig.runtime.run(3 * HOUR)
        rig.link.ask("stop")
        records = rig.records()
        for table in ("records", "journals"):
            self.spoil(rig.archive, self.root(rig.archive, table))
        self.salvaged(rig.archive)
        assert 0.95 * len(records) < len(rows(rig.archive)) < len(records)
        assert rig.records() == records and rig.runs()[0].journal.station == rig.link.hello["station"]

    def test_a_lost_certificate_is_named(self, sample):
        (certificate,) = rows(sample, "certificates")
        sample.write_bytes(sample.read_bytes()[:-4096])
        assert f"Lost from the register: {certificate[0]}" in self.salvaged(sample)

    def test_salvage_overwrites_nothing_and_makes_nothing_of_nothing(self, sample):
        with pytest.raises(InputError, match="exists"):
            run("salvage", "--archive", sample, "--out", sample)
        with pytest.raises(InputError, match="no record or certificate"):
            run("salvage", "--archive", sample.with_name("result.json"))

    def test_locked_read_only_and_misplaced_are_not_called_damaged(self, sample):
        with contextlib.closing(sqlite3.connect(sample)) as other:
            other.execute("BEGIN IMMEDIATE")
            with pytest.raises(InputError, match="another program"), open_archive(sample) as archive:
                archive.database.execute("PRAGMA busy_timeout = 0")
                archive.add("0", "0", 1, 0, [], [])
        with contextlib.closing(sqlite3.connect(f"{sample.as_uri()}?mode=ro", uri=True)) as database:
            with pytest.raises(sqlite3.Error) as caught:
                database.execute("DELETE FROM segments")
        assert "read-only" in advice(sample, caught.value)
        with pytest.raises(InputError, match="there is no folder"), open_archive(sample.parent / "a" / "b", True):
            pass
