"""A stand-in for MicroPython's `deflate`, which only expands."""

import io
import zlib
from types import SimpleNamespace


def _expanded(stream: io.BytesIO, _format: int) -> io.BytesIO:
    try:
        return io.BytesIO(zlib.decompress(stream.read()))
    except zlib.error:
        raise OSError(22) from None


def deflate_module() -> SimpleNamespace:
    return SimpleNamespace(DeflateIO=_expanded, ZLIB=2)
