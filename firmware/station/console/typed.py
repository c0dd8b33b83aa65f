"""What only a person at a terminal needs: answers as indented text, and times in words. Loaded for each use."""

from ..drivers.ds3231 import to_calendar
from ..errors import Refused
from ..storage.diagnostics import borrow_datetime
from ..storage.pieces import Generator, Long

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_UNIX_ORDINAL = 719163  # of 1970-01-01; `timestamp()` would follow the port's epoch


def reply(good: bool, value: object) -> "Iterator[bytes]":
    yield b"\r\n"
    if isinstance(value, Long):
        yield from value.encoded()
        yield b"\r\n"
        return
    for line in _lines(value or "ok") if good else ("error: %s" % value,):
        yield (line + "\r\n").encode()


def _lines(value: object, indent: str = "") -> "Iterator[str]":
    if isinstance(value, tuple):
        yield indent + "  ".join([str(item) for item in value])
    elif isinstance(value, (list, Generator)):
        for item in value:
            yield from _lines(item, indent)
    elif isinstance(value, dict):
        yield from _entries(value, indent)
    else:
        yield indent + str(value)


def _entries(table: dict, indent: str) -> "Iterator[str]":
    for key in sorted(table):
        item = table[key]
        if key == "time" and item:
            item = format_time(item)
        if not isinstance(item, (list, dict, Generator)):
            yield "%s%s: %s" % (indent, key, "-" if item is None else item)
        elif item:
            yield indent + key + ":"
            yield from _lines(item, indent + "  ")
    if indent:
        yield ""


def format_time(seconds: int) -> str:
    """Unix seconds as ISO 8601. Every typed `status` needs it, so it does without `datetime`."""
    return "20%02d-%02d-%02dT%02d:%02d:%02dZ" % to_calendar(seconds)


def parse_time(text: str) -> int:
    """Unix seconds of an ISO 8601 time, which must state its zone."""
    library = borrow_datetime()
    if not library:
        raise Refused("the datetime library is missing; use `pyracal clock --set`")
    try:
        when = library.datetime.fromisoformat(text.upper().replace("Z", "+00:00"))
    except (ValueError, AssertionError, IndexError):
        raise Refused("write the time as 2026-06-21T12:00:00Z")
    offset = when.utcoffset()
    if offset is None:
        raise Refused("the time needs a zone: end it with Z or +01:00")
    days = when.toordinal() - _UNIX_ORDINAL - offset.days
    return days * 86400 + when.hour * 3600 + when.minute * 60 + when.second - offset.seconds
