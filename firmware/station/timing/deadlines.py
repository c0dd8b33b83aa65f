"""When each task must next show that it is alive."""

from time import ticks_add, ticks_diff, ticks_ms

_GRACE_S = 900


class Deadlines:
    def __init__(self) -> None:
        self._ticks: dict[str, int] = {}

    def expect(self, task: str, seconds: int = 0) -> None:
        """The task is hung unless it calls again within that time and a quarter of an hour."""
        self._ticks[task] = ticks_add(ticks_ms(), (seconds + _GRACE_S) * 1000)

    def dismiss(self, task: str) -> None:
        self._ticks.pop(task, None)

    def hung(self) -> str:
        """The name of a task that is overdue, or nothing."""
        now = ticks_ms()
        for task in self._ticks:
            if ticks_diff(now, self._ticks[task]) > 0:
                return task
        return ""
