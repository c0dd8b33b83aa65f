"""What a host does to a station that takes more than one command."""

import time
from base64 import b64encode
from binascii import crc32
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from . import reserving
from .ports import PortBusy, SerialPort, find_port
from .protocol import GIVES_UP_S, Link, Refusal, in_json

if TYPE_CHECKING:
    from ...campaign import Campaign

_UPLOAD_BYTES = 150  # as base64 in a frame, this fits the station's line
_PATIENCE_S = GIVES_UP_S + 3  # longer than the page's question takes, even if it goes unanswered


def _opened(name: str, patience: float, reserved: bool = False) -> SerialPort:
    """`reserved` is by this process."""
    deadline = time.monotonic() + patience
    while True:
        try:
            if not reserved:
                reserving.check_free(name)
            return SerialPort(name)
        except PortBusy:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.1)


def connect(port: str | None, patience: float = _PATIENCE_S) -> Link:
    """It waits that many seconds for a port that is in use, as by `pyracal serve` for one question."""
    opened = _opened(find_port(port), patience)
    try:
        return Link(opened)
    except BaseException:
        opened.close()
        raise


@contextmanager
def left_alone(port: str, say: Callable[[str], None]) -> Iterator[None]:
    """Waits for the port as `connect` does. It is then closed, but no other pyracal process opens it."""
    with reserving.reserved(port, say):
        _opened(port, _PATIENCE_S, reserved=True).close()
        yield


def upload(link: Link, value: object) -> str:
    """Send JSON in pieces. Return the check that the command which uses it must quote."""
    text = in_json(value)
    for offset in range(0, len(text), _UPLOAD_BYTES):
        link.ask(f"put {offset} {b64encode(text[offset : offset + _UPLOAD_BYTES]).decode()}")
    return f"{crc32(text):08x}"


def configure(link: Link, campaign: "Campaign") -> int:
    """Return the number of the set-up now in force."""
    from .configuration import as_sent, station_config

    config = station_config(campaign)
    try:
        return int(link.ask(f"configure {upload(link, as_sent(campaign, config))}")["setup"])
    except Refusal as refusal:
        if "stop it first" not in str(refusal) or config.pop("zero", None) is None:
            raise
        # pyracal 0.1 left that key out. A station that runs the campaign as it was sent then accepts it again.
        return int(link.ask(f"configure {upload(link, as_sent(campaign, config))}")["setup"])


def _sample_clock(link: Link) -> tuple[float, dict[str, Any]]:
    """The station's answer with the quickest round trip, and the host's time at its middle."""
    samples = []
    for _ in range(4):
        before = link.port.now()
        reply = link.ask("clock")
        after = link.port.now()
        samples.append((after - before, (before + after) / 2, reply))
    return min(samples, key=lambda sample: sample[0])[1:]


def clock_error(link: Link) -> float | None:
    """Seconds by which the station is ahead of the host; None where its clock is not set."""
    now, reply = _sample_clock(link)
    return None if reply["time"] is None else float(reply["time"] + reply["ms"] / 1000 - now)


def set_clock(link: Link) -> None:
    """Tied to the station's ticks, so a delayed or repeated command still sets the right time."""
    now, reply = _sample_clock(link)
    link.ask(f"clock {round(now * 1000)} {reply['ticks']}", timeout=6)
