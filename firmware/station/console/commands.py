"""The list of commands, and handing each to the part that carries it out. docs/protocol.md defines them."""

from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.journal import Journal

# Name: fewest and most arguments, and the line that `help` shows.
USAGE = {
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
    """A group has a coroutine `do_NAME` for each of its commands, which returns what `pieces.in_json` can send."""

    def __init__(self, groups: tuple[object, ...], journal: "Journal") -> None:
        self._groups = groups + (self,)
        self._journal = journal

    async def execute(self, words: list[str]) -> object:
        name = words[0].lower() if words else "help"
        if name not in USAGE:
            raise Refused("unknown command; try help")
        fewest, most, usage = USAGE[name]
        if not fewest <= len(words) - 1 <= most:
            raise Refused("usage: " + usage)
        method, stored = "do_" + name, self._journal.next
        group = [group for group in self._groups if hasattr(group, method)][0]
        reply = await getattr(group, method)(*words[1:])
        if self._journal.next != stored:
            self._journal.flush()
        return reply

    async def do_help(self) -> list[str]:
        return sorted([entry[2] for entry in USAGE.values()])
