"""The SHA-256 that an unsigned certificate carries of itself, in a comment at its end.

It tells an intact copy from an edited one where the register has lost the original. It is no signature: somebody who
knows of it can compute it again.
"""

import hashlib
import re

_LINE = re.compile(rb"(?:%|<!--) SHA-256 of this file without this line: [0-9a-f]{64}(?: -->)?\n")


def added_to(document: bytes) -> bytes:
    """Return a PDF or an XML file with its checksum."""
    text = b" SHA-256 of this file without this line: " + hashlib.sha256(document).hexdigest().encode()
    if not document.startswith(b"%PDF"):
        return document + b"<!--" + text + b" -->\n"
    place = document.rindex(b"startxref")  # no object moves, and PDF/A allows nothing after the end mark
    return document[:place] + b"%" + text + b"\n" + document[place:]


def is_right(document: bytes) -> bool:
    """Return whether the document has a checksum, and is as it was when that was added."""
    lines = list(_LINE.finditer(document))
    return bool(lines) and added_to(document[: lines[-1].start()] + document[lines[-1].end() :]) == document
