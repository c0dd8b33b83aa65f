"""A time of day that is written as one number: 930 may be 09:30, or the 930th minute or second of the day."""

import re

import numpy as np

from ...arrays import Floats
from .layout import folded

HHMM, HHMMSS, H_MM = "HHMM", "HHMMSS", "H.MM"
DAYS, HOURS, MINUTES, SECONDS = (f"{unit} since midnight" for unit in ("days", "hours", "minutes", "seconds"))
_UNITS_S = {DAYS: 86400, HOURS: 3600, MINUTES: 60, SECONDS: 1}
_OF_THE_DAY = r"( (of|in|do|del|des|du|since|after|from) .*| ?[\[(].*)?"
_NAMES = {
    HHMMSS: r".*hhmmss.*",
    HHMM: r".*hhmm.*|hour ?min(ute)?|hr ?mi?n",
    HOURS: rf"(dec(imal)? ?)?(hours?|hr){_OF_THE_DAY}",
    MINUTES: rf"min(ut[aeo])?s?{_OF_THE_DAY}",
    SECONDS: rf"sec(ond)?s?{_OF_THE_DAY}",
}


def named_notation(name: str) -> str | None:
    """Return the notation that a column's name states."""
    words = folded(name).replace("_", " ")
    return next((notation for notation, pattern in _NAMES.items() if re.fullmatch(pattern, words)), None)


def clock_seconds(numbers: Floats, notation: str) -> Floats:
    """Return seconds since midnight, and NaN where a number is no time in that notation."""
    if notation == H_MM:
        return clock_seconds(np.round(100 * numbers, 6), HHMM)
    if notation in _UNITS_S:
        # Decimal hours and days are printed short, so a whole second comes back a little off.
        seconds, valid = np.round(numbers * _UNITS_S[notation], 0 if notation in (DAYS, HOURS) else 3), numbers >= 0
    else:
        hhmm, second = np.divmod(numbers, 100) if notation == HHMMSS else (numbers, 0 * numbers)
        hour, minute = np.divmod(hhmm, 100)
        seconds, valid = 3600 * hour + 60 * minute + second, (numbers >= 0) & (minute < 60) & (second < 61)
    return np.where(valid & (seconds <= 86400), seconds, np.nan)


def regularity(wall: Floats) -> float:
    """Return the share of the steps from row to row that are near the usual one. Repeated stamps do not count."""
    steps = np.diff(wall)
    steps = steps[steps != 0]
    if not np.isfinite(steps).any():
        return float(np.isfinite(wall).all()) / 2  # one stamp throughout shows nothing either way
    usual = np.quantile(steps[np.isfinite(steps)], 0.5, method="lower")
    return float(np.mean(np.abs(steps - usual) <= abs(usual) / 2))


def notation_of(numbers: Floats, midnights: Floats, digits: int = 0) -> str:
    """Return HHMM or HHMMSS, unless the rows follow each other more evenly in another notation.

    `digits` is the length to which the numbers are padded with zeros, which only those two notations are.
    """
    known = np.isfinite(numbers + midnights)
    if not known.any():
        return HHMM
    usual = HHMMSS if digits > 4 or np.quantile(numbers[known], 0.9) > 2400 else HHMM
    largest, has_fractions = numbers[known].max(), (numbers[known] % 1).any()
    if digits < 3 and 0 < largest <= 24 and (has_fractions or np.ptp(midnights[known]) > 43200):
        in_hundredths = has_fractions and not (np.round(100 * numbers[known], 6) % 1).any()
        choices = [DAYS] if largest <= 1 and has_fractions else [H_MM, HOURS] if in_hundredths else [HOURS]
    else:
        # Some loggers write the full hour as minute 60, which shows no count.
        fits = np.isfinite(clock_seconds(numbers[known], usual)) | (numbers[known] % 100 == 60)
        choices = [usual] if fits.all() else [usual, MINUTES, SECONDS]
    if len(choices) == 1:
        return choices[0]
    return max(choices, key=lambda each: regularity(midnights + clock_seconds(numbers, each)))
