"""Years of other records cost a command next to nothing, and the outline that makes it so never goes stale."""

import contextlib
import random
import shutil
import sqlite3
import tomllib

import pandas as pd
import pytest
from past_years import add_past, begin_journal_at

import helpers
import laboratory
from helpers import DAY, HOUR, MIDNIGHT
from pyracal import calibrate, loading
from pyracal.campaign.write import to_toml
from pyracal.data.archive import journal, outline, outline_cache
from pyracal.data.archive.runs import journals_of
from pyracal.data.archive.store import Archive, open_archive
from pyracal.field import export
from pyracal.web.desk import Opened


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """A stopped station with one day in its journal, whose numbers leave room for a past."""

    def later_numbers(_, runtime):
        begin_journal_at(runtime.flash.mount(), 1_000_000, int(MIDNIGHT))

    instruments = helpers.wired(3)
    instruments[1]["thermistor"] = {"channel": 4}
    folder = tmp_path_factory.mktemp("recorded")
    with helpers.running(folder, at=MIDNIGHT, before=later_numbers, instrument=instruments) as made:
        made.runtime.run(DAY - 60)
        made.link.ask("stop")
        made.pull()
        yield made


@pytest.fixture
def folder(rig, tmp_path):
    return shutil.copytree(rig.folder, tmp_path / "copy")


@pytest.fixture
def small_sections(monkeypatch):
    monkeypatch.setattr(outline, "_SECTION_RECORDS", 50)
    monkeypatch.setattr(outline_cache, "_WORTH_STORING", 1)


@pytest.fixture
def records_read(monkeypatch):
    """A list that gets the count of each reading of records from an archive."""
    counts, real = [], Archive.records

    def counted(*arguments, **keys):
        found = real(*arguments, **keys)
        counts.append(len(found))
        return found

    monkeypatch.setattr(Archive, "records", counted)
    return counts


def execute(path, statement, *values):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def contents(path, until=None):
    """All that the outline says, and all that is loaded by it."""
    with open_archive(path) as archive:
        (found,) = journals_of(archive, until=until)
        runs = [(run.setup, run.first, run.last, run.reading_count, run.load().records) for run in found.runs]
        return runs, found.events, found.gaps, found.complaint()


def uncached(path, until=None):
    bare = shutil.copy(path, path.with_name("bare.sqlite"))
    execute(bare, "DELETE FROM outlines")
    return contents(bare, until)


@pytest.mark.parametrize("one_setup", [False, True])
def test_commands_read_hardly_more_records_beside_a_past(rig, folder, records_read, one_setup):
    campaign, archive = folder / "campaign.toml", folder / "demo.sqlite"
    fields = tomllib.loads(campaign.read_text(encoding="utf-8"))
    fields["data"][0]["start"] = "2026-06-10T07:00:00Z"
    campaign.write_text(to_toml(fields), encoding="utf-8")

    def cost():
        records_read.clear()
        result = calibrate(campaign).to_dict()["instruments"]["T2"]
        laboratory.run("export", campaign, "--out", folder / "own.csv")
        events = laboratory.run("events", "--archive", archive, "--start", "2026-06-10 07:00")
        assert rig.command("pull", "--archive", archive).exit_code == 0
        return sum(records_read), (result["sensitivity"], (folder / "own.csv").read_bytes(), events)

    alone, expected = cost()
    add_past(archive, 60, one_setup)
    assert not Opened.read(campaign).outdated  # though the archive gets its outline just then
    beside, found = cost()
    assert found == expected and beside < 1.5 * alone


def test_no_change_to_the_records_leaves_a_stale_outline(folder, small_sections):
    path, chance = folder / "demo.sqlite", random.Random(0)
    add_past(path, 6)
    records = execute(path, "SELECT * FROM records")
    setups = [row for row in records if row[2] == journal.SETUP]
    for _ in range(12):
        before, row = contents(path), chance.choice(chance.choice([records, setups]))
        assert execute(path, "SELECT count(*) FROM outlines")[0][0] > 100
        execute(path, "DELETE FROM records WHERE number = ?", row[1])
        assert contents(path) == uncached(path) != before
        execute(path, "INSERT INTO records VALUES (?, ?, ?, ?, ?)", *row)
        assert contents(path) == before
        execute(path, "UPDATE records SET payload = x'' WHERE number = ?", row[1])
        until = {row[0]: chance.choice(records)[1]}
        assert contents(path) == uncached(path) and contents(path, until) == uncached(path, until)
        records.remove(row)
        setups = [each for each in setups if each != row]


