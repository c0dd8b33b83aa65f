"""Checks the signature of a PDF or a DCC, from the file alone. Nothing here uses the network."""

import base64
import io
import logging
from dataclasses import dataclass
from pathlib import Path

import signxml
from cryptography import x509
from lxml import etree
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from .signing import ISSUED_AS, certificates_in, fingerprint, name_of

_SPACES = {"ds": "http://www.w3.org/2000/09/xmldsig#", "dcc": "https://ptb.de/dcc"}

# It would print a traceback for each signer that no authority on this computer vouches for.
logging.getLogger("pyhanko").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Signature:
    good: bool
    reasons: list[str]
    number: str = ""  # of the certificate, where the signature vouches for it
    fingerprint: str = ""  # of the signer's public certificate, where the signature is intact


def _of_pdf(document: bytes) -> tuple[x509.Certificate, str] | None:
    """The signer and the number; None unless the signature covers every byte of the file."""
    embedded = PdfFileReader(io.BytesIO(document)).embedded_signatures[0]
    offline = ValidationContext(trust_roots=[embedded.signer_cert], allow_fetching=False)
    status = validate_pdf_signature(embedded, offline, offline, skip_diff=True)
    if not (status.intact and status.valid and status.coverage == SignatureCoverageLevel.ENTIRE_FILE):
        return None
    reason = str(embedded.sig_object.get("/Reason", ""))
    number = reason.removeprefix(ISSUED_AS) if reason.startswith(ISSUED_AS) else ""
    return x509.load_der_x509_certificate(embedded.signer_cert.dump()), number


def _of_dcc(document: bytes) -> tuple[x509.Certificate, str] | None:
    """The signer and the number; None unless the signature covers the whole document."""
    root = etree.fromstring(document, etree.XMLParser(resolve_entities=False, no_network=True))
    references = root.findall("ds:Signature/ds:SignedInfo/ds:Reference", _SPACES)
    if [each.get("URI") for each in references] != [""] or root.getroottree().docinfo.doctype:
        return None
    encoded = root.findtext("ds:Signature/ds:KeyInfo//ds:X509Certificate", "", _SPACES)
    signer = x509.load_der_x509_certificate(base64.b64decode(encoded))
    # A key that has expired since does not undo what it signed.
    expected = signxml.SignatureConfiguration(location="./", verification_time=signer.not_valid_before_utc)
    signxml.XMLVerifier().verify(document, x509_cert=signer, expect_config=expected)
    return signer, root.findtext(".//dcc:coreData/dcc:uniqueIdentifier", "", _SPACES)


def _signed(document: bytes) -> tuple[x509.Certificate, str] | None:
    try:
        return _of_pdf(document) if document.startswith(b"%PDF") else _of_dcc(document)
    except Exception:  # noqa: BLE001  a damaged file can fail anywhere in these libraries, with any error
        return None


def check(document: bytes, expected: Path | None = None) -> Signature:
    """`expected` holds the public certificate of the key that should have signed it."""
    known = certificates_in(expected, str(expected)) if expected else []
    if not (found := _signed(document)):
        return Signature(False, ["Its signature is broken: the file was altered after it was signed."])
    signer, number = found
    reasons = [f"Its signature is intact, and was made by {name_of(signer)}."]
    if not expected:
        reasons.append(
            "Anyone can take a name, so compare the key's SHA-256 fingerprint with the laboratory's:"
            f" {fingerprint(signer)}"
        )
    else:
        reasons.append(f"That is {'' if signer in known else 'NOT '}the key in {expected}.")
    return Signature(
        not expected or signer in known, reasons, "".join(filter(str.isprintable, number)), fingerprint(signer)
    )
