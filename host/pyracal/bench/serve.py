"""Serves a runtime's console on a loopback port or a pty, paced by the wall clock."""

import os
import select
import socket
import threading
import time

from ..errors import InputError
from .runtime import Runtime

_SLICE_S = 0.02


class Endpoint:
    """One host at a time. Output is dropped while there is none, as on a closed USB port."""

    def __init__(self, port: int | None) -> None:
        """`port` 0 takes any free one, and None a pty."""
        self._listener: socket.socket | None = None
        self._client: socket.socket | None = None
        self._pty: tuple[int, int] | None = None
        if port is not None:
            try:
                self._listener = socket.create_server(("127.0.0.1", port))
            except OSError as error:
                raise InputError(f"cannot listen on port {port}: {os.strerror(error.errno or 0)}") from None
            self.name = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        elif hasattr(os, "openpty"):
            import tty

            self._pty = os.openpty()
            tty.setraw(self._pty[1])
            os.set_blocking(self._pty[0], False)
            self.name = os.ttyname(self._pty[1])
        else:
            raise InputError("this system has no ptys; leave out --pty")

    def read(self, timeout: float) -> bytes:
        if self._pty:
            return os.read(self._pty[0], 4096) if select.select([self._pty[0]], [], [], timeout)[0] else b""
        waiting = self._client or self._listener
        if not waiting or not select.select([waiting], [], [], timeout)[0]:
            return b""
        if self._listener and not self._client:
            self._client = self._listener.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client.setblocking(False)
            return b""
        try:
            data = self._client.recv(4096) if self._client else b""
        except OSError:
            data = b""
        if not data:
            self._hang_up()
        return data

    def write(self, data: bytes) -> None:
        try:
            if self._pty:
                os.write(self._pty[0], data)
            elif self._client:
                self._client.send(data)
        except BlockingIOError:
            pass  # the host is not reading
        except OSError:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def close(self) -> None:
        self._hang_up()
        if self._listener:
            self._listener.close()
        for descriptor in self._pty or ():
            os.close(descriptor)


def serve(runtime: Runtime, endpoint: Endpoint, speed: float, stop: threading.Event) -> None:
    """Run at up to `speed` times life until `stop` is set. A slow machine falls behind for good."""
    last = time.monotonic()
    busy = False
    while not stop.is_set():
        if data := endpoint.read(0 if busy else _SLICE_S):
            runtime.send(data)
        now = time.monotonic()
        runtime.run(min(max(now - last, 0.001), 5 * _SLICE_S) * speed, until_output=bool(data) or busy)
        last = now
        if output := runtime.receive():
            endpoint.write(output)
        busy = bool(data or output)
