"""Inputs of each kind, the scan, zeros and series."""
