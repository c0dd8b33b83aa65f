"""What goes on beside any campaign: logging what a boot finds, the LED, and keeping the journal on the flash."""

import asyncio

from ..storage import store
from ..version import VERSION
from .supervisor import BEAT_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.events import Report
    from ..storage.journal import Journal
    from ..storage.settings import Settings
    from ..timing.clock import Clock
    from ..timing.gate import Gate
    from .campaign import Campaign
    from .resets import Resets

_FLUSH_MS = 35000  # with a wait for a scan on top, a power cut still loses under 60 s


def report_boot(resets: "Resets", journal: "Journal", report: "Report") -> None:
    report("safe-mode" if resets.safe_mode else "boot", "firmware %s, after %s" % (VERSION, resets.cause))
    if journal.in_series:
        report("series-broken", "")


def report_damage(settings: "Settings", journal: "Journal", report: "Report") -> None:
    """Call it once the set-up has loaded its files."""
    for name in store.damaged + (["journal"] if journal.damaged else []):
        report("storage-fault", "the %s file is damaged" % name)
    settings.repair()
    journal.flush()


def flashes(campaign: "Campaign", clock: "Clock", journal: "Journal", resets: "Resets") -> int:
    """For the LED: 1 at work, 2 stopped or waiting for the operator, 3 for a problem."""
    rig = campaign.rig()
    if campaign.problem or clock.problem or journal.full or resets.safe_mode:
        return 3
    if rig and rig.troubled():
        return 3
    return 1 if campaign.settings.running and not (rig and rig.operator.prompt) else 2


def report_dropped(journal: "Journal", report: "Report") -> None:
    """Move the count of dropped records into the log, where there is room for it.

    While the flash stays full, that is done only when it doubles the count there, so that pulls spare the reserve.
    """
    if journal.dropped and journal.takes_vital() and journal.dropped >= journal.dropped_logged:
        kept = "" if journal.vital_dropped else "; every boot was logged"
        report("records-dropped", "%d, while the flash was full%s" % (journal.dropped, kept))
        journal.flush()
        journal.dropped_logged += journal.dropped
        journal.dropped, journal.vital_dropped = 0, False
        journal.save_dropped()


async def keep_journal(journal: "Journal", gate: "Gate", report: "Report") -> None:
    while True:
        await asyncio.sleep_ms(max(BEAT_MS, _FLUSH_MS - journal.waiting_ms()))
        if journal.waiting_ms() >= _FLUSH_MS:
            await gate.wait()
            journal.flush()
        if journal.dropped and not journal.dropped_logged:  # it has just become full, or has room again
            await gate.wait()
            report_dropped(journal, report)
        if journal.dropped_unsaved():
            await gate.wait()
            journal.save_dropped()
