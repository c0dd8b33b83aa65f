"""The campaign file: its keys, and reading it with errors that name the place."""

from .data import Data
from .model import Campaign, Instrument

__all__ = ["Campaign", "Data", "Instrument"]
