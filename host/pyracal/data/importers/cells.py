"""Splits a line into cells, and says what kind of thing a cell holds."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

MARKS = {
    *("", "-", "--", "---", "–", "—"),
    *("nan", "-nan", "na", "n/a", "n.a.", "null", "none", "missing", "inf", "-inf", "+inf"),
    *("#n/a", "#nv", "#value!", "#div/0!", "#num!"),
}

_NUMBER = re.compile(r"[-+−]?(\d{1,3}([ \xa0\u202f'’]\d{3})+[.,]?\d*|\d[\d.,]*|[.,]\d+)([eEdD][-+]?\d+)?")
_DATE = re.compile(
    r"(\w{2,9}[.,]? )?(\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|\d\d?\.?[- /]?[^\W\d_]{3,9}\.?[- /,]*\d{2,4}"
    r"|[^\W\d_]{3,9}\.?[- /]\d\d?(st|nd|rd|th)?[-,/ ]+\d{2,4}|\d{8}(?=[T _]\d)|\d{10}(:\d\d){1,2}"
    r"|\d\d?:\d\d?:(\d{4}|\d\d(?=[T _]\d\d?:))|\d{4}:\d\d?:\d\d?)\.?([T _,]+[\d:.,+\- AaPpMmZzUTCG]*)?"
    r"((?<=[+-]\d{4}) [A-Z]{2,5})?"
)
INTERVAL = re.compile(r"(\d{4}-\d\d-\d\dT[\d:.+Z-]+)/(\d{4}-\d\d-\d\dT[\d:.+Z-]+)")
_CLOCK = re.compile(
    r"\d\d?:\d\d?(:\d\d?([.,:]\d+)?)? ?([AaPp]\.?[Mm]\.?)? ?(Z|(UTC|GMT)( ?[+-]\d\d?(:?\d\d)?)?|[+-]\d\d:?\d\d)?"
)
_COLON_DATE = re.compile(r"\d\d?:\d\d?:\d{4}|\d{4}:\d\d?:\d\d?")
_TIME_OF_DAY = re.compile(r"\d:\d|\d[T ]\d{4}(?![-/.]\d\d?[-/.])|\d[T _]\d\d?\.\d\d")


@lru_cache(maxsize=50_000)
def kind_of(cell: str) -> str:
    """date, clock, number, mark (a missing value) or text."""
    cell = cell.strip()
    if cell.casefold() in MARKS:
        return "mark"
    for name, pattern in (("clock", _CLOCK), ("date", _DATE), ("date", INTERVAL), ("number", _NUMBER)):
        if len(cell) < 70 and pattern.fullmatch(cell):
            return name
    return "text"


def usual_kind(cells: Iterable[str]) -> str:
    """The commonest kind among those that are not missing."""
    kinds = Counter(kind for kind in map(kind_of, cells) if kind != "mark")
    return kinds.most_common(1)[0][0] if kinds else "mark"


def is_time(cell: str) -> bool:
    """Whether it has a time of day, with or without its date."""
    return kind_of(cell) in ("date", "clock") and bool(_TIME_OF_DAY.search(cell)) and not _COLON_DATE.fullmatch(cell)


def has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def is_comment(line: str) -> bool:
    """A spreadsheet's error in the first cell of a stamped row makes it none."""
    if not line.startswith("#"):
        return False
    return not re.match(r"#(N/A|NV|DIV/0!|VALUE!|NUM!|REF!)[,;\t|].*(\d:\d|\d{10})", line)


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def without_trailing_blanks(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def spaces_to_commas(chunk: bytes) -> bytes:
    """For archives whose fields are aligned by spaces and hold none."""
    return b"\n".join(b",".join(line.split()) for line in chunk.split(b"\n"))
