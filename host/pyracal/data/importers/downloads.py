"""A file may be several downloads end to end. Where the header changes, another table begins."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from ...campaign import Data
from ...errors import InputError
from .cells import has_digit, is_time, kind_of, split, without_trailing_blanks
from .content import Content, line_ends
from .formats import recognise
from .layout import Layout
from .stated import ZONE_LABEL, days_in

_MOST = 400
_NEARBY = 100_000  # bytes on each side of the names
_HEADER_LINES = 8  # from the names to the data, at most


def _cells(line: str, layout: Layout) -> list[str]:
    return without_trailing_blanks(split(line.rpartition("\0")[2].lstrip("# "), layout.delimiter))


def _is_row(line: str, layout: Layout) -> bool:
    cells = _cells(line, layout)
    if any(map(has_digit, layout.names[:1])) and set(cells) & set(_markers(layout)):  # a header may begin with the time
        return False
    if any(map(is_time, cells[:3])) or bool(cells) and has_digit(cells[0]) and kind_of(cells[0]) != "text":
        return True
    usual = [(at, kind_of(cell)) for row in layout.sample[:1] for at, cell in enumerate(row) if has_digit(cell)][:4]
    return (
        len(usual) > 1
        and all(at < len(cells) and kind_of(cells[at]) in (kind, "mark") for at, kind in usual)
        and any(map(has_digit, cells))
    )


def _header(lines: list[str], layout: Layout) -> list[list[str]]:
    """From the names, which are the first of those lines, down to the data."""
    end = next((at for at, line in enumerate(lines) if at and _is_row(line, layout)), len(lines))
    return [cells for line in lines[:end] if (cells := _cells(line, layout))]


def _lines_with(chunk: bytes, word: bytes) -> Iterator[int]:
    """The offset of each."""
    at = chunk.find(word) if word[:1] in chunk else -1  # a single byte is ruled out much faster
    while at >= 0:
        yield chunk.rfind(b"\n", 0, at) + 1
        at = chunk.find(word, chunk.find(b"\n", at) + 1 or len(chunk))


def _markers(layout: Layout) -> list[str]:
    """Names of which a later header would have one too, and that rows of data do not spell."""
    text = " ".join(cell for row in layout.sample[:5] for cell in row)
    names = [name for name in layout.names if kind_of(name) == "text" and name not in text and '"' not in name]
    return [] if layout.note else names[:2]


def _has_names(line: str, layout: Layout, markers: list[str]) -> bool:
    cells = _cells(line, layout)
    return any(marker in cells for marker in markers) and not _is_row(line, layout)


def _titles(above: list[str], layout: Layout) -> list[str]:
    """The last of those lines, up from the names to the rows before them."""
    return list(itertools.takewhile(lambda line: not _is_row(line, layout), reversed(above)))


def _stated(titles: list[str], layout: Layout) -> set[object]:
    """What the titles say that decides when a row was: the zone, and for rows without a date the day."""
    zones = {" ".join(_cells(line, layout)) for line in titles if re.search(ZONE_LABEL, line, re.IGNORECASE)}
    undated = all(kind_of(cell) != "date" for row in layout.sample[:3] for cell in row)
    timed = any(map(is_time, layout.sample[0])) if layout.sample else False
    return {*zones, *(days_in("\n".join(titles), None) if undated and timed else ())}


def _differs(chunk: bytes, at: int, layout: Layout, names: int) -> bool:
    """Whether the header whose names are at that offset means something else than the layout's, on line `names`."""
    below = chunk[at : at + _NEARBY].decode(errors="replace").split("\n", _HEADER_LINES)[:_HEADER_LINES]
    above = chunk[max(0, at - _NEARBY) : at].decode(errors="replace").split("\n")[:-1]
    header, stated = _header(below, layout), _stated(_titles(above, layout), layout)
    changed = any(map(list.__ne__, header, _header(layout.preamble[names:], layout)))
    return len(header[0]) > 1 and (changed or bool(stated) and stated != _stated(layout.preamble[:names], layout))


def _change(layout: Layout) -> int | None:
    """The line of the first names that begin another table. Without one, sets the layout's `stop`."""
    markers = _markers(layout)
    own = [number for number, line in enumerate(layout.preamble) if _has_names(line, layout, markers)]
    stop = layout.first
    for line, chunk in layout.text.between(layout.first):
        for at in sorted({at for marker in markers for at in _lines_with(chunk, marker.encode())}) if own else ():
            text = chunk[at : chunk.find(b"\n", at)].decode(errors="replace")
            if _has_names(text, layout, markers) and _differs(chunk, at, layout, own[-1]):
                return line + chunk.count(b"\n", 0, at)
        stop = line + line_ends(chunk) + (not chunk.endswith(b"\n"))
    layout.stop = stop
    return None


def _following(layout: Layout, names: int, keys: Data) -> Layout:
    """The table whose names are on that line. Its titles are the lines above them that are no rows."""
    earliest = max(layout.first, names - len(layout.preamble) - _HEADER_LINES)
    start, markers = names - len(_titles(layout.text.lines(earliest, names - earliest), layout)), _markers(layout)
    lines = layout.text.lines(start, names - start + 400)
    # Its own rows only, since the next header may follow soon.
    body = next((at for at in range(names - start + 1, len(lines)) if _is_row(lines[at], layout)), len(lines))
    end = next((at for at in range(body, len(lines)) if _has_names(lines[at], layout, markers)), len(lines))
    content = Content.of("\n".join(lines[:end]).encode() + b"\n", layout.at(names + 1), layout.file_name)
    try:
        found = recognise(content, keys)
    except InputError:
        found = None
    if not found or found.note or found.delimiter != layout.delimiter or found.first <= names - start:
        raise InputError(f"{layout.at(names + 1)}: the columns change here; split the file at this line")
    stamp = found.stamp or layout.stamp
    moved = {"text": layout.text, "where": layout.where, "start": start, "first": start + found.first, "stop": None}
    return replace(found, **moved, format=layout.format, stamp=stamp, zone=found.zone or layout.zone)  # type: ignore[arg-type]


def tables(layout: Layout, keys: Data) -> list[Layout]:
    found = [layout]
    while found[-1].stop is None and (names := _change(found[-1])) is not None:
        if len(found) == _MOST:
            raise InputError(f"{layout.at(names + 1)}: the columns change more than {_MOST} times; split the file")
        found.append(_following(found[-1], names, keys))
        found[-2].stop = found[-1].start
        vars(found[-2]).pop("sample", None)
    filled = [table for table in found if table.sample] or found[:1]
    if len(filled) > 1:
        text = f"the header changes at line {filled[1].start + 1}; columns were matched by name."
        filled[0].remark("columns-changed", text, note=True)
    return filled
