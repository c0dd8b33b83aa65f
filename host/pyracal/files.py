"""Writing files safely: whole or not at all, with users' text staying text."""

import csv
import io
import math
import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from .errors import InputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None


def relative(path: Path, folder: Path) -> str:
    """`path` as seen from `folder`, with forward slashes. On another drive it stays absolute."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return path.resolve().as_posix()


def write(path: Path, data: bytes | str | Iterable[str]) -> None:
    """Write a file whole or not at all. A long text may come in pieces."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        try:
            with partial.open("wb") as file:
                for piece in [data] if isinstance(data, bytes | str) else data:
                    file.write(piece.encode() if isinstance(piece, str) else piece)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def file_stems(serials: list[str]) -> dict[str, str]:
    """A distinct name for each serial that is safe on every file system."""
    stems: dict[str, str] = {}
    for serial in serials:
        stem = base = re.sub(r"[^\w-]+", "_", serial).strip("_-") or "instrument"
        count = 1
        while _RESERVED.fullmatch(stem) or stem.casefold() in {taken.casefold() for taken in stems.values()}:
            count += 1
            stem = f"{base}_{count}"
        stems[serial] = stem
    return stems


def _as_text(cell: object) -> object:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def csv_text(frame: pd.DataFrame, header: bool = True) -> str:
    frame = frame.rename(columns=_as_text)
    for name in frame.columns:
        if isinstance(frame[name].dtype, pd.DatetimeTZDtype):
            moments = frame[name].dt.round("s").dt.tz_convert(None).to_numpy()
            frame[name] = np.where(np.isnat(moments), "", np.datetime_as_string(moments, "s", "UTC"))
        elif frame[name].dtype == np.float64:  # much faster than pandas's float_format
            frame[name] = ["" if math.isnan(value) else f"{value:.9g}" for value in frame[name].tolist()]
        elif not pd.api.types.is_numeric_dtype(frame[name]):
            frame[name] = frame[name].map({cell: _as_text(cell) for cell in frame[name].dropna().unique()})
    text = io.StringIO()
    frame.to_csv(
        text,
        index=False,
        header=header,
        float_format="%.9g",
        lineterminator="\r\n",
        quoting=csv.QUOTE_MINIMAL,
    )
    return text.getvalue()
