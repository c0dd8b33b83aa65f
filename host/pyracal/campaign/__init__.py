"""The campaign file: its keys, and reading it with errors that name the place."""

from .model import Campaign, Data, Instrument

__all__ = ["Campaign", "Data", "Instrument"]
