"""Text that is too long for a line, sent in parts."""

from binascii import a2b_base64, crc32

from ..errors import Refused

MAX_BYTES = 3200  # with the chips' gains, a configuration must fit one journal record


class Upload:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self.size = 0

    def put(self, offset: int, base64: str) -> None:
        """Whatever lay beyond `offset` is dropped."""
        try:
            data = a2b_base64(base64)
        except ValueError:
            raise Refused("expected base64")
        if offset + len(data) > MAX_BYTES:
            raise Refused("a configuration holds %d bytes at most" % MAX_BYTES)
        self._buffer = self._buffer or bytearray(MAX_BYTES)
        self.size = offset + len(data)
        self._buffer[offset : self.size] = data

    def take(self, check: str) -> str:
        """The text, where `check` is its CRC-32."""
        data = memoryview(self._buffer)[: self.size]
        self._buffer, self.size = bytearray(), 0
        try:
            if len(data) and "%08x" % crc32(data) == check:
                return str(data, "utf-8")
        except ValueError:
            pass
        raise Refused("the upload is incomplete; send it again")
