"""The station as a logger. It takes any instruments, and calibration/ has nothing to compute for it."""

from .method import Method

MONITOR = Method(name="monitor", calibrates=False, minute_means=True)


def only_logs(method: str) -> bool:
    """For a station's status, which must not wait for the numerics that the other methods load."""
    return method == MONITOR.name
