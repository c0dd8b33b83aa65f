"""Terms of a budget that are so large that the operator must hear of them."""

from ...findings import Finding
from ..uncertainty.budget import Budget

_CLOCK_PERCENT, _USELESS_PERCENT = 0.5, 1.5  # standard uncertainties
_OFFSET_WATTS = 45  # no class of ISO 9060 allows a total offset above 41 W/m²


def _clock(budget: Budget) -> list[Finding]:
    """Where the clock is the largest term, a look at it is the cheapest way to a smaller U."""
    largest = budget.terms[0]
    if largest.name != "Time" or not largest.assumed or largest.standard_percent < _CLOCK_PERCENT:
        return []
    text = f"The series cannot exclude a clock error of {largest.size:.0f} s, which is the largest term of the budget."
    advice = "Measure in both halves of the day; or check the clock, and state clock_offset and uncertainty.clock."
    return [Finding("clock-unchecked", text, largest.standard_percent > _USELESS_PERCENT, advice=advice)]


def _offsets(budget: Budget) -> list[Finding]:
    """Such a night is a fault, or an amplifier's offset. Only the operator knows whether it holds by day."""
    advice = (
        "Look for a fill value or a light at night. If it is an amplifier's, state what is left by day as zero_offset."
    )
    return [
        Finding(
            "zero-implausible",
            f"The nights of {term.name.partition(', ')[2]} leave an offset of up to {term.size:.0f} W/m² in doubt.",
            departure=True,
            advice=advice,
        )
        for term in budget.terms
        if term.name.startswith("Zero and thermal offset") and term.assumed and term.size > _OFFSET_WATTS
    ]


def check(budget: Budget) -> list[Finding]:
    return _clock(budget) + _offsets(budget)
