"""An RS-485 line, with whatever answers on it."""

from collections import deque
from typing import NamedTuple, Protocol


class Framing(NamedTuple):
    baud: int = 19200
    parity: str = "even"
    stop_bits: int = 1

    @property
    def byte_seconds(self) -> float:
        return (9 + (self.parity != "none") + self.stop_bits) / self.baud


class Responder(Protocol):
    framing: Framing
    latency: float  # seconds from the end of a request to the start of its reply

    def answer(self, frame: bytes, time: float) -> bytes: ...


class Line:
    """A responder has one serial port, so its replies leave in the order of the requests, however late they are."""

    def __init__(self) -> None:
        self.responders: list[Responder] = []
        self.echo = False  # the transceiver hands the master its own bytes back
        self.heard: deque[tuple[float, bytes]] = deque(maxlen=1000)  # the master's frames, with their ends
        self._arriving: list[tuple[float, int]] = []
        self._free_at: dict[Responder, float] = {}  # when each may begin its next reply

    def transmit(self, frame: bytes, now: float, framing: Framing) -> None:
        """A frame that follows other bytes within 3.5 characters is taken for part of them."""
        each = framing.byte_seconds
        end = now + len(frame) * each
        crowded = any(abs(time - now) < 3.5 * each or now < time < end for time, _ in self._arriving)
        if self.echo:
            self._send(frame, now, each)
        self.heard.append((end, frame))
        replies = [
            (responder, reply)
            for responder in self.responders
            if responder.framing[:2] == framing[:2] and not crowded and (reply := responder.answer(frame, end))
        ]
        if len(replies) > 1:  # two drivers fight
            responder, reply = replies[0]
            replies = [(responder, bytes(byte ^ 0x24 * (at % 3) for at, byte in enumerate(reply)))]
        for responder, reply in replies:
            start = max(end + responder.latency, self._free_at.get(responder, 0))
            self._free_at[responder] = start + (len(reply) + 3.5) * each
            self._send(reply, start, each)

    def _send(self, data: bytes, start: float, each: float) -> None:
        self._arriving = sorted(self._arriving + [(start + (at + 1) * each, byte) for at, byte in enumerate(data)])

    def waiting(self, now: float) -> int:
        return sum(time <= now for time, _ in self._arriving)

    def take(self, until: float, most: int = 1 << 30) -> list[tuple[float, int]]:
        """The bytes that have arrived by then, each with its time."""
        count = min(self.waiting(until), most)
        taken, self._arriving = self._arriving[:count], self._arriving[count:]
        return taken
