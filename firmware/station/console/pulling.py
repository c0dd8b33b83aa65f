"""The commands on the journal, and the greeting that says whose it is."""

from ..campaign.housekeeping import report_dropped
from ..errors import Refused
from ..sequences import METHODS
from ..storage.frames import FORMAT
from ..storage.pieces import PIECE, Long
from ..version import VERSION
from .commands import names, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..campaign.campaign import Campaign
    from ..drivers.board import Board
    from ..storage.events import Report
    from ..storage.journal import Journal

PROTOCOL = 1
_MAX_READ = 3072


class Pulling:
    USAGE = {
        "hello": (0, 0, "hello: versions and identity"),
        "segments": (0, 0, "segments: list the journal's files"),
        "read": (3, 3, "read SEGMENT OFFSET COUNT: journal bytes"),
        "confirm": (2, 2, "confirm JOURNAL NUMBER: a host holds the records up to this one"),
        "erase": (0, 1, "erase JOURNAL: delete every record"),
    }

    def __init__(self, journal: "Journal", campaign: "Campaign", board: "Board", report: "Report") -> None:
        self._journal, self._campaign, self._board, self._report = journal, campaign, board, report

    async def do_hello(self) -> dict[str, object]:
        return {
            "protocol": PROTOCOL,
            "firmware": VERSION,
            "board": self._board.name,
            "station": self._board.identity(),
            "journal": self._journal.identity,
            "journal_format": FORMAT,
            "commands": names(),
            "methods": sorted(METHODS),
        }

    async def do_segments(self) -> dict[str, object]:
        journal = self._journal
        report_dropped(journal, self._report)
        journal.flush()
        return {
            "journal": journal.identity,
            "segments": journal.segments(),
            "stored": journal.stored,
            "dropped": journal.dropped,
        }

    async def do_read(self, base: str, offset: str, count: str) -> Long:
        start, size = whole(offset, 0, 1 << 20), whole(count, 1, _MAX_READ)
        with self._journal.open_segment(whole(base)) as file:
            file.seek(start)
            return Long([file.read(min(PIECE, size - at)) for at in range(0, size, PIECE)], True)

    async def do_confirm(self, identity: str, number: str) -> None:
        self._journal.confirm(identity, whole(number))

    async def do_erase(self, identity: str = "") -> None:
        """Begin a new journal, with a new identity."""
        self._campaign.idle()
        if identity != self._journal.identity:
            raise Refused("to erase every record, quote the journal: erase " + self._journal.identity)
        self._journal.erase(self._board.watchdog.feed, self._board.entropy())
        self._report("erased", identity)
        self._campaign.renumber(True)
