"""Times that are written as one count: a spreadsheet's day numbers, or Unix time."""

import time

import numpy as np

from ...arrays import Floats, Integers
from ...errors import InputError
from .layout import Layout

EXCEL_EPOCH = 25569  # 1970-01-01 as a spreadsheet's day number
LEAST_UNIX = 1e8  # a smaller count is one of days
_FAR_AHEAD = 2e9  # 2033. Digits of a date that are taken for a count mostly fall beyond it.


def unix_seconds(counts: Floats, typical: float) -> Floats:
    """Return the seconds for counts of seconds, or of their thousandths, millionths or billionths."""
    return counts / next((unit for unit in (1e9, 1e6, 1e3) if typical > LEAST_UNIX * unit), 1)


def why_no_count(seconds: Floats, of_days: bool) -> str:
    """Return what shows that these were the digits of a date and time, and no count; or no text."""
    some = seconds[:5000]
    if len(some) > 8 and np.ptp(some // 100) > 0 and (some % 100 < 60).all() and not of_days:
        # At a longer step, a Unix time too can keep its last two digits. Those before them then run beyond 23.
        if len(some) > 20 and 0 < np.median(np.abs(np.diff(some))) <= 30 or (some // 100 % 100 < 24).all():
            return "is no Unix time, since its last two digits stay below 60"
    if (usual := float(np.median(some))) > max(_FAR_AHEAD, time.time() + 366 * 86400):
        return f"would lie in {1970 + int(usual / 86400 / 365.25)} as a count of days or seconds"
    return ""


def rounded_day_numbers(seconds: Floats, lines: Integers, layout: Layout) -> Floats:
    """Day numbers are printed short, so a whole second comes back a little off."""
    if np.abs(seconds / 86400 - np.round(seconds / 86400, 3)).max() < 1e-9 and (odd := np.round(seconds) % 60).any():
        raise InputError(
            f"{layout.at(lines[np.flatnonzero(odd)[0]])}: its time is a day number rounded to minutes or"
            " worse; export the times as dates, or with six decimals"
        )
    whole = len(seconds) < 2 or np.median(np.abs(np.diff(seconds))) > 0.9
    return np.round(seconds, 0 if whole else 3)
