"""micropython-lib's `logging` and `datetime`, where they are installed.

Nothing on the sampling path needs them. `datetime` takes 15 kB of heap, so it is let go after each use.
"""

import os
import sys

from .. import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEPT = 20
_KEPT_WHEN_TIGHT = 8

recent: list[str] = []  # the newest messages; never printed unasked, as a host may not be reading


class _Recent:
    def write(self, text: str) -> None:
        if text.strip():
            recent.append(text.strip())
            del recent[: -(_KEPT_WHEN_TIGHT if heap.tight() else _KEPT)]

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


def borrow_datetime() -> "Any":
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
    return borrow_datetime() is not None  # it may be frozen into the image
