"""What was stored in each format version still opens whole. The samples are never edited."""

import contextlib
import hashlib
import json
import shutil
import sqlite3

import pytest

from helpers import DAY, MORNING, ROOT
from pyracal import InputError, calibrate, history, verify
from pyracal.bench import scenario
from pyracal.bench.cpython import Processor
from pyracal.bench.runtime import BenchPort
from pyracal.data.archive.runs import runs_of
from pyracal.data.archive.store import open_archive
from pyracal.loading import load
from pyracal.station.link.protocol import Link
from pyracal.station.link.pull import pull


@pytest.fixture
def sample(tmp_path):
    return shutil.copytree(ROOT / "tests/samples/v1", tmp_path / "v1")


@contextlib.contextmanager
def booted(sample, time):
    built = scenario.build(load(sample / "campaign.toml"), time, ideal=True)
    built.bench.rtc.set(time, time)
    with contextlib.closing(Processor(built.bench)) as board:
        files = board.flash.mount()
        files.mkdir("journal")
        for path in (sample / "flash").rglob("*"):
            if path.is_file():
                with files.open(path.relative_to(sample / "flash").as_posix(), "wb") as file:
                    file.write(path.read_bytes())
        board.power_on()
        yield board, Link(BenchPort(board))


def test_a_station_boots_from_a_flash_with_short_readings_and_goes_on(tmp_path):
    sample = shutil.copytree(ROOT / "tests/samples/v2", tmp_path / "v2")
    with booted(sample, MORNING) as (board, link), open_archive(sample / "demo.sqlite", create=True) as archive:
        assert link.ask("status")["instruments"][1]["lacks"] == ["13 more series", "1 more day", "noon", "afternoon"]
        board.run(1300)
        assert not pull(link, archive).lost and len(link.ask("segments")["segments"]) == 1
        stored = b"".join(record.payload for record in archive.records(link.hello["journal"], 120))
    assert hashlib.sha256(stored).hexdigest().startswith("40843fd6ac42f9df")
    result = calibrate(sample / "campaign.toml").to_dict()["instruments"]["T1"]
    assert result["series_used"] == 5 and result["sensitivity"] == pytest.approx(14.172, rel=1e-4)


def test_a_station_boots_from_a_flash_with_ranges_and_sensors_and_goes_on(tmp_path):
    sample = shutil.copytree(ROOT / "tests/samples/configuration-v2", tmp_path / "mixed")
    with booted(sample, MORNING) as (board, link), open_archive(sample / "demo.sqlite", create=True) as archive:
        board.run(700)
        assert not link.ask("status")["problems"] and not pull(link, archive).lost
        assert {8, 9} < {record.kind for record in archive.records(link.hello["journal"], 120)}
    found = calibrate(sample / "campaign.toml").to_dict()["instruments"]
    for serial, then in json.loads((sample / "expected.json").read_text("utf-8")).items():
        assert found[serial]["series_used"] == 2
        assert {key: found[serial][key] for key in then} == pytest.approx(then, rel=1e-3), serial


def test_a_station_boots_from_a_flash_with_a_compressed_configuration_and_goes_on(tmp_path):
    sample = shutil.copytree(ROOT / "tests/samples/configuration-v3", tmp_path / "forty")
    assert b'"format":3' in (sample / "flash/journal/00000001").read_bytes()
    with booted(sample, MORNING) as (board, link), open_archive(sample / "demo.sqlite", create=True) as archive:
        board.run(700)
        assert not link.ask("status")["problems"] and not pull(link, archive).lost
        assert runs_of(archive)[0].setup.config == json.loads((sample / "config.json").read_text("utf-8"))
    found = calibrate(sample / "campaign.toml").to_dict()["instruments"]["CMP11 240040"]
    assert found["series_used"] == 2 and found["sensitivity"] == pytest.approx(8.45, rel=1e-3)


def test_a_station_boots_from_its_old_flash_and_goes_on(sample):
    with booted(sample, MORNING + DAY) as (board, link):
        status = link.ask("status")
        assert (status["running"], status["zero"], status["problems"]) == (True, "night", [])
        assert status["journal"]["confirmed"] > 0 and 1 / status["instruments"][1]["mean_factor"] == pytest.approx(
            14.172, 1e-3
        )
        board.run(2300)  # too short to measure the response time again
        assert link.ask("status")["instruments"][1]["series"] == status["instruments"][1]["series"] + 1
        with open_archive(sample / "fresh.sqlite", create=True) as fresh, open_archive(sample / "demo.sqlite") as old:
            assert not pull(link, fresh).lost and pull(link, old).new
            assert fresh.records(link.hello["journal"]) == old.records(link.hello["journal"])
            assert [link.ask(f"read {base} 4 1") for base, _ in link.ask("segments")["segments"]] == ["AQ==", "Ag=="]
            assert runs_of(fresh)[-1].setup.gains["1"]["ppm"] == 120


def test_the_archive_gives_its_records_certificate_and_result(sample):
    with open_archive(sample / "demo.sqlite") as archive:
        assert {record.kind for identity in archive.journals() for record in archive.records(identity)} == {
            1,
            2,
            3,
            4,
            5,
            6,
        }
        monitored, measured = runs_of(archive)[-2:]
    assert monitored.readings[-1].spread[0][3] == 20 and ("note", "Première note") in [
        event[2:] for event in measured.journal.events
    ]
    stored = json.loads((sample / "result.json").read_text("utf-8"))
    now, then = calibrate(sample / "campaign.toml").to_dict(), stored["instruments"]["T1"]
    assert now.keys() >= stored.keys() and now["instruments"]["T1"].keys() >= then.keys()
    assert now["inputs"] == stored["inputs"]
    assert now["instruments"]["T1"]["sensitivity"] == pytest.approx(then["sensitivity"], rel=1e-6)
    assert list(history("T1", sample / "demo.sqlite")["number"]) == [then["certificate"]]
    assert verify(then["certificate"], sample / "demo.sqlite").holds


def test_a_newer_or_foreign_archive_is_refused_untouched(sample):
    path = sample / "demo.sqlite"
    for pragma, said in (("user_version = 2", "is newer"), ("application_id = 7", "not a pyracal archive")):
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.execute(f"PRAGMA {pragma}")
        before = path.read_bytes()
        with pytest.raises(InputError, match=said), open_archive(path, create=True):
            pass
        assert path.read_bytes() == before
