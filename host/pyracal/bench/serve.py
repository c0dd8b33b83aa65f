"""Serves a runtime's console on a loopback port or a pty, paced by the wall clock."""

import os
import select
import socket
import threading
import time
from contextlib import suppress

from ..errors import InputError
from .runtime import Runtime

_SLICE_S = 0.02


class Endpoint:
    """Every host hears all output, and tells its own replies by their numbers. With none, it is dropped."""

    def __init__(self, port: int | None) -> None:
        """`port` 0 takes any free one, and None a pty."""
        self._listener: socket.socket | None = None
        self._clients: list[socket.socket] = []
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
        assert self._listener
        data = b""
        for ready in select.select([self._listener, *self._clients], [], [], timeout)[0]:
            if ready is self._listener:
                client = ready.accept()[0]
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setblocking(False)
                self._clients.append(client)
                continue
            try:
                received = ready.recv(4096)
            except OSError:
                received = b""
            if not received:
                self._clients.remove(ready)
                ready.close()
            data += received
        return data

    def write(self, data: bytes) -> None:
        """A host that is not reading loses it, and one that has gone is noticed by `read`."""
        if self._pty:
            with suppress(BlockingIOError):
                os.write(self._pty[0], data)
        for client in self._clients:
            with suppress(OSError):
                client.send(data)

    def close(self) -> None:
        for client in self._clients:
            client.close()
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
