"""Campbell's TOA5 and TOACI1, also after a spreadsheet has saved them."""

import itertools
import re
from collections import Counter

from ....campaign import Data
from ....errors import InputError
from ..cells import is_time, split, without_trailing_blanks
from ..content import Content
from ..layout import Layout, check_width

_FIRST = re.compile(r'\s*"?(TOA5|TOACI1)"?\s*([,;\t|])', re.IGNORECASE)


def stamp_of(processing: list[str]) -> str:
    """A Campbell logger stamps an average at its end."""
    return "end" if "avg" in map(str.casefold, processing) else "instant"


def _below(content: Content, kind: str, delimiter: str, filled: list[int]) -> Layout:
    """`filled` are the lines after the first that hold anything."""
    lines = content.text.head
    titles = next((at for at, number in enumerate(filled[:8]) if re.search("TIMESTAMP|TMSTAMP", lines[number])), 0)
    filled = filled[0 if any(lines[number][:2].strip('"')[:1].isdigit() for number in filled[:titles]) else titles :]
    headers = filled[: 3 if kind == "toa5" else 1]
    rows = [split(lines[number], delimiter) for number in headers]
    # A spreadsheet that saves it again may drop a header row; data begin with their date.
    rows = [row for row in rows if not row[0][:1].isdigit()]
    if not rows or not any(rows[0]):
        raise InputError(f"{content.where}: the {kind.upper()} header has no column names")
    names, first = without_trailing_blanks(rows[0]), headers[len(rows) - 1] + 1
    body = itertools.takewhile(lambda number: not _FIRST.match(lines[number]), filled[len(rows) :])
    widths = Counter(len(split(lines[number], delimiter)) for number in list(body)[-50:])
    width = max(len(names), widths.most_common(1)[0][0] if widths else 0)
    check_width(width, content.where)
    units, stamp = rows[1] if len(rows) > 1 else [], stamp_of(rows[2] if len(rows) > 2 else [])
    return Layout(content.where, kind, content.text, delimiter, first, width, names, units, stamp=stamp)


def read(content: Content, keys: Data) -> Layout | None:
    lines = content.text.head
    filled = [number for number, line in enumerate(lines) if line.strip(" \t,;")]
    for position, number in enumerate(filled[:10]):
        if position and any(map(is_time, re.split(r'["\t,;|]', lines[filled[position - 1]])[:2])):
            break  # below rows of data, it heads a later download
        if match := _FIRST.match(lines[number]):
            return _below(content, match[1].lower(), match[2], filled[position + 1 :])
    return None
