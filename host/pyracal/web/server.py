"""Listens on loopback, and runs the page until it is stopped."""

import os
import secrets
import socket
import threading
from contextlib import suppress
from pathlib import Path

import uvicorn

from ..errors import InputError
from .desk import Desk
from .guard import Guard
from .routes import application
from .station import Station


class Page:
    """It listens from the moment that it is made, so its `address` can be opened at once."""

    def __init__(self, campaign: Path | None, listen: int, port: str | None, out: Path) -> None:
        self._desk = Desk(campaign, out)
        try:
            self._socket = socket.create_server(("127.0.0.1", listen))
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"cannot listen on port {listen}: {cause}; choose another with --listen") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        token, listen = secrets.token_urlsafe(24), self._socket.getsockname()[1]
        self.address = f"http://127.0.0.1:{listen}/{token}/"
        guarded = Guard(application(token, self._desk, Station(port, campaign)), token, listen)
        config = uvicorn.Config(guarded, log_level="error", lifespan="off", ws="none", proxy_headers=False)
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Until Ctrl-C or `stop`. A pull or an issue that is under way is finished first."""
        threading.Thread(target=self._desk.prepare, daemon=True).start()
        with self._socket, suppress(KeyboardInterrupt):
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True
