"""Text that is too long for a line, sent in parts."""

from binascii import a2b_base64

from ..errors import Refused
from ..storage.pieces import checksum

MAX_BYTES = 3200  # with the chips' gains, a configuration must fit one journal record


class Upload:
    def __init__(self) -> None:
        self._parts: list[bytes] = []
        self.size = 0

    def put(self, offset: int, base64: str) -> None:
        """Whatever lay beyond `offset` is dropped."""
        try:
            data = a2b_base64(base64)
        except ValueError:
            raise Refused("expected base64")
        if offset + len(data) > MAX_BYTES:
            raise Refused("a configuration holds %d bytes at most" % MAX_BYTES)
        while offset < self.size:
            last = self._parts.pop()
            self.size -= len(last)
            if self.size < offset:
                self._parts.append(last[: offset - self.size])
        if data:
            self._parts.append(data)
        self.size = offset + len(data)

    def take(self, check: str) -> list[bytes]:
        """The text in pieces of whole characters, where `check` is its CRC-32."""
        parts, text, rest = self._parts, [], b""
        self._parts, self.size = [], 0
        while parts:
            rest += parts.pop(0)
            try:
                rest.decode()
            except ValueError:
                continue  # its last character goes on in the next part
            text.append(rest)
            rest = b""
        if rest or not text or "%08x" % checksum(text) != check:
            raise Refused("the upload is incomplete; send it again")
        return text
