"""The event log: notes in the journal, and in the diagnostic messages."""

import json

from . import diagnostics, records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .journal import Journal

    Report = Callable[[str, str], None]  # how every part gets `Events.report`

# The host needs these to judge the readings, also those from before or after the time that the flash was full.
_VITAL = (
    " boot safe-mode clock-set records-dropped configured homed tracker-slip open-wire sensor gps-place"
    " response-time wall-temperature "
)


class Events:
    def __init__(self, journal: "Journal", stamp: "Callable[[], int]") -> None:
        self._journal = journal
        self._stamp = stamp

    def report(self, code: str, text: str) -> None:
        diagnostics.log(code + " " + text[-100:], code.endswith("fault"))
        payload = json.dumps({"code": code, "text": text[-600:]}).encode()
        self._journal.append(records.EVENT, self._stamp(), payload, vital=" %s " % code in _VITAL)
