"""Feeds the watchdog for as long as every task is alive, and ends a crash loop in safe mode."""

import asyncio
import io
import sys
from time import ticks_add, ticks_diff, ticks_ms

from . import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from .app import App

BEAT_MS = 4000  # half the watchdog's period
_CRASHES = 5  # resets in a row, after which the campaign is not loaded
_CALM_MS = 3600000  # this long without one clears the count, or ends safe mode for another try
_GRACE_S = 900


class Supervisor:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._deadlines: dict[str, int] = {}
        self._failed = False
        saved = store.load("resets") or [0, ""]
        self._count: int = 0 if app.board.powered_on() else saved[0] + 1
        # A task that blocks leaves no word of itself.
        self.cause: str = saved[1] or "the watchdog or a reset, with no task's error before it"
        self.safe_mode = self._count >= _CRASHES
        if saved != [self._count, ""]:
            store.save("resets", [self._count, ""])

    def forgive(self) -> None:
        self.safe_mode = False
        if self._count:
            self._count = 0
            store.save("resets", [0, ""])

    def expect(self, task: str, seconds: int = 0) -> None:
        """The task is hung unless it calls again within that time and a quarter of an hour."""
        self._deadlines[task] = ticks_add(ticks_ms(), (seconds + _GRACE_S) * 1000)

    def dismiss(self, task: str) -> None:
        self._deadlines.pop(task, None)

    def spawn(self, work: "Callable[[], Awaitable[None]]") -> "Any":
        return asyncio.create_task(self._guard(work))

    async def _guard(self, work: "Callable[[], Awaitable[None]]") -> None:
        try:
            await work()
        except Exception as error:  # noqa: BLE001 - whatever it was, record it and reboot
            self._app.make_safe()
            trace = io.StringIO()
            sys.print_exception(error, trace)
            self._fail(trace.getvalue())

    def _fail(self, cause: str) -> None:
        self._failed = True
        store.save("resets", [self._count, cause.strip().split("\n")[-1][:100]])
        self._app.event("task-fault", cause)

    async def run(self, beat: "Callable[[], None]") -> None:
        """Returns when the board must be reset."""
        calm_at: int | None = ticks_add(ticks_ms(), _CALM_MS)
        while not self._failed:
            self._app.board.watchdog.feed()
            now = ticks_ms()
            for task in self._deadlines:
                if ticks_diff(now, self._deadlines[task]) > 0:
                    self._app.make_safe()
                    return self._fail("the %s task hung" % task)
            if calm_at is not None and ticks_diff(now, calm_at) > 0 and self._app.gate.clear():
                calm_at, retry = None, self.safe_mode
                self.forgive()
                if retry:
                    return None
            beat()
            await asyncio.sleep_ms(BEAT_MS)
        return None
