"""A register that was restored from a backup, and so lacks certificates that customers have."""

import json
import re
import shutil
from pathlib import Path

import pytest

from helpers import ROOT, clear_log
from laboratory import CUSTOMER, LABORATORY, PASSPHRASE, TRACED, campaign, issue, logged, make_key, refused, run
from pyracal import InputError, calibrate, verify
from pyracal.campaign.write import to_toml
from pyracal.certificates import catalogue, signing
from pyracal.certificates.documents import checksum

ARCHIVE = Path("pyracal.sqlite")


@pytest.fixture(scope="module", autouse=True)
def no_plots():
    with pytest.MonkeyPatch.context() as patch:
        for name in ("against_angle", "against_time"):
            patch.setattr(f"pyracal.certificates.documents.plots.{name}", lambda *_: None)
        patch.setenv(signing.PASSPHRASE, PASSPHRASE)
        yield


def job(folder, serial, later=0, **keys):
    folder.mkdir(exist_ok=True)
    log = clear_log()
    log["time"] += later * (log["time"][1440] - log["time"][0])
    return campaign(folder, log, test={"serial": serial} | keys, laboratory="../lab.toml")


def restored(folder, **laboratory):
    """T0's certificate is in the backup. T1's was issued after it, and the customer's copy is in may/out."""
    (folder / "lab.toml").write_text(to_toml(LABORATORY | {"due_months": 24} | laboratory))
    calibrate(job(folder / "april", "T0"), folder / "april/out")
    backup = (folder / ARCHIVE).read_bytes()
    calibrate(job(folder / "may", "T1"), folder / "may/out")
    shutil.copy(folder / ARCHIVE, folder / "whole.sqlite")
    (folder / ARCHIVE).write_bytes(backup)
    return folder


@pytest.fixture(scope="module")
def laboratories(tmp_path_factory):
    make_key(signed := tmp_path_factory.mktemp("signed"))
    return {False: restored(tmp_path_factory.mktemp("unsigned")), True: restored(signed, signing_key="key.p12")}


@pytest.fixture
def signed():
    return False


@pytest.fixture
def lost(laboratories, signed, tmp_path, monkeypatch):
    """The entry that the register has lost. The laboratory's folder is the current one."""
    monkeypatch.chdir(shutil.copytree(laboratories[signed], tmp_path / "laboratory"))
    return catalogue.search(Path("whole.sqlite"), "T1")[0]


def numbers():
    return [entry.number for entry in catalogue.search(ARCHIVE)]


def altered(path, old, new):
    assert old in Path(path).read_bytes()
    Path("..", Path(path).name).write_bytes(Path(path).read_bytes().replace(old, new, 1))
    return Path("..", Path(path).name)


@pytest.mark.parametrize("left", [["T1.pdf", "T1.xml"], ["T1.pdf"]])
@pytest.mark.parametrize(("name", "out"), [("may", "may/out"), ("may", "elsewhere"), ("june", "may/out")])
def test_nothing_is_issued_while_a_lost_certificate_is_at_hand(lost, name, out, left):
    job(Path("june"), "T2", later=20)
    job(Path("may"), "T1", model="Corrected since")
    for path in Path("may/out").glob("*.*"):
        if path.name not in left:
            path.unlink()
    said = refused("calibrate", f"{name}/campaign.toml", "--out", out)
    assert lost.number in said and "pyracal recover may/out" in said and len(numbers()) == 1


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("out", ["may/out", "elsewhere"])
def test_a_campaign_that_still_states_the_same_gets_its_certificate_back_unasked(lost, out):
    delivered = Path("may/out/T1.pdf").read_bytes()
    said = run("calibrate", "may/campaign.toml", "--out", out)
    assert f"unchanged: {lost.number}" in said and f"register lacked {lost.number}" in said
    assert Path(out, "T1.pdf").read_bytes() == delivered and verify("may/out/T1.pdf").holds


def test_an_altered_file_is_not_put_back_unasked(lost):
    shutil.move(altered("may/out/T1.pdf", b"Test Laboratory", b"Best Laboratory"), "may/out/T1.pdf")
    assert lost.number in refused("calibrate", "may/campaign.toml", "--out", "may/out") and len(numbers()) == 1


def test_a_draft_does_not_overwrite_the_only_copy(lost):
    delivered = Path("may/out/T1.pdf").read_bytes()
    run("calibrate", "may/campaign.toml", "--out", "may/out", "--draft")
    assert Path(f"may/out/not-in-register/{lost.number}.pdf").read_bytes() == delivered
    assert f"unchanged: {lost.number}" in run("calibrate", "may/campaign.toml", "--out", "may/out")


