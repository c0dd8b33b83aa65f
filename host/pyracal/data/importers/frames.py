"""A table that was decoded from a binary file, or rearranged, as the text that all others are read from."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from .content import Text
from .layout import Layout, check_width
from .stamps import Stamps
from .stated import offset_name

_CELLS = 1_000_000  # in one chunk
_LONGEST = 200  # characters in a cell


def iso_times(stamps: Stamps, with_offset: bool = True) -> pl.Series:
    """To the millisecond where that is not zero; null where the time is NaN or off the calendar."""
    wall = np.where(np.abs(stamps.wall) < 1e11, stamps.wall, np.nan)
    moments = pl.Series(np.round(wall * 1000), nan_to_null=True).cast(pl.Int64).cast(pl.Datetime("ms"))
    text = moments.dt.to_string("%Y-%m-%dT%H:%M:%S%.f")
    if stamps.offset is None or not with_offset:
        return text
    names = {offset: offset_name(offset).replace("UTC", "Z") for offset in np.unique(stamps.offset)}
    return text + pl.Series(stamps.offset).replace_strict(names, return_dtype=pl.String)


def _on_one_line(frame: pl.DataFrame) -> pl.DataFrame:
    text = pl.col(pl.String).str.slice(0, _LONGEST).str.replace_all(r"[\x00-\x1f]", " ")
    return frame.with_columns(pl.when(text != "").then(text))


def layout_of(columns: list[pl.Series], names: list[str], units: list[str], kind: str, where: str) -> Layout:
    check_width(len(columns), where)
    frame = pl.DataFrame({str(index): column for index, column in enumerate(columns)})

    def chunks() -> Iterator[bytes]:
        for part in frame.iter_slices(1 + _CELLS // frame.width):
            # The space keeps a row that begins with # from being a comment.
            yield (b"\n" + _on_one_line(part).write_csv(include_header=False).encode()).replace(b"\n#", b"\n #")[1:]

    text = Text(list(chunks()) if len(frame) * frame.width < 4 * _CELLS else chunks)
    return Layout(where, kind, text, ",", 0, len(names), names, units, stop=len(frame), converted=True, decimal=".")
