"""Feeds the watchdog for as long as every task is alive."""

import asyncio
import io
import sys
from time import ticks_add, ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from ..storage.events import Report
    from ..timing.deadlines import Deadlines
    from ..timing.gate import Gate
    from .resets import Resets

    Work = Callable[[], Awaitable[None]]

BEAT_MS = 4000  # half the watchdog's period
_CALM_MS = 3600000  # this long without a reset clears their count, or ends safe mode for another try


class Supervisor:
    def __init__(
        self,
        feed: "Callable[[], None]",
        resets: "Resets",
        deadlines: "Deadlines",
        gate: "Gate",
        report: "Report",
        make_safe: "Callable[[], None]",
    ) -> None:
        self._feed = feed
        self._resets = resets
        self._deadlines = deadlines
        self._gate = gate
        self._report = report
        self._make_safe = make_safe
        self._failed = False

    def spawn(self, work: "Work") -> "asyncio.Task":
        return asyncio.create_task(self._guard(work))

    async def _guard(self, work: "Work") -> None:
        try:
            await work()
        except Exception as error:  # noqa: BLE001 - whatever it was, record it and reboot
            self._make_safe()
            trace = io.StringIO()
            sys.print_exception(error, trace)
            self._fail(trace.getvalue())

    def _fail(self, cause: str) -> None:
        self._failed = True
        self._resets.blame(cause)
        self._report("task-fault", cause)

    async def run(self, beat: "Callable[[], None]") -> None:
        """Returns when the board must be reset."""
        calm_at: int | None = ticks_add(ticks_ms(), _CALM_MS)
        while not self._failed:
            self._feed()
            if task := self._deadlines.hung():
                self._make_safe()
                return self._fail("the %s task hung" % task)
            if calm_at is not None and ticks_diff(ticks_ms(), calm_at) > 0 and self._gate.clear():
                calm_at, retry = None, self._resets.safe_mode
                self._resets.forgive()
                if retry:
                    return None
            beat()
            await asyncio.sleep_ms(BEAT_MS)
        return None
