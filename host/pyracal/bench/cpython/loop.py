"""The part of MicroPython's asyncio that the firmware uses, on the bench's virtual clock."""

import heapq
import itertools
from asyncio import CancelledError
from collections.abc import Coroutine, Generator
from types import SimpleNamespace
from typing import Any

from .core import Core

_WAKE_S = 0.0002  # what a turn of the loop costs on a board


class _Wait:
    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds  # None waits for console input

    def __await__(self) -> Generator["_Wait", None, None]:
        yield self


class _Joined(_Wait):
    """Waits until the task that is awaited ends."""


class Task:
    def __init__(self, loop: "Loop", work: Coroutine[Any, Any, Any]) -> None:
        self._loop = loop
        self.work = work
        self.turn = 0  # entries in the queue from an earlier turn are void
        self.cancelled = self.finished = False
        self.waiter: Task | None = None
        self.result: Any = None
        self.error: Exception | None = None

    def __await__(self) -> Generator[_Wait, None, Any]:
        self.waiter = self._loop.current
        while not self.finished:
            yield _Joined(None)
        if self.error:
            raise self.error
        return self.result

    def cancel(self) -> None:
        if self is self._loop.current:
            raise RuntimeError("can't cancel self")
        if not self.finished:
            self.cancelled = True
            self._loop.schedule(self, 0)

    def done(self) -> bool:
        return self.finished


class Loop:
    def __init__(self, processor: Core) -> None:
        self._processor = processor
        self._queue: list[tuple[float, int, int, Task]] = []
        self._order = itertools.count()
        self._reader: Task | None = None
        self._tasks: list[Task] = []
        self.current: Task | None = None

    def schedule(self, task: Task, seconds: float) -> None:
        task.turn += 1
        heapq.heappush(self._queue, (self._processor.uptime + seconds, next(self._order), task.turn, task))

    def create_task(self, work: Coroutine[Any, Any, Any]) -> Task:
        task = Task(self, work)
        self._tasks = [other for other in self._tasks if not other.finished] + [task]
        self.schedule(task, 0)
        return task

    def run(self, work: Coroutine[Any, Any, Any]) -> None:
        processor, queue = self._processor, self._queue
        main = self.create_task(work)
        while not main.finished:
            if self._reader and processor.console.waiting():
                self.schedule(self._reader, 0)
                self._reader = None
            if not processor.sleep_until(queue[0][0] + _WAKE_S):
                continue
            _, _, turn, task = heapq.heappop(queue)
            if turn == task.turn and not task.finished:
                self._step(task)

    def _step(self, task: Task) -> None:
        self.current = task
        try:
            cancelled, task.cancelled = task.cancelled, False
            wait = task.work.throw(CancelledError()) if cancelled else task.work.send(None)
        except (StopIteration, CancelledError) as end:
            task.finished, task.result = True, getattr(end, "value", None)
        except Exception as error:
            if not task.waiter:
                raise
            task.finished, task.error = True, error
        else:
            if wait.seconds is not None:
                self.schedule(task, wait.seconds)
            elif not isinstance(wait, _Joined):
                self._reader = task
        finally:
            self.current = None
        if task.finished and task.waiter:
            self.schedule(task.waiter, 0)

    def close(self) -> None:
        for task in self._tasks:
            try:
                task.work.close()
            except BaseException:  # noqa: BLE001 - its `finally` touched a board that is off
                pass

    def module(self) -> SimpleNamespace:
        console = self._processor.console

        class StreamReader:
            def __init__(self, stream: Any) -> None:
                self._stream = stream

            async def read(self, count: int) -> bytes:
                await _Wait(0)
                while not console.waiting():
                    await _Wait(None)
                return bytes(self._stream.read(count))

        def sleep_ms(milliseconds: int) -> _Wait:
            if not isinstance(milliseconds, int) or milliseconds >= 1 << 29:
                raise OverflowError("ticks interval overflow")
            return _Wait(max(0, milliseconds) / 1000)

        return SimpleNamespace(
            run=self.run,
            create_task=self.create_task,
            sleep_ms=sleep_ms,
            StreamReader=StreamReader,
            CancelledError=CancelledError,
        )
