"""Expands a configuration of format 3, which is one of the others, compressed. Loaded only for that."""

import io
from binascii import a2b_base64, b2a_base64

import deflate

from ..errors import Refused


def expand(base64: str) -> str:
    """MicroPython passes over stray characters in base64. They are refused, as a host must read the text later."""
    try:
        data = a2b_base64(base64.encode())
        if b2a_base64(data)[:-1] == base64.encode():
            stream, parts = deflate.DeflateIO(io.BytesIO(data), deflate.ZLIB), []
            while part := stream.read(256):
                parts.append(part)
            return b"".join(parts).decode()
    except (ValueError, OSError, EOFError):
        pass
    raise Refused("zlib must be compressed text, in base64")
