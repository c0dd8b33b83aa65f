"""Signed certificates, and checking them with no archive."""

import contextlib
import re
import shutil
import sqlite3

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from pypdf import PdfReader

from helpers import pdf_text
from laboratory import LABORATORY, PASSPHRASE, campaign, issue, make_key, pdfsig, refused, run, valid_dcc
from pyracal import InputError, loading, verify
from pyracal.campaign.write import to_toml
from pyracal.certificates import signing


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    make_key(folder / "lab")
    (folder / "lab/secret-words.txt").write_text(PASSPHRASE + "\r\n")
    keys = {"signing_key": "key.p12", "passphrase_file": "secret-words.txt"}
    (folder / "lab/lab.toml").write_text(to_toml(LABORATORY | keys))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("socket.getaddrinfo", lambda *_, **__: pytest.fail("it went to the network"))
        number = issue(folder, laboratory="lab/lab.toml")["T1"]["certificate"]
        assert verify(folder / "out/T1.pdf", folder / "lab/pyracal.sqlite").holds
    return folder, number


@pytest.fixture
def delivered(signed, tmp_path, monkeypatch):
    """The customer's folder, as the current one."""
    for name in ("out/T1.pdf", "out/T1.xml", "lab/public.pem"):
        shutil.copy(signed[0] / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def altered(path, old, new):
    assert old in path.read_bytes()
    path.with_stem("altered").write_bytes(path.read_bytes().replace(old, new, 1))
    return path.with_stem("altered")


def test_pdfsig_accepts_a_signed_certificate_and_rejects_an_altered_one(delivered):
    said = pdfsig(delivered / "T1.pdf")
    assert all(line in said for line in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"))
    assert "Digest Mismatch" in pdfsig(altered(delivered / "T1.pdf", b"Test Laboratory", b"Best Laboratory"))


def test_signed_documents_are_still_pdf_a_3_and_a_valid_dcc(delivered):
    reader = PdfReader(delivered / "T1.pdf")
    assert reader.pdf_header == "%PDF-1.7" and "/Version" not in reader.root_object
    assert re.search(rb"pdfaid:part>3<", reader.xmp_metadata.stream.get_data())
    assert reader.attachments["dcc.xml"] == [(delivered / "T1.xml").read_bytes()]
    assert valid_dcc(delivered / "T1.xml").getroot()[-1].tag.endswith("}Signature")
    assert "Signed electronically by Test Laboratory's seal" in pdf_text(delivered / "T1.pdf")


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("T1.pdf", [(b"Test Laboratory", b"Best Laboratory"), (b"%PDF-1.7", b"%PDF-1.6"), (b"/Catalog", b"/")]),
        ("T1.xml", [(b">8.00<", b">8.10<"), (b'URI=""', b'URI="#x"'), (b"</dcc:items>", b"")]),
    ],
)
def test_verify_needs_no_archive(signed, delivered, name, changes):
    said = run("verify", name)
    assert f"{signed[1]} holds" in said and "made by Test Laboratory's seal" in said and "withdrawn" in said
    for change in changes:
        assert "altered after it was signed" in run("verify", altered(delivered / name, *change), status=3)
    (delivered / "longer").write_bytes((delivered / name).read_bytes() + b"%\n")
    assert not verify("longer").holds
    assert "That is the key in public.pem" in run("verify", name, "--signer", "public.pem")
    make_key(delivered / "other")
    assert "NOT the key" in run("verify", name, "--signer", "other/public.pem", status=3)
    assert not list(delivered.glob("*.sqlite"))


def test_a_file_with_no_signature_is_not_passed_for_want_of_an_archive(delivered):
    (delivered / "bare.xml").write_text(
        re.sub("(?s)<ds:Signature.*</ds:Signature>", "", (delivered / "T1.xml").read_text("utf-8")), "utf-8"
    )
    (delivered / "cut.pdf").write_bytes((delivered / "T1.pdf").read_bytes()[:9000])
    assert all("no signature, or is damaged" in run("verify", name, status=3) for name in ("bare.xml", "cut.pdf"))
    assert "no such archive" in refused("verify", "bare.xml", "--archive", "gone.sqlite")
    assert "no signature" in run("verify", "bare.xml", "--signer", "public.pem", status=3)


def test_the_key_and_its_pass_phrase_are_in_no_output(signed):
    with contextlib.closing(sqlite3.connect(signed[0] / "lab/pyracal.sqlite")) as database:
        kept = b"".join(database.execute("SELECT CAST(details AS BLOB), pdf, dcc FROM certificates").fetchone())
    kept += b"".join(path.read_bytes() for path in (signed[0] / "out").rglob("*.*"))
    assert not [text for text in (PASSPHRASE, "PRIVATE KEY", "key.p12", "secret-words") if text.encode() in kept]


@pytest.mark.parametrize(
    ("keys", "passphrase", "said"),
    [
        ({"signing_key": "key.pem", "signing_certificate": "public.pem"}, PASSPHRASE, None),
        ({"signing_key": "key.p12"}, "", "needs its pass phrase, in PYRACAL_PASSPHRASE"),
        ({"signing_key": "key.p12"}, "hunter2", "pass phrase is wrong"),
        ({"signing_key": "key.p12", "passphrase_file": "hunter2"}, "", "passphrase_file cannot be read"),
        ({"signing_key": "key.p12", "passphrase": "hunter2"}, "", "unknown key 'passphrase'"),
        ({"signing_key": "-----BEGIN PRIVATE KEY-----hunter2"}, "", "must be the path of a file"),
        ({"signing_key": "key.pem"}, PASSPHRASE, "no certificate of this key"),
        ({"signing_key": "key.pem", "signing_certificate": "curve/public.pem"}, PASSPHRASE, "no certificate of this"),
        ({"signing_key": "curve/key.p12"}, PASSPHRASE, "needs an RSA key"),
        ({"signing_key": "old/key.p12"}, PASSPHRASE, "is valid only from"),
    ],
)
def test_keys(key_folder, monkeypatch, keys, passphrase, said):
    monkeypatch.setenv(signing.PASSPHRASE, passphrase)
    text = (key_folder / "campaign.toml").read_text() + to_toml({"laboratory": keys})
    with pytest.raises(InputError, match=said) if said else contextlib.nullcontext() as caught:
        laboratory = loading.parse(text, key_folder / "campaign.toml").laboratory
        assert signing.load(laboratory, key_folder).name == "Test Laboratory's seal"
    assert not said or "hunter2" not in str(caught.value)


@pytest.fixture(scope="module")
def key_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    make_key(folder / "old", make_key(folder), days=-1)
    make_key(folder / "curve", ec.generate_private_key(ec.SECP256R1()))
    campaign(folder, laboratory=None)
    return folder


def test_without_its_key_a_laboratory_issues_nothing(tmp_path):
    with pytest.raises(InputError, match="signing_key cannot be read"):
        issue(tmp_path, laboratory=LABORATORY | {"signing_key": "gone.p12"})
    assert not list((tmp_path / "out").iterdir()) and "0 in" in run(
        "certificates", "--archive", tmp_path / "campaign.toml"
    )
