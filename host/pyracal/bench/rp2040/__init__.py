"""Runs the stock MicroPython image for the Pico on rp2040js, bridged to the bench."""

from .emulator import Emulator

__all__ = ["Emulator"]
