"""Runs the unchanged firmware under CPython, with stand-ins for MicroPython's modules."""

from .processor import Processor

__all__ = ["Processor"]
