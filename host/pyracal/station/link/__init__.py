"""Talking to a station over a serial port."""
