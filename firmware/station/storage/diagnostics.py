"""micropython-lib's `logging` and `datetime`, where they are installed.

Nothing on the sampling path needs them. `datetime` takes 15 kB of heap, so it is let go after each use.
"""

import os
import sys

from ..drivers.ds3231 import to_calendar
from ..errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEPT = 20
_UNIX_ORDINAL = 719163  # of 1970-01-01; `timestamp()` would follow the port's epoch

recent: list[str] = []  # the newest messages; never printed unasked, as a host may not be reading


class _Recent:
    def write(self, text: str) -> None:
        if text.strip():
            recent.append(text.strip())
            del recent[:-_KEPT]

    def flush(self) -> None:
        pass


def _make_logger() -> "Any":
    try:
        import logging
    except ImportError:
        return None
    handler = logging.StreamHandler(_Recent())
    handler.setFormatter(logging.Formatter("%(levelname)s %(message)s"))
    logger = logging.getLogger("station")
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
    return logger


_logger = _make_logger()


def log(text: str, problem: bool = False) -> None:
    """Keep a message for the `log` command."""
    if _logger:
        (_logger.warning if problem else _logger.info)("%s", text)


def missing() -> list[str]:
    """The optional libraries that this board lacks."""
    lacking = [] if _logger else ["logging"]
    return lacking if _has_datetime() else lacking + ["datetime"]


def _borrow_datetime() -> "Any":
    try:
        import datetime
    except ImportError:
        return None
    sys.modules.pop("datetime", None)
    return datetime


def _has_datetime() -> bool:
    try:
        if [name for name in os.listdir("lib") if name.startswith("datetime.")]:
            return True
    except OSError:
        pass
    return _borrow_datetime() is not None  # it may be frozen into the image


def format_time(seconds: int) -> str:
    """Unix seconds as ISO 8601. Every typed `status` needs it, so it does without `datetime`."""
    return "20%02d-%02d-%02dT%02d:%02d:%02dZ" % to_calendar(seconds)


def parse_time(text: str) -> int:
    """Unix seconds of an ISO 8601 time, which must state its zone."""
    library = _borrow_datetime()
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
