"""The commands that carry JSON: it is put in parts, and then adopted by quoting its CRC."""

import json

from .. import heap
from ..errors import Refused
from ..storage.pieces import as_text
from .commands import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..storage.events import Report
    from ..storage.gains import Gains
    from ..storage.journal import Journal
    from .upload import Upload


class Uploading:
    USAGE = {
        "put": (2, 2, "put OFFSET BASE64: upload part of a configuration"),
        "configure": (1, 1, "configure CRC: adopt the uploaded configuration"),
        "gain": (1, 1, "gain CRC: adopt an uploaded gain correction"),
        "note": (1, 1, "note CRC: add the uploaded text to the event log"),
        "align": (1, 1, "align CRC: adopt an uploaded alignment"),
    }

    def __init__(
        self, upload: "Upload", campaign: "Campaign", gains: "Gains", journal: "Journal", report: "Report"
    ) -> None:
        self._upload, self._campaign, self._gains, self._journal, self._report = (
            upload,
            campaign,
            gains,
            journal,
            report,
        )

    async def do_put(self, offset: str, data: str) -> None:
        self._upload.put(whole(offset, 0, self._upload.size), data)

    async def do_configure(self, check: str) -> dict[str, int]:
        self._campaign.configure(self._upload.take(check))
        return {"setup": self._campaign.settings.number}

    async def do_gain(self, check: str) -> None:
        """Later readings belong to a new set-up."""
        text = as_text(self._upload.take(check))
        self._campaign.idle()
        self._report("gain", self._gains.adopt(text))
        self._campaign.renumber(False)

    async def do_align(self, check: str) -> None:
        text, tracker = as_text(self._upload.take(check)), self._campaign.configured().fixtures.tracker
        self._campaign.idle()
        if not tracker:
            raise Refused("the campaign has no tracker under [station]")
        from ..storage import fields

        try:
            tracker.align(text)
        finally:
            heap.unload(fields)
        self._report("aligned", text)

    async def do_note(self, check: str) -> None:
        try:
            text = json.loads(as_text(self._upload.take(check)))
        except ValueError:
            text = None
        if not isinstance(text, str) or len(text.encode()) > 500:
            raise Refused("a note is a JSON string of 500 bytes at most")
        self._report("note", text)
        if self._journal.full:
            raise Refused("the flash is full; pull first")
