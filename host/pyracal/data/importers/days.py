"""Dates for rows that have only a time of day."""

import datetime as dt
import re

import numpy as np

from ...arrays import Floats, Integers
from ...campaign import Data
from ...errors import InputError
from .garbled import ASK_FORMAT
from .layout import Layout
from .stated import days_in

_DAY = 86400
# A title such as "Exported 2026-07-01" does not say when the rows were measured.
_LABEL = re.compile(
    r"(?i)\W*(start(ed)?|measurement|log(ging)?)?[ _]?(date|day|datum|fecha|start(ed)?)[^a-z0-9]*(\d|[a-z]{3,9}\.? \d)"
)


def _only(days: set[dt.date], layout: Layout, place: str) -> dt.date:
    if len(days) == 1:
        return next(iter(days))
    if len({frozenset((day.day, day.month)) for day in days}) == 1 and len(days) == 2:
        raise InputError(
            f'{layout.where}: the date in its {place} can be read two ways; set date_order = "dmy" or "mdy"'
        )
    found = "several dates" if days else "no date, or only a short one that needs date_order"
    raise InputError(f"{layout.where}: its {place} has {found}; give one, as in date = 2026-06-21")


def day_of(layout: Layout, keys: Data, lacking: str = "date") -> dt.date:
    """The day of the first row: as the key `date` gives it, or as a title labels it."""
    if layout.start:  # a later download, which the key cannot mean
        stated = days_in(
            "\n".join(filter(_LABEL.match, layout.preamble)) or "\n".join(layout.preamble), keys.date_order
        )
        if len(stated) != 1:
            raise InputError(
                f"{layout.at(layout.start + 1)}: the rows from here have no sure {lacking}; split the file"
            )
        return stated.pop()
    if isinstance(keys.date, dt.date):
        return keys.date
    labelled = days_in("\n".join(filter(_LABEL.match, layout.preamble)), keys.date_order)
    found = {
        "title": labelled or days_in("\n".join(layout.preamble), keys.date_order),
        "name": days_in(layout.file_name, keys.date_order),
    }
    if keys.date:
        return _only(found[keys.date], layout, keys.date)
    if labelled and (not found["name"] or found["name"] & labelled):
        day = _only(found["name"] & labelled or labelled, layout, "title")
        layout.remark("file-read", f"its rows have no {lacking}, so the title's was taken: {day}.", note=True)
        return day
    offers = [f'date = "{place}" for the one in its {place}' for place, days in found.items() if days]
    offers.append("date = 2026-06-21 with the day of its first row")
    unread = "" if layout.time_format else f". If they have one, {ASK_FORMAT}"
    raise InputError(f"{layout.where}: its rows have no {lacking}; set {', or '.join(offers)}{unread}")


def dated(seconds: Floats, lines: Integers, layout: Layout, keys: Data) -> Floats:
    """Where the clock runs on through midnight, a new day begins. After any other step back, the day is unknown."""
    steps = np.diff(seconds)
    usual = float(np.median(np.abs(steps))) if len(steps) else 0
    midnight = (steps < 0) & (steps + _DAY <= max(3600, 2 * usual))
    backwards = len(steps) > 1 and np.median(steps) < 0
    if len(lost := np.flatnonzero(steps > 3600 if backwards else (steps < -3600) & ~midnight)):
        raise InputError(
            f"{layout.at(lines[lost[0] + 1])}: the time of day jumps, and the rows have no date to say by how much;"
            " split the file into days"
        )
    first = (day_of(layout, keys) - dt.date(1970, 1, 1)).days
    return seconds + _DAY * (first + np.append(0, np.cumsum(midnight)))


def check_one_year(wall: Floats, lines: Integers, layout: Layout) -> None:
    """For rows that have a day of the year, and no year."""
    if len(turns := np.flatnonzero(np.abs(np.diff(wall)) > 180 * _DAY)):
        raise InputError(f"{layout.at(lines[turns[0] + 1])}: another year seems to begin here; split the file there")
