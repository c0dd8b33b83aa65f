"""What runs the firmware, and a port onto it for the host's own code."""

from typing import Protocol

from .wiring import Bench


class Runtime(Protocol):
    """A processor on a bench. Time passes only inside `run`."""

    bench: Bench

    def power_on(self) -> None: ...

    def power_off(self) -> None: ...

    def run(self, seconds: float, until_output: bool = False) -> None: ...

    def send(self, data: bytes) -> None:
        """Bytes from the host to the console."""

    def receive(self) -> bytes:
        """What the console has written since the last call."""

    def close(self) -> None: ...


def make_runtime(kind: str, bench: Bench, seed: int) -> Runtime:
    """With the firmware on it, and switched off."""
    if kind == "rp2040":
        from .rp2040 import Emulator

        return Emulator(bench, seed)
    from .cpython import Processor

    return Processor(bench, seed)


class BenchPort:
    """A serial port whose time is the bench's, so that a campaign of days takes seconds."""

    name = "the modelled station"

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    def write(self, data: bytes) -> None:
        self._runtime.send(data)

    def read(self, timeout: float) -> bytes:
        if data := self._runtime.receive():
            return data
        self._runtime.run(max(timeout, 1e-3), until_output=True)
        return self._runtime.receive()

    def now(self) -> float:
        return self._runtime.bench.time

    def pause(self, seconds: float) -> None:
        self._runtime.run(seconds)

    def close(self) -> None:
        pass
