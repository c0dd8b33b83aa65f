"""Serves a runtime's console on a loopback port or a pty, paced by the wall clock."""

import os
import re
import select
import socket
import threading
import time
from contextlib import suppress

from ..errors import InputError
from .runtime import Runtime

_SLICE_S = 0.02
_REPL_S = 30  # a host that has been silent at the REPL for this long has left it
_REPLY = re.compile(rb"\n@\d+ (ok|error) ")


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


class Pace:
    """How far the model may run in each turn. Times are the wall clock's."""

    def __init__(self, speed: float, now: float) -> None:
        self._speed = speed
        self._last = now
        self._life_until = 0.0
        self._longest = 1.0  # modelled seconds that this machine gets through without keeping hosts waiting

    def hear(self, data: bytes, now: float) -> None:
        """A host that interrupts the firmware, as `flash` does, races its watchdog. That is fair only at life speed."""
        if b"\x03" in data or data and now < self._life_until:
            self._life_until = now + _REPL_S

    def see(self, output: bytes) -> None:
        if _REPLY.search(output):  # the firmware runs again
            self._life_until = 0.0

    def step(self, now: float) -> float:
        passed, self._last = min(max(now - self._last, 0.001), 5 * _SLICE_S), now
        return passed if now < self._life_until else min(passed * self._speed, self._longest)

    def took(self, modelled: float, seconds: float) -> None:
        if seconds > 10 * _SLICE_S:
            self._longest = max(5 * _SLICE_S, modelled / 2)
        elif modelled >= self._longest:
            self._longest *= 2


def serve(runtime: Runtime, endpoint: Endpoint, speed: float, stop: threading.Event) -> None:
    """Run at up to `speed` times life until `stop` is set. A slow machine falls behind for good."""
    pace = Pace(speed, time.monotonic())
    busy = behind = False
    while not stop.is_set():
        if data := endpoint.read(0 if busy or behind else _SLICE_S):
            runtime.send(data)
        now = time.monotonic()
        pace.hear(data, now)
        step, hurried = pace.step(now), bool(data) or busy
        runtime.run(step, until_output=hurried)
        spent = time.monotonic() - now
        if not hurried:
            pace.took(step, spent)
        if output := runtime.receive():
            pace.see(output)
            endpoint.write(output)
        busy, behind = bool(data or output), spent > _SLICE_S
