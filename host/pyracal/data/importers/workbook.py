"""A sheet of an xlsx workbook, as delimited text with one line for each of its rows."""

import csv
import datetime as dt
import io
import warnings
import zipfile
from typing import Any

from ...errors import InputError, suggestion
from .delimited import MAX_COLUMNS
from .layout import Layout
from .vendors import recognise

MAX_UNPACKED = 1_000_000_000


def _text(value: Any) -> str:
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


def _lines(sheet: Any, where: str, most: int | None = None) -> bytes:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    for row in sheet.iter_rows(values_only=True, max_row=most):
        cells = [_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{where}: more than {MAX_COLUMNS} columns")
        rows.append(cells)
    width, text = max(map(len, rows), default=0), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) if row else [] for row in rows)
    return text.getvalue().encode()


def _holds_data(sheet: Any, where: str) -> bool:
    from .stamps import time_columns

    try:
        return bool(time_columns(recognise(_lines(sheet, where, 400), where)))
    except InputError:
        return False


def _choose(book: Any, where: str, name: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is not None:
        if name not in sheets:
            raise InputError(f"{where}: no sheet {name!r}{suggestion(name, sheets) or '; it has ' + ', '.join(sheets)}")
        return sheets[name]
    found = [title for title, sheet in sheets.items() if len(sheets) > 1 and _holds_data(sheet, where)]
    if len(found) > 1:
        raise InputError(
            f'{where}: the sheets {", ".join(found)} all hold data; choose one with sheet = "..." in [[data]]'
        )
    return sheets[found[0]] if found else book.worksheets[0]


def open_workbook(data: bytes, where: str, sheet: str | None) -> Layout:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as packed:
            if sum(member.file_size for member in packed.infolist()) > MAX_UNPACKED:
                raise InputError(f"{where}: the workbook unpacks to more than 1 GB; save the sheet as CSV")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            text = _lines(
                _choose(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), where, sheet), where
            )
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - openpyxl raises whatever its parts do
        raise InputError(f"{where}: not a readable xlsx workbook ({str(error)[:80]})") from None
    layout = recognise(text, where)
    layout.format = "xlsx"
    return layout
