"""The arrays of Campbell's CR10X and its kin: no header, and each row begins with the number of its array."""

import re
from collections import Counter

from ....campaign import Data
from ....campaign.time_format import TimeFormat
from ....errors import InputError
from ..cells import kind_of
from ..content import Content, Text
from ..formatted import matching_columns
from ..header import numbered
from ..layout import Layout, check_width
from ..parts import has_full_year, unnamed_parts

_ROW = re.compile(r"[1-9]\d{0,2}(,\d+\.?0*){2},.+")
_PRINTED = re.compile(r"(?:^| +)\d\d([-+][\d.]+)")
_MOST_ARRAYS = 30
_LASTING = 5  # longer rows in a row, which mean that the programme was changed


def _array_of(line: str) -> str:
    return line.rpartition("\0")[2].partition(",")[0]


def _from_printed(lines: list[str]) -> list[str]:
    """In the printable form, each field has its number in front, and a long row goes on in the next line."""
    found, row = [""] * len(lines), 0
    for number, line in enumerate(lines):
        row = number if line.startswith("01+") else row
        fields = [re.sub(r"^\+?0*(?=\d)|^\+|\.$", "", field) for field in _PRINTED.findall(line)]
        found[row] = ",".join(filter(None, [found[row], *fields]))
    return found


def _with_commas(lines: list[str]) -> list[str]:
    """As the logger writes them, whether they were printed or went through a spreadsheet."""
    if any(re.match(r"01\+\d{4}\.? +02[-+]", line) for line in lines[:3]):
        return _from_printed(lines)
    other = next((mark for mark in ";\t" if 2 * sum(mark in line for line in lines[:400]) > len(lines[:400])), None)
    table = str.maketrans({'"': "", " ": ""} | ({",": ".", other: ","} if other else {}))
    return [line.translate(table) for line in lines]


def _is_arrays(lines: list[str]) -> bool:
    rows = [line for line in lines if line.strip(",")]
    whole = [line for line in rows if _ROW.fullmatch(line)]
    if len(whole) < max(2, 0.85 * len(rows)):
        return False
    header = any(
        line.strip(",").count(",") > 2 and re.search("[A-Za-z]", line) for line in rows[: rows.index(whole[0])]
    )
    # A header may also begin with the array and the time.
    header = header or len({cell for cell in whole[0].split(",") if cell[:1].isalpha() and kind_of(cell) == "text"}) > 1
    return not header and len(set(map(_array_of, whole))) <= min(_MOST_ARRAYS, len(whole) / 2)


def _chosen(counts: Counter[str], keys: Data, where: str) -> set[str]:
    """The array with far the most rows, unless the key names others."""
    listed = ", ".join(f"{array} with {count} rows" for array, count in counts.most_common(10))
    if absent := [array for array in keys.array if str(array) not in counts]:
        raise InputError(f"{where}: it has no array {absent[0]}; it has {listed}")
    (commonest, most), *others = counts.most_common(2)
    if not keys.array and others and others[0][1] > 0.6 * most:
        raise InputError(f"{where}: it has the arrays {listed}; choose with array = {commonest}")
    return set(map(str, keys.array)) or {commonest}


def _trimmed(lines: list[str], width: int, where: str) -> list[str]:
    """A programme may add fields to some rows, such as the last of each hour."""
    run, found = 0, []
    for number, line in enumerate(lines, 1):
        fields = line.split(",")
        longer = any(fields[width:]) and "\0" not in line
        run = run + 1 if longer else 0 if line else run
        if run == _LASTING:
            raise InputError(f"{where}, line {number}: its array has had more fields for {run} rows; split the file")
        found.append(",".join(fields[:width]) if longer else line)
    return found


def _cut_row(line: str, arrays: set[str]) -> str:
    """Keep the start of a row that NUL bytes have cut short, so that it is reported."""
    array = line.partition(",")[0]
    return f"{array}\0" if "\0" in line and array in arrays else ""


def _layout(lines: list[str], arrays: set[str], where: str) -> Layout:
    """The rows of other arrays become blank, so that line numbers hold."""
    own = [line if _array_of(line) in arrays else _cut_row(line, arrays) for line in lines]
    width = Counter(line.rstrip(",").count(",") + 1 for line in own if line).most_common(1)[0][0]
    check_width(width, where)
    text = Text(["\n".join(_trimmed(own, width, where)).encode()])
    first = next(number for number, line in enumerate(own) if line)
    layout = Layout(where, "cr10x", text, ",", first, width, numbered(width), decimal=".")
    layout.note = "the file has no header, so give columns by number"
    return layout


def _find_time(layout: Layout) -> None:
    """A station's number may come before it, and the year may have been left out."""
    for start in (1, 2, 3):
        layout.parts = layout.parts or unnamed_parts(layout, [start])
    layout.parts = layout.parts or unnamed_parts(layout, [1], year=False)
    layout.time = list(layout.parts)


def _begins_with_date(layout: Layout, keys: Data) -> bool:
    """Return whether the first column is a day, a month or a short year, and so not the number of an array."""
    if keys.time:
        return 1 in keys.time
    if keys.time_format:
        return any(columns[0] == 0 for columns in matching_columns(TimeFormat(keys.time_format), layout.sample))
    if not keys.date_order and not has_full_year(layout, 2):
        return False
    return "month" in list(unnamed_parts(layout, [0], date_order=keys.date_order).values())[:2]


def read(content: Content, keys: Data) -> Layout | None:
    if not _is_arrays(_with_commas(content.text.head)):
        return None
    lines = _with_commas(content.text.whole().split("\n"))
    counts = Counter(_array_of(line) for line in lines if _ROW.fullmatch(line))
    layout = _layout(lines, {counts.most_common(1)[0][0]}, content.where)
    _find_time(layout)
    stated = keys.time or keys.time_format
    has_time = layout.time or stated and min(map(int, counts)) > 99
    if not keys.array and (not has_time or _begins_with_date(layout, keys)):
        return None
    arrays = _chosen(counts, keys, content.where)
    if keys.array:
        layout = _layout(lines, arrays, content.where)
        _find_time(layout)
    if not keys.array and (others := sorted(set(counts) - arrays)):
        text = f"array {min(arrays)} was read, and {', '.join(others[:10])} left out."
        layout.remark("file-read", text, "array = ... in [[data]] chooses another.", note=True)
    return layout
