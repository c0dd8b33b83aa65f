"""Counts resets in a row, and ends a crash loop in safe mode."""

from ..storage import store

_CRASHES = 5  # after which the campaign is not loaded


class Resets:
    def __init__(self, powered_on: bool) -> None:
        saved = store.load("resets") or [0, ""]
        self._count: int = 0 if powered_on else saved[0] + 1
        # A task that blocks leaves no word of itself.
        unexplained = "the watchdog or a reset, with no task's error before it"
        self.cause: str = "power on" if powered_on else saved[1] or unexplained
        self.safe_mode = self._count >= _CRASHES
        if saved != [self._count, ""]:
            store.save("resets", [self._count, ""])

    def forgive(self) -> None:
        self.safe_mode = False
        if self._count:
            self._count = 0
            store.save("resets", [0, ""])

    def blame(self, cause: str) -> None:
        """Keep the last line of a traceback, for the next boot to report."""
        store.save("resets", [self._count, cause.strip().split("\n")[-1][:100]])
