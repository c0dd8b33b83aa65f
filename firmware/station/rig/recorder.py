"""Writes one set-up's records into the journal, each day under a fresh copy of that set-up."""

import json

from ..storage import records
from ..version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.zero import Zero
    from ..storage.gains import Gains
    from ..storage.journal import Journal
    from ..storage.setup import Setup


class Recorder:
    """Each method returns its record's number, or 0 where the flash is full."""

    def __init__(self, journal: "Journal", setup: "Setup", gains: "Gains") -> None:
        self._journal = journal
        self._setup = setup
        self._gains = gains
        self._described = -1  # the UTC day on which the set-up was last recorded

    def _zero_payload(self, zero: "Zero") -> bytearray:
        return records.zero(self._setup.number, zero.kind == "dark", zero.codes)

    def append(self, kind: int, time: int, payload: bytes | bytearray, zero: "Zero") -> int:
        """`zero` is the one in force."""
        if self._described != time // 86400:
            # Daily, so that readings stay decodable when an older copy is damaged or freed.
            head = json.dumps({"setup": self._setup.number, "firmware": VERSION, "gains": self._gains.stored})
            parts = [(head[:-1] + ', "config": ').encode()] + self._setup.text + [b"}"]
            if not self._journal.append(records.SETUP, time, *parts):
                return 0
            self._journal.append(records.ZERO, time, self._zero_payload(zero))
            self._described = time // 86400
        return self._journal.append(kind, time, payload)

    def store(self, kind: int, time: int, payload: bytes | bytearray, zero: "Zero") -> int:
        """As `append`, for a record that must be on the flash before it is counted."""
        number = self.append(kind, time, payload, zero)
        if number:
            self._journal.flush()
        return number

    def store_zero(self, time: int, zero: "Zero") -> int:
        return self.store(records.ZERO, time, self._zero_payload(zero), zero)
