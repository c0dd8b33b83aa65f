"""The release. The firmware of the same release has the same number."""

__version__ = "0.3.0"
