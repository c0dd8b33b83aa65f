"""Rounds a value and its uncertainty together (GUM 7.2.6)."""

from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal


def two_digits(uncertainty: float) -> Decimal:
    """Rounded up, so that a stated interval is never narrower than the computed one."""
    exact = Decimal(f"{uncertainty:.9g}")
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - 1), ROUND_CEILING)
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - 1))  # 0.995 became 1.00


def together(value: float, percent: float) -> tuple[str, str]:
    """The value and its absolute uncertainty, to the same decimal place."""
    uncertainty = two_digits(value * percent / 100)
    return f"{Decimal(repr(value)).quantize(uncertainty, ROUND_HALF_EVEN):f}", f"{uncertainty:f}"
