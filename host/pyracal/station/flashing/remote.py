"""Runs mpremote against a board whose port comes and goes as it resets."""

import json
import subprocess
import sys
import time
from typing import Any

from ...errors import InputError
from ..link.ports import SerialPort

_RETURN_S = 20  # for USB to come back after a reset
_MARK = "pyracal:"


class Remote:
    def __init__(self, port: str) -> None:
        self.port = port

    def attempt(self, *arguments: str, timeout: float) -> tuple[bool, str]:
        """Whether mpremote succeeded, and what it printed."""
        command = [sys.executable, "-m", "mpremote", "connect", self.port, *arguments]
        try:
            done = subprocess.run(command, capture_output=True, timeout=timeout, check=False, stdin=subprocess.DEVNULL)
        except subprocess.TimeoutExpired:
            return False, "it did not finish in time"
        return done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")

    def run(self, *arguments: str, timeout: float = 40) -> str:
        """Tried again, as the watchdog of a running station may strike during the first try."""
        for _ in range(3):
            good, output = self.attempt(*arguments, timeout=timeout)
            if good:
                return output
            self.wait()
        last = (output.strip().splitlines() or ["no answer"])[-1]
        if "raw repl" in output:
            last = "MicroPython does not answer; install it on the board first (docs/flashing.md)"
        raise InputError(f"{self.port}: {last}")

    def evaluate(self, script: str) -> Any:
        """The value that a script leaves in `result`."""
        output = self.run("exec", f"{script}\nimport json\nprint({_MARK!r} + json.dumps(result))")
        return json.loads(output.rpartition(_MARK)[2].splitlines()[0])

    def wait(self) -> None:
        """Until the port can be opened again."""
        deadline = time.monotonic() + _RETURN_S
        while True:
            time.sleep(1)
            try:
                return SerialPort(self.port).close()
            except InputError:
                if time.monotonic() > deadline:
                    raise

    def reset(self) -> None:
        self.attempt("reset", timeout=20)  # the port may vanish before mpremote has closed it
        self.wait()
