"""Certificates are PDF/A-3b, by the reference validator."""

import shutil
import subprocess

import pytest

from laboratory import LABORATORY, PASSPHRASE, issue, make_key
from pyracal.certificates import signing


@pytest.mark.skipif(not shutil.which("verapdf"), reason="verapdf is not on PATH")
@pytest.mark.parametrize("keys", [{}, {"signing_key": "key.p12"}], ids=["unsigned", "signed"])
def test_verapdf_accepts_a_certificate(tmp_path, monkeypatch, keys):
    monkeypatch.setenv(signing.PASSPHRASE, PASSPHRASE)
    make_key(tmp_path)
    issue(tmp_path, laboratory=LABORATORY | keys)
    command = ["verapdf", "--flavour", "3b", "--format", "text", tmp_path / "out/T1.pdf"]
    done = subprocess.run(command, capture_output=True)
    assert done.stdout.startswith(b"PASS"), done.stdout + done.stderr
