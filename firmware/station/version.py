"""The firmware's version, which is the host package's."""

VERSION = "0.3.0"
