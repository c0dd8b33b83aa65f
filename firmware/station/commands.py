"""The console's commands. docs/protocol.md defines them."""

import json
from time import ticks_diff, ticks_ms

from . import VERSION, diagnostics, journal, sequences, status
from .errors import Refused
from .upload import Upload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .app import App

PROTOCOL = 1
_MAX_READ = 3072
_BY_HAND = ("home", "park", "point", "jog", "sight", "shade", "lamp")

# Name: fewest and most arguments, and the line that `help` shows.
_USAGE = {
    "help": (0, 0, "help: this list"),
    "hello": (0, 0, "hello: versions and identity"),
    "status": (0, 0, "status: signals, running factors and problems"),
    "log": (0, 0, "log: the newest diagnostic messages"),
    "clock": (0, 2, "clock [2026-06-21T12:00:00Z]: show or set the time"),
    "start": (0, 0, "start: begin or go on with the campaign"),
    "stop": (0, 0, "stop: pause the campaign"),
    "zero": (0, 0, "zero: measure capped instruments for a minute"),
    "selftest": (0, 0, "selftest: check chips, wiring, clock and flash"),
    "measure": (1, 1, "measure CHANNEL: its voltage in nV, while stopped"),
    "gain": (1, 1, "gain CRC: adopt an uploaded gain correction"),
    "proceed": (0, 1, "proceed: what the station asked for is done"),
    "home": (0, 0, "home: find the tracker's switches"),
    "park": (0, 0, "park: park the tracker, and switch its motors off"),
    "point": (0, 0, "point: follow the sun, for aligning"),
    "jog": (2, 2, "jog AZIMUTH ELEVATION: move the tracker by that many degrees"),
    "sight": (0, 1, "sight [forget]: the sun is centred now"),
    "shade": (1, 1, "shade open|closed: move the disc or shutter"),
    "lamp": (1, 1, "lamp on|off"),
    "align": (1, 1, "align CRC: adopt an uploaded alignment"),
    "clean": (0, 0, "clean: mark the next five minutes as cleaning"),
    "note": (1, 1, "note CRC: add the uploaded text to the event log"),
    "erase": (0, 1, "erase JOURNAL: delete every record"),
    "put": (2, 2, "put OFFSET BASE64: upload part of a configuration"),
    "configure": (1, 1, "configure CRC: adopt the uploaded configuration"),
    "segments": (0, 0, "segments: list the journal's files"),
    "read": (3, 3, "read SEGMENT OFFSET COUNT: journal bytes"),
    "confirm": (2, 2, "confirm JOURNAL NUMBER: a host holds the records up to this one"),
}


def whole(text: str, low: int = 0, high: int = 0xFFFFFFFF) -> int:
    try:
        if low <= int(text) <= high:
            return int(text)
    except ValueError:
        pass
    raise Refused("expected a whole number from %d to %d" % (low, high))


class Commands:
    """One method per command. Each returns something that `pieces.in_json` can send."""

    def __init__(self, app: "App") -> None:
        self._app = app
        self._upload = Upload()

    async def execute(self, words: list[str]) -> "Any":
        name = words[0].lower() if words else "help"
        if name not in _USAGE:
            raise Refused("unknown command; try help")
        fewest, most, usage = _USAGE[name]
        if not fewest <= len(words) - 1 <= most:
            raise Refused("usage: " + usage)
        stored = self._app.journal.next
        if name in _BY_HAND:
            from . import manual

            reply = manual.command(self._app, name, tuple(words[1:]))
        else:
            reply = await getattr(self, "_" + name)(*words[1:])
        if self._app.journal.next != stored:
            self._app.journal.flush()
        return reply

    async def _help(self) -> list[str]:
        return sorted([entry[2] for entry in _USAGE.values()])

    async def _hello(self) -> "dict[str, Any]":
        return {
            "protocol": PROTOCOL,
            "firmware": VERSION,
            "board": self._app.board.name,
            "station": self._app.board.identity(),
            "journal": self._app.journal.identity,
            "journal_format": journal.FORMAT,
            "commands": sorted(_USAGE),
            "methods": sorted(sequences.METHODS),
        }

    async def _status(self) -> "dict[str, Any]":
        return status.report(self._app)

    async def _log(self) -> list[str]:
        return list(diagnostics.recent)

    async def _clock(self, time: str = "", at: str = "") -> "dict[str, Any]":
        app, clock = self._app, self._app.clock
        if time:
            if at:
                millis, tick = whole(time, 0, 1 << 43), whole(at, 0, (1 << 30) - 1)
                if not 0 <= ticks_diff(ticks_ms(), tick) < 3600000:
                    raise Refused("those ticks are not recent; the station may have rebooted")
            else:
                millis, tick = diagnostics.parse_time(time) * 1000, ticks_ms()
            await app.set_clock(millis, tick, "the console")
        tick = ticks_ms()
        millis = clock.millis_at(tick)
        return {"time": millis // 1000 if clock.known else None, "ms": millis % 1000, "ticks": tick}

    async def _start(self) -> None:
        self._app.start()

    async def _stop(self) -> None:
        self._app.stop()

    async def _zero(self) -> None:
        self._app.take_zero()

    async def _put(self, offset: str, data: str) -> None:
        self._upload.put(whole(offset, 0, self._upload.size), data)

    async def _configure(self, check: str) -> dict[str, int]:
        self._app.configure(self._upload.take(check))
        return {"setup": self._app.settings["setup"]}

    async def _gain(self, check: str) -> None:
        self._app.set_gain(self._upload.take(check))

    async def _align(self, check: str) -> None:
        from . import manual

        manual.align(self._app, self._upload.take(check))

    async def _clean(self) -> None:
        self._app.panel.begin_cleaning()

    async def _note(self, check: str) -> None:
        text = json.loads(self._upload.take(check))
        if not isinstance(text, str) or len(text.encode()) > 500:
            raise Refused("a note is a JSON string of 500 bytes at most")
        self._app.event("note", text)
        if self._app.journal.full:
            raise Refused("the flash is full; pull first")

    async def _erase(self, identity: str = "") -> None:
        self._app.erase(identity)

    async def _proceed(self, identity: str = "") -> None:
        self._app.operator.answer(whole(identity) if identity else None)

    async def _selftest(self) -> "Any":
        from . import selftest

        self._app.pause()
        self._app.event("selftest")
        try:
            return await selftest.run(self._app)
        finally:
            self._app.restart()

    async def _measure(self, channel: str) -> dict[str, int]:
        from . import selftest

        self._app.idle()
        return await selftest.measure(self._app, whole(channel, 1, 40))

    async def _segments(self) -> "dict[str, Any]":
        book = self._app.journal
        book.flush()
        return {"journal": book.identity, "segments": book.segments(), "stored": book.stored}

    async def _read(self, base: str, offset: str, count: str) -> bytes:
        return self._app.journal.read(whole(base), whole(offset, 0, 1 << 20), whole(count, 1, _MAX_READ))

    async def _confirm(self, identity: str, number: str) -> None:
        self._app.journal.confirm(identity, whole(number))
