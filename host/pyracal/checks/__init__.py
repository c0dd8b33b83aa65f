"""Checks of the data themselves, whatever the method."""
