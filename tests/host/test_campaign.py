import pytest

from helpers import clear_log, pyracal, refusal, write_campaign
from pyracal import InputError
from pyracal.campaign.template import TEMPLATE
from pyracal.loading import load, parse


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("latitude", "latitdue", "[site]: unknown key 'latitdue'; did you mean 'latitude'?"),
        ("sensitivity = 10.0", "sensitivty = 10.0", "[[instrument]] 1 (REF): unknown key 'sensitivty'"),
        ("sensitivity = 10.0", "", "[[instrument]] 1 (REF): a reference needs its sensitivity"),
        ("sensitivity = 10.0", "sensitivity = nan", "finite"),
        ("sensitivity = 10.0", "sensitivity = -1", "greater than 0"),
        (
            "sensitivity = 10.0",
            "sensitivity = 10,0",
            "not valid TOML: Expected newline or end of document after a statement (at line",
        ),
        ("latitude = 39.742", "latitude = 139", "latitude = '139': must be less than or equal to 90"),
        ("latitude = 39.742", "latitude = true", "must be a valid number"),
        ('"iso9847-Ia"', '"iso9847"', "'iso9847-Ia'"),
        ('serial = "T1"', 'serial = "ref"', "two instruments have the serial"),
        ('serial = "T1"', "serial = 1234", "must be text in quotes"),
        ("channel = 2", "channel = 1", "channel 1 is already REF's"),
        ('role = "test"', 'role = "reference"\nsensitivity = 1\nuncertainty = 1', "exactly one"),
        ("[[data]]\n", "[data]\n", "write [[data]]"),
        ('# timezone = "-07:00"', 'timezone = "Europe/Berln"', "did you mean 'Europe/Berlin'?"),
        ('# files = ["logger-*.csv"]', 'files = ["a.csv"]', "[[data]] 1: give either files"),
        ('archive = "pyracal.sqlite"', 'archive = "C:\\Users\\me"', "Windows paths"),
        ('# unit = "mV"', 'unit = "W/m2"', "needs logged_with"),
        ("# zero = ", "tilt = 30 #", "the method is iso9847-Ib"),
    ],
)
def test_each_mistake_is_named_with_its_place(old, new, said, tmp_path):
    with pytest.raises(InputError) as error:
        parse(TEMPLATE.replace(old, new, 1), tmp_path / "c.toml")
    assert "c.toml" in str(error.value) and said in str(error.value)


def test_an_archives_start_needs_a_timezone_only_where_it_has_no_offset(tmp_path):
    def starting(moment):
        line = 'archive = "pyracal.sqlite"'
        return parse(TEMPLATE.replace(line, f"start = {moment}\n{line}", 1), tmp_path / "c.toml")

    assert starting("2026-06-11T00:00:00Z").data[0].start.day == 11
    for moment in ("2026-06-11", "2026-06-11T00:00:00"):
        with pytest.raises(InputError, match='timezone = "UTC"'):
            starting(moment)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding, tmp_path):
    text = TEMPLATE.replace('"T1"', '"Grün"').replace("\n", "\r\n")
    (tmp_path / "c.toml").write_bytes(text.encode(encoding))
    assert load(tmp_path / "c.toml").tests[0].serial == "Grün"


def test_a_missing_column_gives_one_message_and_writes_nothing(tmp_path):
    path = write_campaign(tmp_path, clear_log(), test={"column": "t_1"})
    message = refusal(pyracal("calibrate", path, "--out", tmp_path / "out"))
    assert "log.csv: no column 't_1' for instrument T1; did you mean 't1'?" in message
    assert not (tmp_path / "out").exists()


def test_a_zone_is_never_guessed(tmp_path):
    path = write_campaign(tmp_path, clear_log(), {"timezone": None})
    assert "does not state its time zone" in refusal(pyracal("calibrate", path, cwd=tmp_path))
