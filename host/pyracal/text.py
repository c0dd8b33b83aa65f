"""Text files as people save them."""

import codecs
from collections.abc import Callable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def spelt_out(text: str, shown: Callable[[str], bool]) -> str:
    """With its code point in place of each character that cannot be `shown`."""
    return "".join(letter if shown(letter) else f"[U+{ord(letter):04X}]" for letter in text)


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from where the zero bytes fall."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for name, zeros, others in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if zeros.count(0) > 0.8 * len(zeros) and others.count(0) < 0.1 * len(others):
            return name
    return None


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8 with LF line ends, and the encoding that it had.

    Bytes that are not UTF-8 are taken as Windows-1252, unless `encoding` says otherwise.
    """
    encoding = wide_encoding(data) or encoding
    if not encoding:
        encoding = "utf-8"
        try:
            data.isascii() or data.decode()
        except UnicodeDecodeError:
            encoding = "cp1252"
    if encoding != "utf-8":
        data = data.decode(encoding, errors="replace").encode()
    if b"\xef" in data:  # marks also stand inside files that were joined end to end
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding
