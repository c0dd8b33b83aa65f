"""Signs a PDF (PAdES) and a DCC (XML signature) with the laboratory's key. Nothing here uses the network."""

import datetime as dt
import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import asn1crypto.x509
import signxml
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from lxml import etree
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from ..campaign.model import Laboratory
from ..errors import InputError

PASSPHRASE = "PYRACAL_PASSPHRASE"
ISSUED_AS = "Issued as "  # begins the reason of a PDF's signature; the number follows
_PEM = b"-----BEGIN"
_LEAST_BITS = 2048
_ROOM = 4096  # bytes in a PDF for a signature, besides its certificates


def name_of(certificate: x509.Certificate) -> str:
    """Whom it was made out to."""
    kinds = (x509.NameOID.COMMON_NAME, x509.NameOID.ORGANIZATION_NAME)
    names = [str(part.value) for kind in kinds for part in certificate.subject.get_attributes_for_oid(kind)]
    name = ", ".join(dict.fromkeys(names)) or certificate.subject.rfc4514_string()
    return "".join(filter(str.isprintable, name))


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def _der(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.DER)


class _PdfSigner(signers.Signer):
    """pyHanko's own signer parses and checks the key again for each signature, which takes longer than the rest."""

    def __init__(self, key: rsa.RSAPrivateKey, chain: list[x509.Certificate]) -> None:
        own, *issuers = (asn1crypto.x509.Certificate.load(_der(each)) for each in chain)
        super().__init__(signing_cert=own, cert_registry=SimpleCertificateStore.from_certs(issuers))
        self._key = key

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        return self._key.sign(data, padding.PKCS1v15(), hashes.SHA256())


class _Writer(IncrementalPdfFileWriter):
    def _update_meta(self) -> None:
        """The metadata stay as typst wrote and checked them for PDF/A. pyHanko would write them anew."""


class Key:
    """`chain` begins with the key's own certificate."""

    def __init__(self, key: rsa.RSAPrivateKey, chain: list[x509.Certificate]) -> None:
        self._key, self._chain = key, chain
        self.name = name_of(chain[0])

    def sign_pdf(self, document: bytes, number: str) -> bytes:
        about = signers.PdfSignatureMetadata(
            field_name="Laboratory",
            md_algorithm="sha256",
            subfilter=fields.SigSeedSubFilter.PADES,
            reason=ISSUED_AS + number,
        )
        room = 2 * (_ROOM + sum(len(_der(each)) for each in self._chain))  # written in hexadecimal
        # PDF/A wants a line end before each object (ISO 19005-3, 6.1.9). typst ends its file without one.
        writer, signer = _Writer(io.BytesIO(document + b"\n")), _PdfSigner(self._key, self._chain)
        return bytes(signers.sign_pdf(writer, about, signer, bytes_reserved=room).getvalue())

    def sign_dcc(self, document: bytes) -> bytes:
        signer = signxml.XMLSigner(c14n_algorithm=signxml.CanonicalizationMethod.EXCLUSIVE_XML_CANONICALIZATION_1_0)
        signed = signer.sign(etree.fromstring(document), key=self._key, cert=self._chain)
        return bytes(etree.tostring(signed, encoding="utf-8", xml_declaration=True)) + b"\n"


def _read(path: Path, what: str) -> bytes:
    """`what` stands for the path, in case the secret itself was written in its place."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{what} cannot be read: {error.strerror}") from None


def certificates_in(path: Path, what: str) -> list[x509.Certificate]:
    data = _read(path, what)
    try:
        return x509.load_pem_x509_certificates(data) if _PEM in data else [x509.load_der_x509_certificate(data)]
    except ValueError:
        raise InputError(f"{what} holds no X.509 certificate, as PEM or DER") from None


def _passphrase(laboratory: Laboratory, folder: Path) -> bytes | None:
    if not laboratory.passphrase_file:
        return os.fsencode(os.environ.get(PASSPHRASE, "")) or None
    data = _read(folder / Path(laboratory.passphrase_file).expanduser(), "the laboratory's passphrase_file")
    return next(iter(data.removeprefix(b"\xef\xbb\xbf").splitlines()), None) or None


def _opened(data: bytes, passphrase: bytes | None) -> tuple[Any, list[x509.Certificate]]:
    """The key, and the certificates that lie with it."""
    if _PEM not in data:
        key, own, issuers = pkcs12.load_key_and_certificates(data, passphrase)
        return key, [own, *issuers] if own else issuers
    chain = x509.load_pem_x509_certificates(data) if _PEM + b" CERTIFICATE" in data else []
    return serialization.load_pem_private_key(data, passphrase), chain


def _unlock(path: Path, passphrase: bytes | None) -> tuple[Any, list[x509.Certificate]]:
    data = _read(path, "the laboratory's signing_key")
    for attempt in dict.fromkeys([passphrase, None]):  # a pass phrase in the environment may be another key's
        with suppress(ValueError, TypeError, UnsupportedAlgorithm):
            return _opened(data, attempt)
    cause = (
        "the pass phrase is wrong" if passphrase else f"it needs its pass phrase, in {PASSPHRASE} or a passphrase_file"
    )
    raise InputError(f"{path}: the key cannot be opened: {cause}; or it is no PKCS #12 or PEM key. Nothing was issued")


def load(laboratory: Laboratory, folder: Path) -> Key:
    """Its paths start at `folder`."""
    path = folder / Path(laboratory.signing_key or "").expanduser()
    key, chain = _unlock(path, _passphrase(laboratory, folder))
    if laboratory.signing_certificate:
        file = folder / Path(laboratory.signing_certificate).expanduser()
        chain = certificates_in(file, "the laboratory's signing_certificate")
    if not isinstance(key, rsa.RSAPrivateKey) or key.key_size < _LEAST_BITS:
        raise InputError(f"{path}: PDF/A-3 needs an RSA key, and pyracal one of {_LEAST_BITS} bits or more")
    own = next((each for each in chain if each.public_key() == key.public_key()), None)
    if not own:
        raise InputError(f"{path}: no certificate of this key was found; name its file in signing_certificate")
    first, last = own.not_valid_before_utc, own.not_valid_after_utc
    if not first <= dt.datetime.now(dt.UTC) <= last:
        raise InputError(f"{path}: its certificate is valid only from {first:%Y-%m-%d} to {last:%Y-%m-%d}; renew it")
    return Key(key, [own, *(each for each in chain if each != own)])