@pytest.mark.parametrize(
    "spoil",
    [
        "UPDATE outlines SET section = substr(section, 2) WHERE rowid = 5",
        "DELETE FROM outlines WHERE rowid = 5",
        "UPDATE outlines SET release = '0.0.1', section = (SELECT section FROM outlines WHERE rowid = 1)",
    ],
)
def test_a_damaged_outline_or_another_releases_is_made_again(folder, small_sections, records_read, spoil):
    before = contents(path := folder / "demo.sqlite")
    execute(path, spoil)
    assert contents(path) == before
    records_read.clear()
    with open_archive(path) as archive:
        journals_of(archive)
    assert sum(records_read) < 10


def test_an_archive_that_another_program_is_writing_is_read_all_the_same(folder, small_sections, monkeypatch):
    monkeypatch.setattr(outline_cache, "_WAIT_MS", 0)
    with contextlib.closing(sqlite3.connect(path := folder / "demo.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        locked = contents(path)
    assert not execute(path, "SELECT 1 FROM sqlite_master WHERE name = 'outlines'") and contents(path) == locked


def test_a_record_that_comes_while_the_outline_is_made_is_not_hidden(folder, small_sections, monkeypatch):
    path, real = folder / "demo.sqlite", outline_cache.sections_after
    (row,) = execute(path, "SELECT * FROM records LIMIT 1 OFFSET 500")
    execute(path, "DELETE FROM records WHERE number = ?", row[1])

    def then_pulled(*arguments):
        yield from real(*arguments)
        execute(path, "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?)", *row)

    monkeypatch.setattr(outline_cache, "sections_after", then_pulled)
    assert (row[1], row[1]) in contents(path)[2] and (row[1], row[1]) not in contents(path)[2]


def test_an_export_in_batches_is_the_export_at_once(folder, small_sections, monkeypatch):
    path, campaign = folder / "demo.sqlite", folder / "campaign.toml"
    add_past(path, 2, one_setup=True)
    execute(path, "UPDATE records SET time = time - ? WHERE number > 1000900", 2 * HOUR)  # a clock that was set back
    fields = tomllib.loads(campaign.read_text(encoding="utf-8"))
    fields["data"][0] |= {"start": "2026-06-09T18:00:00Z", "end": "2026-06-10T19:00:00Z", "clock_offset": 0.3}
    campaign.write_text(to_toml(fields), encoding="utf-8")
    whole = export.export(path, folder / "whole.csv", campaign=loading.load(campaign))
    monkeypatch.setattr(export, "_BATCH_ROWS", 500)
    assert export.export(path, folder / "batches.csv", campaign=loading.load(campaign)) == whole
    batches, at_once = (pd.read_csv(folder / name) for name in ("batches.csv", "whole.csv"))
    sun = ["apparent_zenith", "azimuth"]  # interpolated or not by the count of rows, which can change the last digit
    assert batches.drop(columns=sun).equals(at_once.drop(columns=sun))
    assert (batches[sun] - at_once[sun]).abs().max(axis=None) < 0.0011
    assert whole.rows == 3 * execute(path, "SELECT count(*) FROM records WHERE kind = ?", journal.READING)[0][0]


def test_an_archive_that_was_left_empty_stops_nothing(tmp_path):
    """A full disk or a kill at the first issue leaves a file of no bytes."""
    (tmp_path / "pyracal.sqlite").touch()
    assert calibrate(laboratory.campaign(tmp_path)).to_dict()["instruments"]["T1"]["conforms"]
    assert not (tmp_path / "pyracal.sqlite").read_bytes()
    number = laboratory.issue(tmp_path)["T1"]["certificate"]
    assert number in laboratory.run("certificates", "--archive", tmp_path / "pyracal.sqlite")
