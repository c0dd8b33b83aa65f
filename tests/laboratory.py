"""A laboratory that issues certificates, for the tests of them."""

import datetime as dt
import shutil
import subprocess

import pytest
from lxml import etree
from typer.testing import CliRunner

from helpers import REFERENCE, clear_log, shared, write_campaign
from pyracal import InputError, calibrate
from pyracal.cli import app

LABORATORY = {"name": "Test Laboratory", "address": "1 Road", "signatory": "the signatory", "country": "CH"}
CUSTOMER = {"name": "A customer", "address": "2 Road"}
TRACEABLE = {"traceability": "WRR through cavity 7", "manufacturer": "Maker", "model": "M-1"}
TRACED = REFERENCE | TRACEABLE | {"column": "ref", "unit": "uV"}
SI = {"si": "https://ptb.de/si", "dcc": "https://ptb.de/dcc"}
PASSPHRASE = "correct horse battery"


def campaign(folder, log=None, reference=(), test=(), data=(), **keys):
    """With all that a certificate needs."""
    keys = {"laboratory": LABORATORY, "customer": CUSTOMER} | keys
    log = clear_log() if log is None else log
    return write_campaign(folder, log, {"temperature": "air"} | dict(data), TRACEABLE | dict(reference), test, **keys)


def issue(folder, *arguments, **keys):
    return calibrate(campaign(folder, *arguments, **keys), folder / "out").to_dict()["instruments"]


def logged(serial, column="t1", **keys):
    return {"serial": serial, "role": "test", "column": column, "unit": "uV"} | keys


def run(*arguments, status=0):
    """What a command prints, run in this process."""
    done = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.output


def refused(*arguments):
    with pytest.raises(InputError) as caught:
        run(*arguments)
    return str(caught.value)


def valid_dcc(path):
    document = etree.parse(path)
    etree.XMLSchema(etree.parse(shared("dcc-schema", "v3.3.0", "dcc.xsd"))).assertValid(document)
    return document


def pdfsig(path):
    if not shutil.which("pdfsig"):
        pytest.skip("pdfsig, of poppler-utils, is not installed")
    return subprocess.run(["pdfsig", "-nocert", path], capture_output=True, encoding="utf-8").stdout


def make_key(folder, key=None, days=30):
    """Writes key.p12, key.pem and public.pem, all new."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import rsa
    from cryptography.hazmat.primitives.serialization import pkcs12

    key, now = key or rsa.generate_private_key(65537, 2048), dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Test Laboratory's seal")])
    public = x509.CertificateBuilder(name, name, key.public_key(), 1, now - dt.timedelta(9), now + dt.timedelta(days))
    public = public.sign(key, hashes.SHA256())
    locked, pem = serialization.BestAvailableEncryption(PASSPHRASE.encode()), serialization.Encoding.PEM
    folder.mkdir(exist_ok=True)
    (folder / "key.p12").write_bytes(pkcs12.serialize_key_and_certificates(b"seal", key, public, None, locked))
    (folder / "key.pem").write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, locked))
    (folder / "public.pem").write_bytes(public.public_bytes(pem))
    return key
