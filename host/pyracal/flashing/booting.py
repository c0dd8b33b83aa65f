"""Finds out why a board's main.py does not start."""

import re

from ..link.ports import Port

_BOOT_S = 10  # longer than the watchdog's period, in case that restarts the boot
_RESTART = b"\r\x03\x03\x02\x04"  # interrupt, leave the raw REPL, soft reset
_TRACEBACK = re.compile(r'Traceback \(most recent call last\):\n +File "main\.py".*\n(?: .*\n)*(\S.*)\n')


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
