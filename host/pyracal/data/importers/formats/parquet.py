"""Apache Parquet."""

import io

import polars as pl

from ....campaign import Data
from ....errors import InputError
from ..content import Content
from ..frames import layout_of
from ..header import units_in
from ..layout import Layout, check_width
from ..packing import check_size

_WITH_COMMA = r"^\s*[-+]?(\d*|\d{1,3}(\.\d{3})+)(,\d+)?([eE][-+]?\d+)?\s*$"


def _plain(column: pl.Series, decimal: str | None) -> pl.Series:
    """Numbers, or text as a CSV file would have it."""
    kind = column.dtype
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f" + ("%:z" if kind.time_zone else ""))
    if kind.is_nested() or kind in (pl.Binary, pl.Object, pl.Duration, pl.Null):
        return pl.repeat(None, len(column), dtype=pl.String, eager=True)
    if kind == pl.String and decimal == ",":
        numbers = column.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
        return numbers.zip_with(column.str.contains(_WITH_COMMA).fill_null(False), column)
    return column if kind.is_numeric() else column.cast(pl.String)


def _frame(data: bytes, where: str) -> pl.DataFrame:
    """Its size is known before it is unpacked. Lists are not unpacked at all."""
    scan = pl.scan_parquet(io.BytesIO(data))
    kinds = scan.collect_schema()
    check_width(len(kinds), where)
    check_size(8 * len(kinds) * scan.select(pl.len()).collect().item(), where, "split it")
    empty = {name: pl.lit(None, pl.String) for name, kind in kinds.items() if kind.is_nested() or kind == pl.Binary}
    return scan.with_columns(**empty).collect()


def read(content: Content, keys: Data) -> Layout | None:
    if not content.start.startswith(b"PAR1\x15"):
        return None
    try:
        frame = _frame(content.whole(), content.where)
        columns = [_plain(column, keys.decimal) for column in frame]
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"{content.where}: not a readable parquet file ({str(error).splitlines()[0][:80]})") from None
    return layout_of(columns, frame.columns, units_in(frame.columns), "parquet", content.where)
