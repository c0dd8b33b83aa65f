"""Finding and opening a station's port."""

import errno
import os
import re
import sys
import time
from typing import Protocol

from ...errors import InputError

BAUD = 115200
# Raspberry Pi, Espressif, and the USB bridges on ESP32 boards: Silicon Labs, WCH and FTDI.
_VENDORS = {0x2E8A, 0x303A, 0x10C4, 0x1A86, 0x0403}
_BUSY = (errno.EBUSY, errno.EAGAIN)


class PortBusy(InputError):
    """Another program has the port open."""


class Port(Protocol):
    """A byte stream, with the clock that its time-outs run on."""

    name: str

    def write(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """What has arrived; waits that many seconds at most for the first byte."""

    def now(self) -> float:
        """Unix seconds."""

    def pause(self, seconds: float) -> None: ...

    def close(self) -> None: ...


def find_port(given: str | None) -> str:
    """The port given, or in PYRACAL_PORT, or else the only one that a board may be on."""
    if name := given or os.environ.get("PYRACAL_PORT"):
        return name
    from serial.tools.list_ports import comports

    usb = [port for port in comports() if port.vid is not None]
    likely = [port for port in usb if port.vid in _VENDORS] or usb
    if len(likely) == 1:
        return str(likely[0].device)
    if not likely:
        raise InputError(
            "no USB serial port found; plug the station in, or give --port (`pyracal simulate` serves one)"
        )
    raise InputError(f"several serial ports ({', '.join(port.device for port in likely)}); choose one with --port")


class SerialPort:
    """A device, or any URL that pyserial knows, such as socket://host:port."""

    def __init__(self, name: str) -> None:
        import serial

        self.name = name
        try:
            self._serial = serial.serial_for_url(name, BAUD, do_not_open=True, write_timeout=10, exclusive=True)
            self._open()
        except (OSError, ValueError) as error:
            kind = PortBusy if _errno(error) in _BUSY else InputError
            raise kind(f"{name}: {_cause(error)}") from None

    def _open(self) -> None:
        """RTS without DTR resets an ESP32, and a Pico needs DTR.

        A POSIX kernel raises both together, so they are left equal. On Windows a CP210x raises RTS
        first, so the port is opened with both low.
        """
        windows = sys.platform == "win32"
        self._serial.dtr = self._serial.rts = not windows
        self._serial.open()
        if windows:
            self._serial.dtr = True
            self._serial.rts = True

    def _lost(self) -> InputError:
        return InputError(f"{self.name}: the connection was lost; check the cable, and run the command again")

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError:
            raise self._lost() from None

    def read(self, timeout: float) -> bytes:
        try:
            # Changing pyserial's time-out reprograms the port, so it stays short and fixed.
            if self._serial.timeout != 0.02:
                self._serial.timeout = 0.02
            deadline = time.monotonic() + timeout
            data = self._serial.read(1)
            while not data and time.monotonic() < deadline:
                data = self._serial.read(1)
            while data and len(data) < 4096 and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
            return bytes(data)
        except OSError:
            raise self._lost() from None

    def now(self) -> float:
        return time.time()

    def pause(self, seconds: float) -> None:
        time.sleep(seconds)

    def close(self) -> None:
        try:
            self._serial.rts = False  # before DTR falls
        except OSError:
            pass  # a pty has no such line, nor has an unplugged port
        self._serial.close()


def _errno(error: BaseException) -> int | None:
    """The system's number for a failure, which pyserial keeps in one of three places."""
    # On Windows all that is left is the error's repr, which ends in its code. There, 5 and 32 mean in use.
    if found := re.search(r"Error\((\d+), .*, (\d+)\)$", str(error)):
        return errno.EBUSY if found[2] in ("5", "32") else int(found[1])
    return getattr(error, "errno", None) or getattr(error.__context__, "errno", None)


def _cause(error: Exception) -> str:
    number = _errno(error)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return "no such port; check the cable and the name"
    if number == errno.ECONNREFUSED:
        return "nothing listens there; is `pyracal simulate` or the bridge running?"
    if number in _BUSY:
        return "another program has the port open"
    if number in (errno.EACCES, errno.EPERM):
        return "no permission to open the port; on Linux, join the dialout group"
    return f"cannot open the port: {error}"
