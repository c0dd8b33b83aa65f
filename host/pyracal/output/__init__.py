"""The files that a calibration writes."""
