"""Finds the delimiter, the header and the first row of any delimited text."""

import csv
import re
from collections import Counter

from ...errors import InputError
from .layout import Layout
from .numbers import MARKS

MAX_COLUMNS = 2000
_SAMPLE_LINES = 400
_SAMPLE_BYTES = 2_000_000

_NUMBER = re.compile(r"[-+−]?(\d{1,3}([ \xa0\u202f'’]\d{3})+[.,]?\d*|\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_DATE = re.compile(
    r"(\w{2,9}[.,]? )?(\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|\d\d?\.?[- /]?[^\W\d_]{3,9}\.?[- /,]*\d{2,4}"
    r"|[^\W\d_]{3,9}\.?[- /]\d\d?(st|nd|rd|th)?[-,/ ]+\d{2,4}|\d{8}(?=[T _]\d))\.?([T _,]+[\d:.,+\- AaPpMmZzUTCG]*)?"
)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,:]\d+)?)? ?([AaPp]\.?[Mm]\.?)? ?(Z|UTC|[+-]\d\d:?\d\d)?")
_UNIT = re.compile(
    r"[\[(]?([uµμm]?V|W ?/ ?m\^?[2²]|W ?m\^?-2|(Â?[°º˚]|deg(rees?)?)?[ ._]*[CFK]|[℃℉]|celsius|fahrenheit|kelvin"
    r"|%|s|-|TS|RN)[\])]?",
    re.IGNORECASE,
)


def kind_of(cell: str) -> str:
    """date, clock, number, mark (a missing value) or text."""
    cell = cell.strip()
    if cell.casefold() in MARKS:
        return "mark"
    for name, pattern in (("clock", _CLOCK), ("date", _DATE), ("number", _NUMBER)):
        if len(cell) < 60 and pattern.fullmatch(cell):
            return name
    return "text"


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def head(text: bytes) -> list[str]:
    return text[:_SAMPLE_BYTES].decode(errors="replace").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]


def _fit(lines: list[str], delimiter: str) -> float:
    """The share of the characters that fall into values when split that way."""
    rows = [split(line, delimiter) for line in lines]
    good = sum(len(cell) for row in rows if len(row) > 1 for cell in row if kind_of(cell) != "text")
    return good / max(1, sum(len(cell) for row in rows for cell in row))


def _spaces_to_tabs(text: bytes) -> bytes:
    text = re.sub(rb"(?m)^ +| +$", b"", text)
    # A date and its time stay one field, unless the header names two.
    if not re.search(rb"(?i)\bdate +time\b", text[:10000]):
        text = re.sub(rb"(\d[-/.]\d\d?[-/.]\d{1,4}) (\d\d?:\d\d)", rb"\1T\2", text)
    return re.sub(rb'("[^"\n]*")| +', lambda match: match[1] or b"\t", text)


def sniff(text: bytes, where: str) -> Layout:
    lines = head(text)
    tail = [line for line in lines if line.strip(" \t,;|") and not line.startswith("#")][-60:]
    if not tail:
        raise InputError(f"{where}: the file is empty")
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        delimiter = stated[1]
    else:
        delimiter = max("\t;|,", key=lambda candidate: _fit(tail, candidate))
        if _fit(tail, delimiter) < 0.5 * _fit([re.sub(" +", "\t", line.strip()) for line in tail], "\t"):
            if not any(mark in tail[-1] for mark in "\t;|") and len(tail[-1].split()) > 2:
                text, delimiter = _spaces_to_tabs(text), "\t"
                lines = head(text)
    rows = [[] if line.startswith("#") else split(line, delimiter) for line in lines]
    if max(map(len, rows)) > MAX_COLUMNS:
        raise InputError(f"{where}: more than {MAX_COLUMNS} columns")
    first, width = _first_row(rows, where)
    layout = Layout(where, "csv", text, delimiter, first, width, [])
    above = [split(line.lstrip("# "), delimiter) for line in lines[:first]]
    _name_columns(layout, above, [row for row in rows[first:] if len(row) == width])
    return layout


def _first_row(rows: list[list[str]], where: str) -> tuple[int, int]:
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    data = [row for row in kinds if len(row) > 1 and "number" in row][-60:]
    if not data:
        raise InputError(f"{where}: found no rows of numbers with a time; is this a logger's file?")
    width = Counter(map(len, data)).most_common(1)[0][0]
    data = [row for row in data if len(row) == width]
    usual = [Counter(column).most_common(1)[0][0] for column in zip(*data, strict=True)]
    # Serial numbers make numeric names, so the time is what tells a row from a header.
    keys = [index for index, kind in enumerate(usual) if kind in ("date", "clock")][:1]
    keys = keys or [index for index, kind in enumerate(usual) if kind == "number"][:3]
    for number, row in enumerate(kinds):
        if len(row) == width and all(row[index] == usual[index] for index in keys):
            if len(keys) > 1 or width < 3 or row.count("text") <= usual.count("text") + 1:
                return number, width
    raise InputError(f"{where}: found no rows of numbers with a time; is this a logger's file?")


def _name_columns(layout: Layout, above: list[list[str]], rows: list[list[str]]) -> None:
    filled = max(index + 1 for row in rows for index, cell in enumerate(row) if cell)
    candidates = [row for row in above if sum(map(bool, row)) >= max(2, filled / 2)]
    if candidates and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in candidates[-1]) >= filled - 1:
        if len(candidates) > 1:
            layout.units = [cell.strip("[]()") for cell in candidates.pop()]
    names = candidates[-1] if candidates else []
    layout.note = "" if names else "the file has no header, so give columns by number"
    while len(names) > layout.width and not names[-1]:
        names.pop()
    if names[1:3] == ["Year", "DOY"] or names[:2] == ["Year", "DOY"]:
        layout.width, layout.names = (
            max(layout.width, len(names)),
            names,
        )  # MIDC leaves trailing fields unnamed
    elif names and not filled <= len(names) <= layout.width:
        layout.note = f"the header has {len(names)} names for {layout.width} fields, so give columns by number"
        names = []
    layout.names = names or [f"column {index + 1}" for index in range(filled)]
    while len(layout.names) > filled and not layout.names[-1]:
        layout.names.pop()
    if not layout.units:
        bracketed = [re.search(r"[\[(]([^\[\]()]+)[\])]$", name) for name in layout.names]
        layout.units = [match[1] if match else "" for match in bracketed]
