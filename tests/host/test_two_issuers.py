"""Issuing beside other users of the archive, and being killed while issuing. Nothing here is timed."""

import contextlib
import itertools
import json
import shutil
import sqlite3
import tempfile

import pytest
import typst

from helpers import clear_log, pdf_text
from laboratory import LABORATORY, PASSPHRASE, TRACED, campaign, logged, make_key, run
from pyracal import InputError, calibrate, loading, verify
from pyracal.certificates import catalogue, previewing, signing
from pyracal.certificates.comparison import histories_of
from pyracal.certificates.documents import pdf
from pyracal.certificates.register import Register


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    for name in ("against_angle", "against_time"):
        monkeypatch.setattr(f"pyracal.certificates.documents.plots.{name}", lambda *_: None)


def campaign_of(folder, serials, **laboratory):
    """Its register is in the folder above."""
    folder.mkdir()
    log = clear_log().assign(**dict.fromkeys(serials, lambda log: log["t1"]))
    instruments = [TRACED, *(logged(serial, serial) for serial in serials)]
    return campaign(
        folder, log, instrument=instruments, laboratory=LABORATORY | {"archive": "../all.sqlite"} | laboratory
    )


def counts(folder):
    return sorted((entry.number.split("-")[1], entry.serial) for entry in catalogue.search(folder / "all.sqlite"))


def before_each_call(monkeypatch, owner, name, action):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **keys: (action(), original(*given, **keys))[1])


def once_while_typesetting(monkeypatch, action):
    waiting = [action]
    before_each_call(monkeypatch, pdf, "render", lambda: waiting and waiting.pop()())


def test_the_archive_is_not_locked_while_a_certificate_is_typeset_or_signed(tmp_path, monkeypatch):
    make_key(tmp_path)
    monkeypatch.setenv(signing.PASSPHRASE, PASSPHRASE)
    path, free = campaign_of(tmp_path / "one", "AB", signing_key="../key.p12"), []

    def lock_it():
        with contextlib.closing(sqlite3.connect(tmp_path / "all.sqlite", timeout=0)) as other:
            free.append(other.execute("BEGIN EXCLUSIVE"))

    for owner, name in ((pdf, "render"), (signing, "load"), (signing.Key, "sign_pdf"), (signing.Key, "sign_dcc")):
        before_each_call(monkeypatch, owner, name, lock_it)
    calibrate(path, tmp_path / "out")
    assert len(free) == 7 and counts(tmp_path) == [("0001", "A"), ("0002", "B")]


def test_an_issuer_that_is_overtaken_takes_the_next_number(tmp_path, monkeypatch):
    one, other = campaign_of(tmp_path / "one", "AB"), campaign_of(tmp_path / "other", "C")
    once_while_typesetting(monkeypatch, lambda: calibrate(other, other.parent / "out"))
    numbered = calibrate(one, tmp_path / "out").to_dict()["instruments"]["A"]["certificate"]
    assert counts(tmp_path) == [("0001", "C"), ("0002", "A"), ("0003", "B")]
    assert f"No. {numbered}" in pdf_text(tmp_path / "out/A.pdf") and numbered in (tmp_path / "out/A.xml").read_text()


def test_two_issuers_of_one_campaign_deliver_one_certificate(tmp_path, monkeypatch):
    path = campaign_of(tmp_path / "one", "A")
    once_while_typesetting(monkeypatch, lambda: calibrate(path, tmp_path / "first"))
    assert "A: unchanged" in run("calibrate", path, "--out", tmp_path / "second")
    assert (tmp_path / "first/A.pdf").read_bytes() == (tmp_path / "second/A.pdf").read_bytes()


def test_a_preview_is_not_issued_if_the_register_changes_while_it_is_typeset(tmp_path, monkeypatch):
    path = campaign_of(tmp_path / "one", "A")
    analysis = loading.analysed(loading.load(path))
    seen = previewing.preview(analysis, histories_of(analysis), "A")
    once_while_typesetting(monkeypatch, lambda: calibrate(path, tmp_path / "first"))
    with pytest.raises(InputError, match="since the preview"):
        previewing.issue(analysis, histories_of(analysis), seen)
    assert counts(tmp_path) == [("0001", "A")]


def test_a_kill_at_any_step_leaves_no_number_that_the_register_lacks(tmp_path, monkeypatch):
    """A copy of all files, taken at a step, is what a kill at that step would leave."""
    live, steps = tmp_path / "live", itertools.count()
    (live / "temporary").mkdir(parents=True)
    path = campaign_of(live / "one", "AB")
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(live / "temporary"))
        places = [(typst, "compile"), (Register, "add"), (Register, "revision"), (type(live), "replace")]
        for owner, name in places:
            before_each_call(patch, owner, name, lambda: shutil.copytree(live, tmp_path / f"killed-{next(steps)}"))
        calibrate(path, live / "out")
    numbers, by_progress = [entry.number for entry in catalogue.search(live / "all.sqlite")], {}
    for killed in sorted(tmp_path.glob("killed-*")):
        registered = [entry.number for entry in catalogue.search(killed / "all.sqlite")]
        written = b"".join(
            file.read_bytes() for file in killed.rglob("*") if file.is_file() and ".sqlite" not in file.name
        )
        assert [number for number in numbers if number.encode() in written and number not in registered] == []
        by_progress[len(registered)] = killed
    assert sorted(by_progress) == [0, 1, 2]
    killed = by_progress[1]
    calibrate(killed / "one/campaign.toml", killed / "out")
    states = json.loads((killed / "out/result.json").read_text("utf-8"))["instruments"]
    assert [states[serial]["issue"]["state"] for serial in "AB"] == ["unchanged", "issued"]
    assert (
        counts(killed) == [("0001", "A"), ("0002", "B")] and verify(killed / "out/A.pdf", killed / "all.sqlite").holds
    )
