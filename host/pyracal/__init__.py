"""Pyranometer calibration. The names in `__all__` are the whole public API."""

from typing import TYPE_CHECKING, Any

from .errors import InputError
from .version import __version__

if TYPE_CHECKING:
    from .api import Calibration, calibrate, compare, history, verify

__all__ = ["Calibration", "InputError", "__version__", "calibrate", "compare", "history", "verify"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that commands which need no numerics start at once.
    if name in __all__:
        from . import api

        return getattr(api, name)
    raise AttributeError(f"module 'pyracal' has no attribute {name!r}")
