"""Putting the firmware on a board that has MicroPython."""
