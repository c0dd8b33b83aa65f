"""Keysight's BenchLink."""

import re

from ....campaign import Data
from ..content import Content
from ..delimited import sniff
from ..layout import Layout


def _date_order(preamble: str) -> str | None:
    """Its stamps follow the computer's locale, but the scan's name always has the month first."""
    named = re.search(r"(?m)^\"?Name:.*?(\d\d?)/(\d\d?)/\d{4}", preamble)
    acquired = re.search(r"Acquisition Date:\W+(\d\d?)[-/.](\d\d?)[-/.]\d{4}", preamble)
    if not named or not acquired:
        return None
    month_day, stamp = (tuple(map(int, match.groups())) for match in (named, acquired))
    if month_day[0] == month_day[1]:
        return None
    return "mdy" if stamp == month_day else "dmy" if stamp == month_day[::-1] else None


def read(content: Content, keys: Data) -> Layout | None:
    preamble = "\n".join(content.text.head)
    if "Acquisition Date:" not in preamble or "Instrument:" not in preamble:
        return None
    layout = sniff(content.text, content.where, keys)
    layout.format, layout.stamp, layout.date_order = "benchlink", "instant", _date_order(preamble)
    return layout
