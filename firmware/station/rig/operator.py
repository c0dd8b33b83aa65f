"""Asking the operator to do something. `status` shows the request, and `proceed` answers it."""

import asyncio

from ..errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..motion.lamp import Lamp
    from ..storage.events import Report
    from ..storage.journal import Journal
    from ..timing.clock import Clock
    from ..timing.deadlines import Deadlines

_PATIENCE_S = 7200  # with a lamp burning


class Operator:
    def __init__(
        self,
        journal: "Journal",
        clock: "Clock",
        deadlines: "Deadlines",
        report: "Report",
        lamp: "Lamp",
    ) -> None:
        self._journal, self._clock, self._deadlines = journal, clock, deadlines
        self._report, self._lamp = report, lamp
        self.prompt: dict[str, int | str] | None = None
        self._then: Callable[[], None] | None = None

    def request(self, code: str, text: str, then: "Callable[[], None] | None" = None) -> None:
        """Post a request, and go on. `then` is called when it is answered."""
        self._report("prompt", text)
        self.prompt = {"id": self._journal.next + self._journal.dropped, "code": code, "text": text}
        self._then = then

    async def ask(self, code: str, text: str) -> None:
        """Post a request, and wait for the answer."""
        self.request(code, text)
        asked = self._clock.now()
        while self.prompt:
            self._deadlines.expect("sequence")
            await asyncio.sleep_ms(1000)
            if self._lamp.lit_at and self._clock.now() - asked > _PATIENCE_S:
                self.prompt = None
                raise DeviceError("nobody answered for two hours, so the run was ended")

    def answer(self, identity: int | None) -> bool:
        """With an identity, only that request is answered, and never a later one. False where none was."""
        if not self.prompt or identity not in (None, self.prompt["id"]):
            return False
        if self._then:
            self._then()
        self._report("proceed", str(self.prompt["code"]))
        self.prompt = None
        return True
