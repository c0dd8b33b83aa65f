"""Asking the operator to do something. `status` shows the request, and `proceed` answers it."""

import asyncio

from .errors import DeviceError, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .app import App

_PATIENCE_S = 7200  # with a lamp burning


class Operator:
    def __init__(self, app: "App") -> None:
        self._app = app
        self.prompt: dict[str, Any] | None = None
        self._then: Callable[[], None] | None = None

    def request(self, code: str, text: str, then: "Callable[[], None] | None" = None) -> None:
        """Post a request, and go on. `then` is called when it is answered."""
        self._app.event("prompt", text)
        self.prompt = {"id": self._app.journal.next + self._app.journal.dropped, "code": code, "text": text}
        self._then = then

    async def ask(self, code: str, text: str) -> None:
        """Post a request, and wait for the answer."""
        self.request(code, text)
        asked = self._app.clock.now()
        while self.prompt:
            self._app.supervisor.expect("sequence")
            await asyncio.sleep_ms(1000)
            if self._app.configured().fixtures.lit_at and self._app.clock.now() - asked > _PATIENCE_S:
                self.prompt = None
                raise DeviceError("nobody answered for two hours, so the run was ended")

    def answer(self, identity: int | None) -> None:
        """With an identity, only that request is answered, and never a later one."""
        if not self.prompt or identity not in (None, self.prompt["id"]):
            raise Refused("the station is not waiting for that")
        if self._then:
            self._then()
        self._app.event("proceed", self.prompt["code"])
        self.prompt = None
