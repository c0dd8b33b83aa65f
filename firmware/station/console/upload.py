"""Text that is too long for a line, sent in parts."""

from binascii import a2b_base64, crc32

from ..errors import Refused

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
        if offset < self.size:
            self._parts = [b"".join(self._parts)[:offset]] if offset else []
        if data:
            self._parts.append(data)
        self.size = offset + len(data)

    def take(self, check: str) -> str:
        """The text, where `check` is its CRC-32."""
        data = b"".join(self._parts)
        self._parts, self.size = [], 0
        try:
            if data and "%08x" % crc32(data) == check:
                return data.decode()
        except ValueError:
            pass
        raise Refused("the upload is incomplete; send it again")
