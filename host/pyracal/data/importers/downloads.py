"""A file may be several downloads end to end. Where the header changes, another table begins."""

from collections.abc import Iterator
from dataclasses import replace

from ...campaign import Data
from ...errors import InputError
from .cells import has_digit, is_time, kind_of, split, without_trailing_blanks
from .content import Content, line_ends
from .formats import recognise
from .layout import Layout

_MOST = 100
_HEADER_LINES = 8  # from the names to the data, at most


def _cells(line: str, layout: Layout) -> list[str]:
    return without_trailing_blanks(split(line.rpartition("\0")[2].lstrip("# "), layout.delimiter))


def _is_row(line: str, layout: Layout) -> bool:
    cells = _cells(line, layout)
    return any(map(is_time, cells[:3])) or bool(cells) and has_digit(cells[0]) and kind_of(cells[0]) != "text"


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


def _marker(layout: Layout) -> str | None:
    """A name that a later header would have too, and that rows of data do not spell."""
    text = " ".join(cell for row in layout.sample[:5] for cell in row)
    names = [name for name in layout.names if kind_of(name) == "text" and name not in text and '"' not in name]
    return names[0] if names and not layout.note else None


def _change(layout: Layout) -> int | None:
    """The line of the first names that differ, or have other units. Without one, sets the layout's `stop`."""
    marker = _marker(layout)
    own = [at for at, line in enumerate(layout.preamble) if marker in _cells(line, layout)]
    header = _header(layout.preamble[own[-1] :], layout) if own else None
    stop = layout.first
    for line, chunk in layout.text.between(layout.first):
        for at in _lines_with(chunk, marker.encode()) if marker and header else ():
            lines = chunk[at : at + 200_000].decode(errors="replace").split("\n", _HEADER_LINES)[:_HEADER_LINES]
            if marker in _cells(lines[0], layout) and not _is_row(lines[0], layout):
                found = _header(lines, layout)
                if header and len(found[0]) > 1 and any(map(list.__ne__, found, header)):
                    return line + chunk.count(b"\n", 0, at)
        stop = line + line_ends(chunk) + (not chunk.endswith(b"\n"))
    layout.stop = stop
    return None


def _following(layout: Layout, names: int, keys: Data) -> Layout:
    """The table whose names are on that line. Its titles are the lines above them that are no rows."""
    earliest = max(layout.first, names - len(layout.preamble))
    above = layout.text.lines(earliest, names - earliest)
    start = max((earliest + at + 1 for at, line in enumerate(above) if _is_row(line, layout)), default=earliest)
    lines = layout.text.lines(start, names - start + 400)
    # Its own rows only, since the next header may follow soon.
    body = next((at for at in range(names - start + 1, len(lines)) if _is_row(lines[at], layout)), len(lines))
    end = next((at for at in range(body, len(lines)) if _marker(layout) in _cells(lines[at], layout)), len(lines))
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
