"""The two errors that the station reports in plain words."""


class Refused(Exception):
    """A command that cannot be carried out. Nothing has changed."""


class DeviceError(Exception):
    """A chip or sensor that does not behave as its data sheet says."""
