"""Every command finds the archive by the files that `calibrate` goes by."""

from pathlib import Path

import pytest

from helpers import write_campaign
from laboratory import LABORATORY
from pyracal import InputError, loading
from pyracal.campaign import archives
from pyracal.campaign.write import to_toml


def found(given=None):
    return archives.find_records(given).resolve(), archives.find_register(given).resolve()


@pytest.fixture
def june(tmp_path, monkeypatch):
    (tmp_path / "lab.toml").write_text(to_toml(LABORATORY))
    (tmp_path / "june/out").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "june")
    return tmp_path / "june"


def station_campaign(folder, archive, name="campaign.toml", **keys):
    return write_campaign(folder, data={"files": None, "archive": archive}, **keys).rename(folder / name)


@pytest.mark.parametrize("name", ["campaign.toml", "roof.toml"])
@pytest.mark.parametrize("laboratory", ["../lab.toml", None, {"archive": "../all.sqlite"}])
def test_a_campaign_names_it_for_its_folder_and_those_below(june, monkeypatch, name, laboratory):
    path = station_campaign(june, "records.sqlite", name, laboratory=laboratory)
    (june / "pyracal.sqlite").touch()  # a stray one
    wanted = archives.of_campaign(loading.load(path))
    wanted = wanted.records[0].resolve(), wanted.register.resolve()
    assert found() == found(path) == wanted and wanted[0] == june / "records.sqlite"
    monkeypatch.chdir("out")
    assert found() == wanted and found(Path("other.db")) == (june / "out/other.db",) * 2


def test_the_laboratorys_serves_where_no_campaign_does(june):
    assert found() == (june.parent / "pyracal.sqlite",) * 2 and archives.is_named(None)
    (june / "pyracal.sqlite").touch()
    assert found() == (june / "pyracal.sqlite",) * 2 and not archives.is_named(None)


def test_campaigns_that_differ_and_one_that_is_broken_are_not_guessed_at(june):
    for name in ("a", "b"):
        station_campaign(june, f"{name}.sqlite", f"{name}.toml")
    with pytest.raises(InputError, match="a.toml, b.toml: different archives"):
        found()
    (june / "campaign.toml").write_text(to_toml({"method": "x", "data": [{"archive": "a"}, {"archive": "b"}]}))
    with pytest.raises(InputError, match="campaign.toml: different archives"):
        archives.find_records(None)
    assert archives.find_register(None) == Path("a")
    (june / "campaign.toml").write_text("method = ")
    with pytest.raises(InputError, match="not valid TOML"):
        found()
