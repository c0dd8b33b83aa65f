"""Opening a serial port, on this system and on a modelled Windows."""

import errno
import os
import socket
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
import serial

from pyracal import InputError
from pyracal.station.link import ports
from pyracal.station.link.ports import SerialPort


class Lines:
    """Notes each state of DTR and RTS that the board sees."""

    def __init__(self, platform):
        vars(self).update(platform=platform, is_open=False, dtr=True, rts=True, seen=[])

    def __setattr__(self, name, value):
        vars(self)[name] = value
        if self.is_open:
            self.seen.append((self.dtr, self.rts))

    def open(self):
        # A CP210x on Windows sets RTS ahead of DTR. POSIX raises both, and pyserial then applies DTR first.
        self.seen.extend([(False, self.rts)] if self.platform == "win32" else [(True, True), (self.dtr, True)])
        self.is_open = True

    def close(self):
        self.dtr = False


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_opening_and_closing_never_hold_rts_without_dtr(monkeypatch, platform):
    """That state resets an ESP32."""
    lines = Lines(platform)
    monkeypatch.setattr(ports, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr("serial.serial_for_url", lambda *_, **__: lines)
    port = SerialPort("COM3")
    assert lines.seen[-1] == (True, True)
    port.close()
    assert (False, True) not in lines.seen


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["could not open port 'COM3': PermissionError(13, 'Zugriff verweigert', None, 5)"], "another program"),
        (["could not open port 'COM3': PermissionError(13, \"L'accès est refusé\", None, 32)"], "another program"),
        (["could not open port 'COM3': FileNotFoundError(2, '找不到檔案。', None, 2)"], "no such port"),
        (["could not open port 'COM3': OSError(22, 'Zeitlimit', None, 121)"], "cannot open the port"),
        ([errno.EBUSY, "Périphérique ou ressource occupé"], "another program"),
        ([errno.EACCES, "/dev/serial/by-id/usb-clock: Keine Berechtigung"], "dialout"),
    ],
)
def test_the_cause_is_found_in_any_language(monkeypatch, arguments, said):
    def refuse(*_, **__):
        raise serial.SerialException(*arguments)

    monkeypatch.setattr("serial.serial_for_url", refuse)
    with pytest.raises(InputError, match=said):
        SerialPort("COM3")


@pytest.mark.skipif(sys.platform == "win32", reason="no ptys")
def test_a_port_that_is_really_in_use():
    ends = os.openpty()
    with closing(SerialPort(os.ttyname(ends[1]))) as first, pytest.raises(InputError, match="another program"):
        SerialPort(first.name)
    for end in ends:
        os.close(end)


def test_a_socket_that_nothing_listens_on():
    with socket.socket() as unused, pytest.raises(InputError, match="nothing listens"):
        unused.bind(("127.0.0.1", 0))
        SerialPort(f"socket://127.0.0.1:{unused.getsockname()[1]}")
