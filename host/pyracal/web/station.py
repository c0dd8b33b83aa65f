"""The station, as the page reaches it. The port is held for one question at a time."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..campaign.monitor import only_logs
from ..errors import InputError
from ..station import noting
from ..station.collecting import Collected, collect
from ..station.link import operations
from ..station.link.ports import PortBusy
from ..station.link.protocol import Link

_REST_S = 1.0  # the port stays free for this long between questions, however many windows ask
_CLOCK_S = 10


class Station:
    def __init__(self, port: str | None, campaign: Path | None) -> None:
        self._port, self._campaign = port, campaign
        self._lock = threading.Lock()
        self._pulled: float | None = None  # the share of a pull that is under way
        self._seen: dict[str, Any] = {}
        self._rests_until = 0.0

    def _ask(self) -> dict[str, Any]:
        try:
            with operations.connect(self._port, patience=0) as link:
                status = link.ask("status")
        except PortBusy as error:
            return {"link": "busy", "why": str(error)}
        except InputError as error:
            return {"link": "gone", "why": str(error)}
        calibrates = "method" in status and not only_logs(status["method"])
        return {"link": "up", "port": link.port.name, "hello": link.hello, "status": status, "calibrates": calibrates}

    def look(self) -> dict[str, Any]:
        """A station that is absent is an answer, not an error."""
        if self._pulled is not None:
            return {"link": "pulling", "share": self._pulled}
        with self._lock:
            if time.monotonic() >= self._rests_until:
                self._seen = self._ask()
                self._rests_until = time.monotonic() + _REST_S
            return self._seen

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """What was seen before a command is out of date after it."""
        with self._lock:
            self._rests_until = 0
            yield

    @contextmanager
    def _link(self) -> Iterator[Link]:
        with self._turn(), operations.connect(self._port) as link:
            yield link

    def start(self) -> str:
        with self._link() as link:
            link.ask("start")
            error = abs(operations.clock_error(link) or 0)
        clock = f" Its clock is {error:.0f} s from this computer's; `pyracal clock --set` sets it."
        return "Started. The station now works alone." + (clock if error > _CLOCK_S else "")

    def stop(self) -> str:
        with self._link() as link:
            link.ask("stop")
        return "Stopped. Records and running results stay."

    def proceed(self, prompt: int) -> str:
        with self._link() as link:
            link.ask(f"proceed {prompt}")
        return "Confirmed."

    def note(self, text: str, for_certificates: bool, serial: str | None) -> str:
        text = noting.worded(text, for_certificates, serial)
        with self._link() as link:
            noting.add(link, text, serial)
        return f"Noted: {text}"

    def _advance(self, done: int, total: int) -> None:
        self._pulled = done / total

    def pull(self) -> Collected:
        self._pulled = 0  # first, or a question that queued behind the pull would seem to go unanswered
        try:
            with self._turn():
                return collect(self._port, self._campaign, True, self._advance)
        finally:
            self._pulled = None
