"""Requests and replies: numbered lines with a CRC, repeated until one gets through."""

import json
import random
import re
from binascii import crc32
from typing import Any

from ...errors import InputError
from .ports import Port

PROTOCOL = 1
_TRIES = 3
_DAMAGED_TRIES = 30
_TIMEOUT_S = 4.0  # a station is silent for up to 3.2 s around a scan
GIVES_UP_S = _TRIES * _TIMEOUT_S  # on a silent board
_LONGEST_REPLY_S = 30
_HEAD = 300  # bytes of noise, and a reply's first ones
_MAX_LINE = 65536
_REPLY = re.compile(rb"(@(\d{1,9}) (ok|error) (.*)) \*([0-9a-f]{8})\r?$")


class Refusal(InputError):
    """The station understood the command and will not carry it out."""


class Unanswered(InputError):
    """No sound reply came, however often the request was repeated, or the port has gone."""


def in_json(value: object) -> bytes:
    """Return a value as it is uploaded."""
    return json.dumps(value, separators=(",", ":"), sort_keys=True, ensure_ascii=False).encode()


def frame(number: int, command: str) -> bytes:
    """The leading line end finishes whatever noise or a person has left on the line."""
    body = f"@{number} {command}".encode()
    return b"\n%s *%08x\n" % (body, crc32(body))


def parse_reply(line: bytes) -> tuple[int, bool, Any] | None:
    """Number, success and value of a sound reply; None for anything else."""
    match = _REPLY.search(line)
    if not match or crc32(match[1]) != int(match[5], 16):
        return None
    try:
        return int(match[2]), match[3] == b"ok", json.loads(match[4])
    except ValueError:
        return None


class Link:
    """A connection to a station. It skips boot text, echoes and replies to earlier hosts."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self._number = random.randrange(10**8)
        self._buffer = b""
        self._heard = b""
        self.repeats = 0  # requests that had to be sent again
        self.hello: dict[str, Any] = self.ask("hello")
        if self.hello["protocol"] > PROTOCOL:
            raise InputError(f"{port.name}: the station speaks protocol {self.hello['protocol']}; update pyracal")

    def ask(self, command: str, timeout: float = _TIMEOUT_S) -> Any:
        self._number += 1
        silent = 0
        for _ in range(_DAMAGED_TRIES):
            reply = self._exchange(command, timeout)
            if isinstance(reply, tuple):
                if not reply[1]:
                    raise Refusal(f"{self.port.name}: {reply[2]}")
                return reply[2]
            self.repeats += 1
            silent = silent + 1 if reply == "silent" else 0
            if silent == _TRIES:
                raise Unanswered(f"{self.port.name}: {self._why_silent()}")
        raise Unanswered(f"{self.port.name}: every reply arrives damaged; check the cable")

    def _exchange(self, command: str, timeout: float) -> tuple[int, bool, Any] | str:
        try:
            self.port.write(frame(self._number, command))
            return self._await_reply(timeout)
        except InputError as error:  # the port has gone
            raise Unanswered(str(error)) from None

    def _await_reply(self, timeout: float) -> tuple[int, bool, Any] | str:
        deadline, begun = self.port.now() + timeout, b"@%d ok " % self._number
        latest = deadline + _LONGEST_REPLY_S
        while (left := deadline - self.port.now()) > 0:
            data = self.port.read(left)
            self._heard = (self._heard + data)[-400:]
            if data and begun in (self._buffer + data)[:_HEAD]:
                deadline = min(self.port.now() + timeout, latest)  # a long reply may have to wait out several scans
            *lines, self._buffer = (self._buffer[-_MAX_LINE:] + data).split(b"\n")
            replies = [parse_reply(line) for line in lines]
            if found := next((reply for reply in replies if reply and reply[0] == self._number), None):
                return found
            for line, reply in zip(lines, replies, strict=True):
                if not reply and re.search(rb"@ damaged|@\d+ (ok|error) |^error: ", line):
                    return "damaged"
        unfinished, self._buffer = self._buffer, b""
        return "damaged" if re.search(rb"@\d+ ok ", unfinished) else "silent"

    def _why_silent(self) -> str:
        if b">>>" in self._heard:
            return "MicroPython answers, but the station is not running; reset the board, or run `pyracal flash`"
        if self._heard.strip():
            return "something answers, but it is no pyracal station; check --port, or run `pyracal flash`"
        return "the station does not answer; check its power and cable, and that it has been flashed"

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        self.port.close()
