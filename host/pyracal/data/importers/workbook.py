"""A sheet of an xlsx workbook, as delimited text with one line for each of its rows."""

import csv
import datetime as dt
import io
import warnings
from typing import Any

from ...campaign import Data
from ...errors import InputError, suggestion
from . import packing
from .cells import without_trailing_blanks
from .clocks import time_columns
from .content import Content
from .formats import recognise
from .layout import Layout, check_width


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return str(value).replace(".", decimal)
    if isinstance(value, dt.timedelta):
        return "{}:{:02d}:{:02d}".format(
            *divmod(round(value.total_seconds()) // 60, 60), round(value.total_seconds()) % 60
        )
    if isinstance(value, dt.time | dt.datetime):
        moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(dt.date.min, value)
        moment += dt.timedelta(milliseconds=5)  # days are stored as floats, which miss the second by a hair
        text = moment.isoformat(" ", "milliseconds")[:-1].removesuffix(".00")
        return text if isinstance(value, dt.datetime) else text[11:]
    return "" if value is None else " ".join(str(value).split())


def _lines(sheet: Any, where: str, keys: Data, most: int | None = None) -> bytes:
    """Numbers get the decimal mark that `decimal` states for the cells that hold them as text."""
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    for row in sheet.iter_rows(values_only=True, max_row=most):
        cells = without_trailing_blanks([_text(value, keys.decimal or ".") for value in row])
        check_width(len(cells), where)
        rows.append(cells)
    width, text = max(map(len, rows), default=0), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) if row else [] for row in rows)
    return text.getvalue().encode()


def _holds_data(sheet: Any, where: str, keys: Data) -> bool:
    try:
        return bool(time_columns(recognise(Content.of(_lines(sheet, where, keys, 800), where, ""), keys), keys))
    except InputError:
        return False


def _choose(book: Any, where: str, keys: Data) -> Any:
    name, sheets = keys.sheet, {sheet.title: sheet for sheet in book.worksheets}
    if name is not None:
        if name not in sheets:
            raise InputError(f"{where}: no sheet {name!r}{suggestion(name, sheets) or '; it has ' + ', '.join(sheets)}")
        return sheets[name]
    found = [title for title, sheet in sheets.items() if len(sheets) > 1 and _holds_data(sheet, where, keys)]
    if len(found) > 1:
        raise InputError(
            f'{where}: the sheets {", ".join(found)} all hold data; choose one with sheet = "..." in [[data]]'
        )
    return sheets[found[0]] if found else book.worksheets[0]


def unpacked_size(content: Content) -> int:
    return sum(member.file_size for member in packing.listing(content).infolist())


def open_workbook(content: Content, keys: Data) -> Layout:
    import openpyxl

    where = content.where
    packing.check_size(unpacked_size(content), where, "save the sheet as CSV")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content.whole()), read_only=True, data_only=True)
            text = _lines(_choose(book, where, keys), where, keys)
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - openpyxl raises whatever its parts do
        raise InputError(f"{where}: not a readable xlsx workbook ({str(error)[:80]})") from None
    layout = recognise(Content.of(text, where, content.name), keys)
    layout.format = "xlsx"
    return layout
