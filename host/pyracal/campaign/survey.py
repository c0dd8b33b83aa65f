"""The survey of a lamp's uniformity (ASTM G207 7.3.2), as `survey` under [lamp] holds it."""

LIMIT_PERCENT = 1
PLACEMENTS = 20


def differences_percent(signals: list[float]) -> list[float]:
    """Of each placement from the first, which is the reference's own."""
    return [100 * (signal / signals[0] - 1) for signal in signals]


def largest_difference_percent(signals: list[float]) -> float:
    return max(map(abs, differences_percent(signals)))


def is_even(signals: list[float]) -> bool:
    return largest_difference_percent(signals) <= LIMIT_PERCENT
