"""From a path to the tables in it: unpacked, recognised, split where the header changes, and with their time found."""

import hashlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...campaign import Data
from ...errors import InputError
from . import clocks, downloads, long, packing, workbook
from .cells import kind_of
from .content import BLOCK, Content
from .formats import recognise
from .layout import Layout
from .stated import site_in_titles
from .table import Report
from .unused_keys import note_unused_keys

MAX_BYTES = 4_000_000_000


@dataclass
class Opened:
    tables: list[Layout]
    _digest: Future[str]

    @property
    def sha256(self) -> str:
        """Of the file's bytes."""
        return self._digest.result()


def _content(path: Path, encoding: str | None) -> Content:
    try:
        size = path.stat().st_size
        if size > MAX_BYTES:
            raise InputError(f"{path}: larger than 4 GB; split it, and list the parts in files")
        if size <= BLOCK:
            return Content.of(path.read_bytes(), str(path), path.name, encoding)
        return Content(str(path), path.name, lambda: path.open("rb"), size, encoding)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _digest(content: Content) -> str:
    digest, left = hashlib.sha256(), content.size
    with content.opened() as file:
        while left and (block := file.read(min(BLOCK, left))):
            digest.update(block)
            left -= len(block)
    return digest.hexdigest()


def _recognised(content: Content, keys: Data) -> Layout:
    return workbook.open_workbook(content, keys) if packing.is_workbook(content) else recognise(content, keys)


def _with_data(members: list[Content], keys: Data) -> list[Layout]:
    """An archive's notes and pictures are passed over."""
    if len(members) == 1:
        return [_recognised(members[0], keys)]
    books = [member for member in members if packing.is_workbook(member)]
    packing.check_size(sum(map(workbook.unpacked_size, books)), members[0].where)
    found, others = [], {}
    for member in members:
        try:
            layout = _recognised(member, keys)
            found += [layout] if keys.time or clocks.time_columns(layout, keys) else []
        except InputError as error:
            others[member.name] = error
    if not found:
        raise others[max(members, key=lambda member: member.size).name]
    if others:
        text = f"its archive also holds {', '.join(list(others)[:5])}, in which no table was found."
        found[0].remark("file-read", text, "To learn why, inspect one with --member.")
    return found


def _lasting_names(layout: Layout) -> list[str]:
    """Some loggers head the time columns with the time at which the file began."""
    return ["" if kind_of(name) in ("date", "clock") else name for name in layout.names]


def _check_alike(layouts: list[Layout], path: Path) -> None:
    for layout in layouts[1:]:
        sites = {each.site or site_in_titles(each) for each in (layout, layouts[0])} - {None}
        differences = {
            "columns": _lasting_names(layout) != _lasting_names(layouts[0]),
            "sites": len(sites) > 1,
            "instruments": layout.sensors != layouts[0].sensors,
        }
        if what := next(filter(differences.get, differences), None):
            raise InputError(
                f"{path}: {layouts[0].file_name} and {layout.file_name} in it have different {what}; choose with"
                f' member = "{layouts[0].file_name}", or a pattern such as "*" for all'
            )


@contextmanager
def open_file(path: Path, keys: Data, report: Report, ask: bool = True) -> Iterator[Opened]:
    """`ask` is as for `clocks.choose`."""
    content = _content(path, keys.encoding)
    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(_digest, content)
        layouts = _with_data(packing.unpacked(content, keys.member), keys)
        if not keys.member:
            _check_alike(layouts, path)
        tables = [table for layout in layouts for table in downloads.tables(layout, keys)]
        note_unused_keys(
            tables[0], keys, zipped=content.start.startswith(packing.ZIP) and layouts[0].where != str(path)
        )
        for table in tables:
            clocks.choose(table, keys, ask)
            table.site = table.site or site_in_titles(table)
        yield Opened([long.widened(table, keys, report) for table in tables], digest)


def check_spans(tables: list[Layout], spans: list[tuple[float, float]], keys: Data) -> None:
    """Files in one archive that cover the same time may be those of two loggers."""
    ordered = sorted(zip(spans, (table.file_name for table in tables), strict=True))
    for (earlier, one), (later, other) in zip(ordered, ordered[1:], strict=False):
        if one != other and later[0] < earlier[1] and not keys.member:
            raise InputError(
                f'{tables[0].where}: {one} and {other} overlap in time; choose with member = "{one}", or "*" if they'
                " are one logger's"
            )