def test_campaigns_with_an_archive_each_may_share_an_output_folder(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        said = run("calibrate", campaign(tmp_path / name, test={"serial": name}), "--out", tmp_path / "out")
    assert "b: issued" in said and "lacks certificate" in said


@pytest.mark.parametrize("signed", [False, True])
def test_recovered_with_its_campaign_it_is_as_if_it_had_never_been_lost(lost):
    delivered = Path("may/out/T1.pdf").read_bytes()
    assert f"Recovered {lost.number} of T1" in run("recover", ".") and "0 recovered" in run("recover", ".")
    (entry,) = catalogue.search(ARCHIVE, "T1")
    assert entry.details.pop("recovered") and entry == lost
    assert f"unchanged: {lost.number}" in run("calibrate", "may/campaign.toml", "--out", "may/out")
    assert Path("may/out/T1.pdf").read_bytes() == delivered
    assert verify("may/out/T1.pdf").holds and verify("may/out/T1.xml").holds


@pytest.mark.parametrize("signed", [False, True])
def test_with_no_evidence_at_hand_the_number_is_new_and_verify_tells_the_truth(lost, signed, monkeypatch):
    shutil.move("may/out", "../customer")
    monkeypatch.setattr("secrets.token_hex", lambda _: f"{int(lost.number[-4:], 16) ^ 1:04x}")  # no 1 in 65,536 here
    run("calibrate", "may/campaign.toml", "--out", "may/out")
    assert lost.number not in numbers()
    for name, change in (("T1.pdf", (b"Test Laboratory", b"Best Laboratory")), ("T1.xml", (b">8.00<", b">8.10<"))):
        said = run("verify", f"../customer/{name}", status=0 if signed else 3)
        assert "altered" not in said and f"lacks {lost.number}" in said and numbers()[1] in said
        assert ("It is genuine" if signed else "CANNOT BE CONFIRMED") in said
        for folder in ("../customer", "may/out"):
            said = run("verify", altered(f"{folder}/{name}", *change), status=3)
            assert "DOES NOT HOLD" in said and "altered" in said
    assert "for one measurement" in run("recover", "../customer", "may", status=3)
    assert verify("../customer/T1.pdf").holds


@pytest.mark.parametrize("signed", [True])
def test_another_key_does_not_make_a_lost_certificate_genuine(lost):
    make_key(Path("../other"))
    issue(Path("../other"), laboratory=LABORATORY | {"signing_key": "key.p12"})
    found = verify("../other/out/T1.pdf")
    assert found.undecided and not found.holds and verify("../other/out/T1.pdf", signer="../other/public.pem").holds


def test_another_laboratorys_certificate_stops_nothing_and_is_not_recovered(lost):
    shutil.rmtree("may/out")
    Path("../other").mkdir()
    issue(Path("../other"), laboratory=LABORATORY | {"name": "Another laboratory"})
    shutil.copytree("../other/out", "may/theirs")
    assert "Passed over" in run("recover", "may/theirs", "--without-campaign") and len(numbers()) == 1
    assert "lacks" not in run("calibrate", "may/campaign.toml", "--out", "may/out")


def test_an_altered_copy_is_not_recovered_even_with_its_checksum_taken_out(lost):
    content = Path("may/out/T1.pdf").read_bytes().replace(b"Test Laboratory", b"Best Laboratory")
    for copy in (content, re.sub(rb"% SHA-256.*\n", b"", content)):
        Path("may/out/T1.pdf").write_bytes(copy)
        assert "was altered" in run("recover", ".", status=3) and len(numbers()) == 1
    Path("may/out/T1.pdf").unlink()
    assert "its PDF is needed" in run("recover", ".", status=3)
    assert "no such file" in refused("recover", "gone") and "no PDF or DCC" in refused("recover", "lab.toml")


@pytest.mark.parametrize("signed", [False, True])
def test_a_lost_correction_and_the_certificate_that_it_replaced(lost):
    backup = ARCHIVE.read_bytes()
    shutil.copy("whole.sqlite", ARCHIVE)
    path = job(Path("may"), "T1", model="P-2", reason="the model was missing")
    calibrate(path, "may/corrected")
    before = run("certificates", "--json")
    ARCHIVE.write_bytes(backup)
    said = run("recover", ".", status=3)
    assert "add --without-campaign" in said and "still lacks the counts 0002" in said
    assert "has been replaced by" in run("verify", "may/out/T1.pdf", status=3)
    calibrate(job(Path("june"), "T2", later=20), "june/out")
    assert numbers()[-1].split("-")[1] == "0004"
    assert "without its campaign" in run("recover", "may/out/T1.pdf", "--without-campaign")
    rows = {row["number"]: row for row in json.loads(run("certificates", "--json"))}
    for row in json.loads(before):
        rounded = {key: pytest.approx(row[key], abs=0.13) for key in ("sensitivity", "expanded_uncertainty_percent")}
        assert rows[row["number"]] == row | rounded | {"method": rows[row["number"]]["method"]}
    assert "has been replaced by" in run("verify", "may/out/T1.pdf", status=3)


def test_recovered_without_its_campaign_it_is_not_issued_twice_and_is_no_reference(lost):
    run("recover", "may/out", "--without-campaign")
    assert "cannot be computed again" in run("verify", "may/out/T1.pdf")
    assert "Wrote 2 files" in run("certificates", "T1", "--save", "saved")
    assert f"unchanged: {lost.number}" in run("calibrate", "may/campaign.toml", "--out", "may/out")
    other = job(Path("may"), "T1", customer=CUSTOMER | {"name": "Another"})
    assert "T1: held" in run("calibrate", other, "--out", "may/out", status=3)
    reference = {key: TRACED[key] for key in ("role", "column", "unit")} | {"serial": "T1"}
    with pytest.raises(InputError, match="recovered without its campaign"):
        calibrate(campaign(Path("may"), instrument=[reference, logged("T9")], laboratory="../lab.toml"))


def test_a_new_demo_does_not_take_the_last_ones_certificates_for_lost(tmp_path):
    issue(tmp_path, test={"serial": "T9"}, laboratory=LABORATORY | {"name": "Modelled laboratory"})
    issue(tmp_path, test={"serial": "T8", "column": "ref"}, reference={"column": "t1"})
    run("demo", "--method", "iso9847-IIc-swap", "--no-certificate", "--out", tmp_path / "out")
    assert [path.name for path in sorted((tmp_path / "out").glob("T*"))] == ["T8.pdf", "T8.xml"]


def test_the_checksums_of_stored_documents_are_still_right():
    archive = ROOT / "tests/samples/register-v3-recovered/pyracal.sqlite"
    documents = [each for entry in catalogue.search(archive) for each in catalogue.documents(archive, entry.number)]
    assert [checksum.is_right(document) for document in documents] == [True] * 4


@pytest.fixture
def earlier_release(tmp_path, monkeypatch):
    """The standing certificate of a stored register, which has no checksum, and its PDF and DCC."""
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/samples/register-v2", tmp_path / "sample"))
    (entry,) = catalogue.search(ARCHIVE)
    return entry, *catalogue.documents(ARCHIVE, entry.number)


def test_an_earlier_releases_lost_certificate_is_not_called_altered_and_is_recovered(earlier_release):
    entry, pdf, dcc = earlier_release
    Path("copy.pdf").write_bytes(pdf)
    ARCHIVE.unlink()
    run("enter", "X", "--date", "2020-01-01", "--sensitivity", 9, "--uncertainty", 1)
    assert verify("copy.pdf").undecided and "altered" not in run("verify", "copy.pdf", status=3)
    assert "its pages were not checked" in run("recover", "copy.pdf", "--without-campaign")
    assert catalogue.documents(ARCHIVE, entry.number) == (pdf, dcc) and verify("copy.pdf").holds


def test_a_number_that_an_earlier_release_issued_twice(earlier_release):
    entry, pdf, dcc = earlier_release
    created = re.search(rb"/CreationDate ?\(D:(\d{14})", pdf)[1]
    Path("first.pdf").write_bytes(pdf.replace(created, b"%d" % (int(created) - 1)))
    assert "issued twice" in run("verify", "first.pdf")
    assert "It was altered" in run("verify", altered("first.pdf", b"/Lang", b"/Lung"), status=3)
    Path("first.xml").write_bytes(dcc.replace(entry.details["issued"].encode(), b"2026-07-01"))
    assert "seems to have been issued twice" in run("verify", "first.xml", status=3)
    assert "It was altered" in run("verify", altered("first.xml", b">8.00<", b">8.10<"), status=3)


@pytest.mark.parametrize("signed", [True])
def test_a_signed_number_that_was_issued_twice(lost, monkeypatch):
    shutil.move("may/out", "../customer")
    monkeypatch.setattr("secrets.token_hex", lambda _: lost.number[-4:])
    monkeypatch.setattr("pyracal.certificates.documents.content._STATEMENT", "In other words.")
    run("calibrate", "may/campaign.toml", "--out", "may/out")
    assert all("issued twice" in run("verify", f"../customer/T1.{kind}") for kind in ("pdf", "xml"))
    run("withdraw", lost.number, "--reason", "a test")
    assert "withdrawn" in run("verify", "../customer/T1.pdf", status=3)
