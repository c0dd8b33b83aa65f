"""Finds out whether a board's main.py starts, and if not, why."""

import re

from ..link.ports import Port
from ..link.protocol import frame, parse_reply

_PATIENCE_S = 60  # the emulator on a busy computer boots slowly
_ASK_S = 4
_BOOT_S = 30  # longer than the watchdog's period, in case that restarts the boot
_RESTART = b"\r\x03\x03\x02\x04"  # interrupt, leave the raw REPL, soft reset
_TRACEBACK = re.compile(r'Traceback \(most recent call last\):\n +File "main\.py".*\n(?: .*\n)*(\S.*)\n')


def answers(port: Port) -> bool:
    """False as soon as MicroPython's prompt answers in the station's place."""
    heard, deadline, ask_at = b"", port.now() + _PATIENCE_S, 0.0
    while port.now() < deadline and b">>> " not in heard:
        if port.now() >= ask_at:
            port.write(b"\r" + frame(0, "hello"))  # an empty line brings up the prompt
            ask_at = port.now() + _ASK_S
        heard += port.read(0.2)
        if any(map(parse_reply, heard.split(b"\n"))):
            return True
    return False


def boot_traceback(port: Port) -> str | None:
    """Run main.py again, and listen: what a real boot prints is gone before a USB port can be opened."""
    port.write(_RESTART)
    heard, deadline = "", port.now() + _BOOT_S
    while (left := deadline - port.now()) > 0:
        heard += port.read(left).decode(errors="replace").replace("\r", "")
        for found in _TRACEBACK.finditer(heard):
            if not found[1].startswith("KeyboardInterrupt"):  # that one is our own
                return found[0].rstrip()
    return None
